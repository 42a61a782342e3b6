/**
 * Runs an observer's code after every write to a variable: as statements where it can, else after a comma.
 *
 *   x = 1.0;            →   x = 1.0; TAP(x);
 *   y = i++ * 2;        →   y = (held = i++, TAP(i), held) * 2; TAP(y);
 *   bump(a[k++]);       →   bump(a[index = (…k++…)]); TAP(a[index]);
 */
import { isRestricted } from '../../glsl/dialect.js';
import type { Expression, FunctionDefinition, Statement, Variable } from '../../glsl/tree.js';
import { mapOperands, mapParts, rootVariable, writtenOperands } from '../../glsl/walk.js';
import * as b from '../build.js';
import { markedSite } from '../markers.js';
import type { MarkedShader, Site } from '../sites.js';
import { locateWrite, wholeWrite, type Write } from './locate-write.js';
import { asExpression } from './outline-statements.js';
import { declaredIn, unwrittenIn } from '../unwritten.js';
import { isEmission } from '../../glsl/builtins/functions.js';
import { usedOutputsOf } from '../outputs.js';

/** `site` is the one whose step the event belongs to. A parameter's first value has none: it is the caller's doing. */
export interface WriteObserver {
  observes(variable: Variable): boolean;
  written(write: Write, site: Site | undefined): Statement[];
  /** The variable begins a new life with no value. */
  undefined(variable: Variable, site: Site | undefined): Statement[];
}

export function tapWrites(definition: FunctionDefinition, marked: MarkedShader, observer: WriteObserver): Statement[] {
  const holdsIndices = !isRestricted(marked.shader.dialect);
  const { partialParameters } = unwrittenIn(marked);
  // Writes belong to the last marker before them in the text, so the tree is walked in that order.
  let site: Site | undefined;

  function declared(variable: Variable, hasValue: boolean): Statement[] {
    if (!observer.observes(variable)) return [];
    return hasValue ? observer.written(wholeWrite(variable), site) : observer.undefined(variable, site);
  }

  /** Rewrites the operands of a node, and returns the taps that must follow the node itself. */
  function split(original: Expression): [node: Expression, taps: Statement[]] {
    site = marked.sites[markedSite(original) ?? -1] ?? site;
    const targets = writtenOperands(original).filter((target) => observer.observes(rootVariable(target)!));
    const writes: Write[] = [];
    const node = mapOperands(original, (operand) => {
      if (!targets.includes(operand)) return expression(operand);
      const [target, write] = locateWrite(expression(operand), holdsIndices);
      const parameter =
        original.kind === 'call'
          ? marked.shader.definition(original.callee).parameters[original.args.indexOf(operand)]
          : undefined;
      writes.push(
        parameter && partialParameters.has(parameter) && !write.choice ? { ...write, from: parameter } : write,
      );
      return target;
    });
    // Emitting a vertex leaves every output undefined.
    const spent =
      original.kind === 'builtin' && isEmission(original.callee)
        ? usedOutputsOf(marked).filter((output) => observer.observes(output))
        : [];
    return [
      node,
      [
        ...writes.flatMap((write) => observer.written(write, site)),
        ...spent.flatMap((output) => observer.undefined(output, site)),
      ],
    ];
  }

  function expression(original: Expression): Expression {
    const [node, taps] = split(original);
    if (taps.length === 0) return node;
    if (node.type.kind === 'void') return b.sequence(node, asExpression(taps));
    const precision =
      node.kind === 'call' ? node.callee.returnPrecision : rootVariable(writtenOperands(node)[0])!.precision;
    const held = b.fresh('held', node.type, { precision: precision ?? 'highp' });
    return b.sequence(b.assign(held, node), asExpression(taps), held);
  }

  function statements(body: readonly Statement[]): Statement[] {
    return body.flatMap(statement);
  }

  function statement(original: Statement): Statement[] {
    switch (original.kind) {
      case 'expression': {
        // As separate statements, a long chain of commas stays within the driver's limit on an expression's depth.
        const { expression: root } = original;
        if (root.kind === 'sequence') return statements(root.items.map(b.run));
        const [node, taps] = split(root);
        return [b.run(node), ...taps];
      }
      case 'declare':
        return original.declarators.flatMap(({ variable, initializer }) => [
          b.declare(variable, initializer && expression(initializer)),
          ...declared(variable, initializer !== undefined),
        ]);
      case 'switch': {
        // A label can jump past a declaration, which must not show what it held the time before.
        const skippable = declaredIn(original.body).flatMap((variable) => declared(variable, false));
        return [...skippable, mapParts(original, { expression, body: statements })];
      }
      case 'loop': {
        const entry = site;
        // Only a loop that must keep its header whole still has an init.
        if (!original.origin) return [original];
        const index = original.init ? declared(declaredIn([original.init])[0], true) : [];
        const loop = original.init
          ? { ...original, body: [...index, ...statements(original.body)] }
          : mapParts(original, { expression, body: statements });
        site = entry;
        return [loop];
      }
      default:
        return [mapParts(original, { expression, body: statements })];
    }
  }

  const parameters = definition.parameters.flatMap((parameter) => declared(parameter, parameter.direction !== 'out'));
  return [...parameters, ...statements(definition.body)];
}
