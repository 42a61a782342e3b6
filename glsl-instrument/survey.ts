/** Probes that answer with a table: the source of images, hovers, branch masks and the vertex table. */
import type { Expression, Statement, Variable } from '../glsl/tree.js';
import { FLOAT, indexing, type NumericType } from '../glsl/types.js';
import { operandsOf, rootVariable, subexpressions, variablesIn, writtenOperands } from '../glsl/walk.js';
import * as b from './build.js';
import { Channel, type TableProgram } from './channel.js';
import { expandMarkers } from './markers.js';
import { contain, haveNeighboursReached, tapPosition, type ProbePlace } from './probe.js';
import { tapWrites } from './rewriters/tap-writes.js';
import { footprintOf, neighbourReaders, Sandbox } from './sandbox.js';
import type { MarkedShader } from './sites.js';
import { WrittenFlags } from './written-flags.js';

/** Where the scalars of one expression stand in the table. */
export interface SurveyedValue {
  readonly type: NumericType;
  readonly firstColumn: number;
  /** A column with a bit set for each scalar that has no defined value. Absent where all always have one. */
  readonly undefinedColumn?: number;
}

export interface Survey extends TableProgram {
  readonly values: readonly SurveyedValue[];
  readonly iterationsUniform?: string;
}

/**
 * An invocation matches if it reaches the position.
 * @param expressions Numbers, vectors and matrices.
 */
export function buildSurvey(
  marked: MarkedShader,
  place: ProbePlace,
  expressions: readonly Expression[],
  hasMipmaps: boolean,
): Survey {
  const { shader } = marked;
  const channel = new Channel(shader);
  const flags = new WrittenFlags(marked, variablesIn(expressions.flatMap(subexpressions)));
  const conditions = expressions.map((expression) => conditionsOfValue(expression, flags));
  // One sandbox holds them all, so its variables are copied once.
  const sandbox = new Sandbox([...expressions, ...conditions.flat()], shader, 'all');
  const flagged = {
    ...marked,
    functions: marked.functions.map((definition) => ({ ...definition, body: tapWrites(definition, marked, flags) })),
  };
  const { functions, reached, iterations } = tapPosition(flagged, place, channel, sandbox);

  const sandboxedConditions = sandbox.expressions.slice(expressions.length);
  const [inX, inY] = haveNeighboursReached(reached, shader);
  const restore = sandbox.snapshot();
  const table = new ValueTable();
  const evaluation = expressions.flatMap((expression, index) => {
    const own = sandboxedConditions.splice(0, conditions[index].length);
    const footprint = footprintOf([expression], shader);
    const readers = neighbourReaders(footprint, hasMipmaps);
    const overall = [
      ...(readers.some((name) => name !== 'dFdy') ? [inX] : []),
      ...(readers.some((name) => name !== 'dFdx') ? [inY] : []),
      ...(footprint.functions.length > 0 ? [b.binary(sandbox.budget, '>=', 0)] : []),
    ];
    const areDefined =
      own.length > 0 || overall.length > 0
        ? (scalar: number): Expression => b.allOf(...own.slice(scalar, scalar + 1), ...overall)
        : undefined;
    return [
      b.set(sandbox.budget, channel.asked.loopLimit),
      ...table.add(sandbox.expressions[index], areDefined),
      ...(footprint.written.size > 0 ? restore.undo : []),
    ];
  });
  const main = [
    ...flags.reset(),
    b.run(b.call(shader.main)),
    b.set(channel.matches, b.construct(channel.matches.type, reached)),
    ...restore.save,
    ...evaluation,
  ];
  const program = channel.instrumentTable(main, functions, table.columns);
  return { ...program, values: table.values, iterationsUniform: program.nameOf(iterations) };
}

/** Outputs as they are when the shader has ended, and inputs. An invocation matches if it runs to its end. */
export function buildEndSurvey(marked: MarkedShader, accesses: readonly Expression[]): Survey {
  const channel = new Channel(marked.shader);
  const flags = new WrittenFlags(marked, variablesIn(accesses.flatMap(subexpressions)));
  const functions = marked.functions.map((definition) => ({
    ...definition,
    body: expandMarkers(tapWrites({ ...definition, body: contain(definition.body, channel) }, marked, flags)),
  }));
  const table = new ValueTable();
  const evaluation = accesses.flatMap((access) => {
    const written = flags.areWritten(access);
    return table.add(access, written && ((scalar): Expression => written[scalar]));
  });
  const main = [
    ...flags.reset(),
    b.run(b.call(marked.shader.main)),
    b.set(channel.matches, b.construct(channel.matches.type, channel.isLive)),
    ...evaluation,
  ];
  return { ...channel.instrumentTable(main, functions, table.columns), values: table.values };
}

export class ValueTable {
  readonly columns: Expression[] = [];
  readonly values: SurveyedValue[] = [];

  add(expression: Expression, isDefined?: (scalar: number) => Expression): Statement[] {
    const value: Variable = b.fresh('value', expression.type);
    const scalars = b.scalarsOf(value);
    // The table's own first column comes before ours.
    const firstColumn = this.columns.push(...scalars) - scalars.length + 1;
    const mask = isDefined && b.fresh('undefined', FLOAT);
    this.values.push({
      type: expression.type as NumericType,
      firstColumn,
      undefinedColumn: mask && this.columns.push(b.read(mask)),
    });
    if (!mask) return [b.set(value, expression)];
    const bits = scalars.map((_, scalar) =>
      b.binary(b.construct(FLOAT, b.not(isDefined(scalar))), '*', b.float(2 ** scalar)),
    );
    return [
      b.set(value, expression),
      b.set(
        mask,
        bits.reduce((sum, bit) => b.binary(sum, '+', bit)),
      ),
    ];
  }
}

/** For each scalar of an expression, that it rests on nothing unwritten or out of range. Empty if it never can. */
export function conditionsOfValue(expression: Expression, flags: WrittenFlags): Expression[] {
  const scalars = b.scalarsOf(expression);
  // The conditions would repeat its side effects.
  if (subexpressions(expression).some((node) => writtenOperands(node).length > 0)) return [];
  const own = rootVariable(expression) && flags.areWritten(expression);
  const common = needs(expression, flags, !own);
  if (!own && common.length === 0) return [];
  return scalars.map((_, scalar) => b.allOf(...(own ? [own[scalar]] : []), ...common));
}

/** @param isRead Off for the object of a field, index or swizzle, of which only a part is read. */
function needs(node: Expression, flags: WrittenFlags, isRead = true): Expression[] {
  const inner = (operand: Expression): Expression[] => needs(operand, flags);
  const onlyIf = (condition: Expression, operand: Expression): Expression[] =>
    inner(operand).map((need) => b.anyOf(b.not(condition), need));
  if (node.kind === 'ternary') {
    return [
      ...inner(node.condition),
      ...onlyIf(node.condition, node.whenTrue),
      ...onlyIf(b.not(node.condition), node.whenFalse),
    ];
  }
  if (node.kind === 'binary' && (node.operator === '&&' || node.operator === '||')) {
    return [...inner(node.left), ...onlyIf(node.operator === '&&' ? node.left : b.not(node.left), node.right)];
  }
  const written = (isRead && flags.areWritten(node)) || [];
  if (!('object' in node)) return [...written, ...operandsOf(node).flatMap(inner)];
  const object = needs(node.object, flags, false);
  if (node.kind !== 'index' || node.index.kind === 'literal') return [...written, ...object];
  return [...written, ...object, ...inner(node.index), isInRange(node.index, indexing(node.object.type)!.length)];
}

function isInRange(index: Expression, length: number): Expression {
  return b.allOf(
    b.binary(index, '>=', b.construct(index.type, 0)),
    b.binary(index, '<', b.construct(index.type, length)),
  );
}
