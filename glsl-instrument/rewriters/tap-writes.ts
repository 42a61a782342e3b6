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
import { leadOf, type MarkedShader } from '../sites.js';
import { locateWrite, wholeWrite, type Write } from './locate-write.js';
import { asExpression } from './outline-statements.js';

/** `lead` is how far the clock is ahead of the step in which the event happens. */
export interface WriteObserver {
  observes(variable: Variable): boolean;
  written(write: Write, lead: number): Statement[];
  /** The variable begins a new life with no value. */
  undefined(variable: Variable, lead: number): Statement[];
}

export function tapWrites(definition: FunctionDefinition, marked: MarkedShader, observer: WriteObserver): Statement[] {
  const holdsIndices = !isRestricted(marked.shader.dialect);
  // Writes belong to the last marker before them in the text, so the tree is walked in that order.
  let lead = 0;

  function declared(variable: Variable, hasValue: boolean): Statement[] {
    if (!observer.observes(variable)) return [];
    return hasValue ? observer.written(wholeWrite(variable), lead) : observer.undefined(variable, lead);
  }

  /** Rewrites the operands of a node, and returns the taps that must follow the node itself. */
  function split(original: Expression): [node: Expression, taps: Statement[]] {
    const site = markedSite(original);
    if (site !== undefined) lead = leadOf(marked.sites[site]);
    const targets = writtenOperands(original).filter((target) => observer.observes(rootVariable(target)!));
    const writes: Write[] = [];
    const node = mapOperands(original, (operand) => {
      if (!targets.includes(operand)) return expression(operand);
      const [target, write] = locateWrite(expression(operand), holdsIndices);
      writes.push(write);
      return target;
    });
    return [node, writes.flatMap((write) => observer.written(write, lead))];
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
        const [node, taps] = split(original.expression);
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
      case 'loop':
        // Only a loop that must keep its header whole still has an init.
        if (!original.init) break;
        return [
          { ...original, body: [...declared(declaredIn([original.init])[0], true), ...statements(original.body)] },
        ];
    }
    return [mapParts(original, { expression, body: statements })];
  }

  const parameters = definition.parameters.flatMap((parameter) => declared(parameter, parameter.direction !== 'out'));
  return [...parameters, ...statements(definition.body)];
}

/** The variables that these statements declare themselves. */
export function declaredIn(body: readonly Statement[]): Variable[] {
  return body
    .flatMap((statement) => (statement.kind === 'declare' ? statement.declarators : []))
    .map(({ variable }) => variable);
}
