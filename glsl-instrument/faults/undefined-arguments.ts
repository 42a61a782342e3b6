/** Operands for which the GLSL ES specifications leave a result undefined. */
import type { Expression } from '../../glsl/tree.js';
import { FLOAT, indexing, INT, UINT, type NumericType } from '../../glsl/types.js';
import type { BinaryOperator } from '../../glsl/operators.js';
import * as b from '../build.js';
import { holdsFloats } from './non-finite.js';

export interface Rule {
  readonly reason: string;
  /** Takes the operands, which have no side effects. */
  fails(operands: readonly Expression[]): Expression;
}

/** A rule on one component of each operand. A scalar operand stands for all components. */
function each(reason: string, fails: (...scalars: Expression[]) => Expression): Rule {
  return {
    reason,
    fails(operands) {
      const scalars = operands.map(b.scalarsOf);
      const length = Math.max(...scalars.map((list) => list.length));
      return b.anyOf(...b.range(length).map((index) => fails(...scalars.map((list) => list[index] ?? list[0]))));
    },
  };
}

const is = (x: Expression, operator: BinaryOperator, value: number): Expression =>
  b.binary(x, operator, b.construct(x.type, value));
const positive = each('the argument is not positive', (x) => is(x, '<=', 0));
const withinOne = each('the argument is outside -1 to 1', (x) => b.anyOf(is(x, '<', -1), is(x, '>', 1)));
const byZero = each('the divisor is zero', (_, y) => is(y, '==', 0));

const FUNCTIONS: Readonly<Record<string, Rule>> = {
  pow: each('the base is negative, or zero with an exponent that is not positive', (x, y) =>
    b.anyOf(is(x, '<', 0), b.allOf(is(x, '==', 0), is(y, '<=', 0))),
  ),
  sqrt: each('the argument is negative', (x) => is(x, '<', 0)),
  inversesqrt: positive,
  log: positive,
  log2: positive,
  asin: withinOne,
  acos: withinOne,
  acosh: each('the argument is below 1', (x) => is(x, '<', 1)),
  atanh: each('the argument is not between -1 and 1', (x) => b.anyOf(is(x, '<=', -1), is(x, '>=', 1))),
  atan: each('both arguments are zero', (y, x) => b.allOf(is(y, '==', 0), is(x, '==', 0))),
  mod: byZero,
  clamp: each('the least value is above the greatest', (_, least, most) => b.binary(least, '>', most)),
  smoothstep: each('the edges are reversed or equal', (from, to) => b.binary(from, '>=', to)),
  normalize: { reason: 'the vector is zero', fails: ([x]) => is(x, '==', 0) },
  inverse: { reason: 'the determinant is zero', fails: ([m]) => is(b.builtin('determinant', FLOAT, m), '==', 0) },
};

const shift = each('the shift is outside 0 to 31', (_, by) => b.anyOf(is(by, '<', 0), is(by, '>', 31)));
const INTEGER_OPERATORS: Partial<Record<BinaryOperator, Rule>> = {
  '/': byZero,
  '%': each('an operand is negative, or the divisor is zero', (x, y) => b.anyOf(is(x, '<', 0), is(y, '<=', 0))),
  '<<': shift,
  '>>': shift,
};

function toUnsigned(type: NumericType): Rule {
  return {
    reason: 'a negative float is made unsigned',
    fails(operands) {
      const converted = operands.flatMap(b.scalarsOf).slice(0, type.rows).filter(holdsFloats);
      return b.anyOf(...converted.map((x) => is(x, '<', 0)));
    },
  };
}

export function ruleFor(node: Expression): Rule | undefined {
  const scalar = node.type.kind === 'numeric' ? node.type.scalar : undefined;
  switch (node.kind) {
    case 'builtin':
      return node.callee.name === 'atan' && node.args.length === 1 ? undefined : FUNCTIONS[node.callee.name];
    case 'binary':
    case 'assign':
      return node.operator && (scalar === INT.scalar || scalar === UINT.scalar)
        ? INTEGER_OPERATORS[node.operator]
        : undefined;
    case 'construct':
      return scalar === 'uint' && node.args.some(holdsFloats) ? toUnsigned(node.type as NumericType) : undefined;
    default:
      return undefined;
  }
}

export function indexRule(node: Expression & { kind: 'index' }): Rule {
  const { length } = indexing(node.object.type)!;
  return {
    reason: `the index is outside 0 to ${length - 1}`,
    fails: ([index]) => b.anyOf(is(index, '<', 0), is(index, '>=', length)),
  };
}
