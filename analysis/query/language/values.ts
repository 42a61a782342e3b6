/** Vectors and matrices in SQL. One is a struct where it is stored, and a list of scalar expressions while it is computed with. */
import { range } from '../../../glsl-instrument/build.js';
import { COMPONENTS, columnField, type Shape } from '../types.js';
import type { Step } from './paths.js';
import { call, constant, fieldOf, onlyIf, operator, type Expression } from './tree.js';

export interface Value {
  readonly node: Expression;
  /** Set for a vector or a matrix, which then has its scalars too, by column. */
  readonly shape?: Shape;
  readonly parts?: readonly Expression[];
  /** Such as `(0, 0, 1)`, which is a vector only where one is expected. */
  readonly isTuple?: boolean;
  /** A column that no chosen row has, so that its type is not known. Whatever is computed from it is NULL. */
  readonly isAbsent?: boolean;
}

/** The operands do not fit. The message is placed by whoever knows the node. */
export class Misfit extends Error {}

export const ABSENT: Value = { node: constant(null), isAbsent: true };

const SWIZZLES = [COMPONENTS, 'rgba', 'stpq'];

export function stored(node: Expression, shape: Shape | undefined): Value {
  if (!shape) return { node };
  const columns = shape.columns === 1 ? [node] : range(shape.columns).map((at) => fieldOf(node, columnField(at)));
  return {
    node,
    shape,
    parts: columns.flatMap((one) => range(shape.rows).map((row) => fieldOf(one, COMPONENTS[row]))),
  };
}

export function computed(parts: readonly Expression[], shape: Shape = { rows: parts.length, columns: 1 }): Value {
  if (parts.length === 1) return { node: parts[0] };
  const pack = (fields: readonly Expression[], nameOf: (at: number) => string): Expression =>
    call('struct_pack', ...fields.map((field, at) => ({ ...field, alias: nameOf(at) })));
  const columns = range(shape.columns).map((at) => pack(columnOf(parts, shape, at), (row) => COMPONENTS[row]));
  const hasAny = operator('OPERATOR_IS_NOT_NULL', operator('OPERATOR_COALESCE', ...parts));
  return { node: onlyIf(hasAny, shape.columns === 1 ? columns[0] : pack(columns, columnField)), shape, parts };
}

export function columnOf(parts: readonly Expression[], { rows }: Shape, index: number): Expression[] {
  return parts.slice(index * rows, (index + 1) * rows);
}

export function partsOf({ node, parts }: Value): readonly Expression[] {
  return parts ?? [node];
}

export function isMatrix({ shape }: Value): boolean {
  return shape !== undefined && shape.columns > 1;
}

export function describe({ shape }: Value): string {
  if (!shape) return 'a scalar';
  return shape.columns > 1 ? `a ${shape.columns}×${shape.rows} matrix` : `a vector of ${shape.rows}`;
}

/** Applies an operation to each component. A scalar goes with every one. */
export function componentwise(values: readonly Value[], apply: (...scalars: Expression[]) => Expression): Value {
  const [first, ...others] = values.filter(({ shape }) => shape);
  const misfit = others.find((other) => describe(other) !== describe(first));
  if (misfit) throw new Misfit(`${describe(first)} does not go with ${describe(misfit)}.`);
  if (!first) return { node: apply(...values.map(({ node }) => node)) };
  const parts = first.parts!.map((_, at) => apply(...values.map(({ node, parts: own }) => own?.[at] ?? node)));
  return computed(parts, first.shape);
}

/** A swizzle, or an index from 0. Anything but a vector or a matrix is left to SQL. */
export function select(value: Value, step: Step): Value {
  const { node, shape, parts = [] } = value;
  if (value.isAbsent) return value;
  if (!shape)
    return { node: operator(typeof step === 'number' ? 'ARRAY_EXTRACT' : 'STRUCT_EXTRACT', node, constant(step)) };
  if (typeof step === 'number') {
    const length = isMatrix(value) ? shape.columns : shape.rows;
    if (step < 0 || step >= length) throw new Misfit(`${describe(value)} takes an index from 0 to ${length - 1}.`);
    return computed(isMatrix(value) ? columnOf(parts, shape, step) : [parts[step]]);
  }
  if (isMatrix(value)) throw new Misfit(`a matrix has no .${step}. Take a column with [0].`);
  const letters = [...step.toLowerCase()];
  const set = SWIZZLES.map((all) => all.slice(0, shape.rows)).find((own) => letters.every((one) => own.includes(one)));
  if (!set || letters.length > 4)
    throw new Misfit(
      `${describe(value)} has no .${step}. Its components are ${[...COMPONENTS.slice(0, shape.rows)].join(', ')}.`,
    );
  return computed(letters.map((letter) => parts[set.indexOf(letter)]));
}
