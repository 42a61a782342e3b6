/**
 * Works out which slots an assignment's target names, and holds its indices so that it can be read again.
 *
 *   a[i++].v.y   →   a[held = i++].v.y,   which is component 1 of the vector a[held].v
 */
import { constantInteger, isConstant } from '../../glsl/checker/constants.js';
import type { Expression, Variable } from '../../glsl/tree.js';
import { indexing, INT, isMatrix, numeric, type NumericType, type StructType } from '../../glsl/types.js';
import * as b from '../build.js';
import { shift, type Offset } from '../report.js';
import { fieldOffset, slotCount } from '../slots.js';

export interface Write {
  readonly variable: Variable;
  /** Reads the written slots again, with no side effects. */
  readonly value: Expression;
  /** Counted from the variable's first slot. */
  readonly slot: Offset;
  /** Set when only part of a vector is written. */
  readonly components?: readonly number[];
  /** Set when just one of `components` is written: its index among them. */
  readonly choice?: Expression;
  /** Set when this copies a parameter back, of which the function may have written only part. */
  readonly from?: Variable;
}

export function wholeWrite(variable: Variable): Write {
  return { variable, value: b.read(variable), slot: { fixed: 0 } };
}

/** @param holdsIndices Off for GLSL ES 1.00, whose indices cannot be assignments, nor change within a statement. */
export function locateWrite(target: Expression, holdsIndices: boolean): [rewritten: Expression, write: Write] {
  if (target.kind === 'variable') return [target, wholeWrite(target.variable)];
  if (target.kind !== 'field' && target.kind !== 'swizzle' && target.kind !== 'index') {
    throw new Error(`a ${target.kind} cannot be written to`);
  }
  const [object, outer] = locateWrite(target.object, holdsIndices);
  const { type } = target.object;
  if (target.kind === 'field') {
    const slot = shift(outer.slot, fieldOffset(type as StructType, target.name));
    return [
      { ...target, object },
      { ...outer, value: { ...target, object: outer.value }, slot },
    ];
  }
  const components = (): readonly number[] => outer.components ?? b.range((type as NumericType).rows);
  if (target.kind === 'swizzle') {
    return [
      { ...target, object },
      { ...outer, components: target.components.map((index) => components()[index]) },
    ];
  }

  const constant = constantInteger(target.index);
  const held = holdsIndices && !isConstant(target.index) ? b.fresh('index', target.index.type) : undefined;
  const rewritten = { ...target, object, index: held ? b.assign(held, target.index) : target.index };
  const index = constant ?? clamped(b.read(held ?? target.index), indexing(type)!.length);
  if (type.kind === 'numeric' && !isMatrix(type)) {
    const part =
      typeof index === 'number' ? { components: [components()[index]] } : { components: components(), choice: index };
    return [rewritten, { ...outer, ...part }];
  }
  const stride = slotCount(target.type);
  const slot = shift(outer.slot, typeof index === 'number' ? index * stride : b.binary(index, '*', stride));
  return [rewritten, { ...outer, value: b.element(outer.value, index), slot }];
}

/** WebGL clamps an index that is out of range. Unclamped, ours would name a slot of another variable. */
function clamped(index: Expression, length: number): Expression {
  const isPastEnd = b.binary(index, '>=', b.construct(index.type, length));
  const isInRange = b.allOf(b.binary(index, '>=', b.construct(index.type, 0)), b.not(isPastEnd));
  const times = (value: b.Operand, condition: Expression): Expression =>
    b.binary(value, '*', b.construct(INT, condition));
  return b.binary(times(b.construct(INT, index), isInRange), '+', times(length - 1, isPastEnd));
}

/** For each of the write's components, 1.0 if it is written and else 0.0; `true` where all of them are. */
export function marksOf({ components, choice }: Write): Expression | true {
  if (!components || !choice) return true;
  return b.construct(
    numeric('float', components.length),
    ...components.map((_, index) => b.binary(choice, '==', index)),
  );
}
