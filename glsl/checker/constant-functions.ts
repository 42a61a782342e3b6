/** Built-in functions on constants, in 32-bit steps where a sum could round otherwise. */
import type { NumericType } from '../types.js';

/** All scalars of a value in order, with booleans as 0 and 1. */
export type Scalars = number[];

const COMPONENT_FUNCTIONS: Readonly<Record<string, (...args: number[]) => number>> = {
  ...Object.fromEntries(
    (['abs', 'sign', 'floor', 'ceil', 'trunc', 'min', 'max', 'pow', 'sqrt', 'exp', 'log', 'log2'] as const).map(
      (name) => [name, Math[name]],
    ),
  ),
  ...Object.fromEntries(
    (['sin', 'cos', 'tan', 'asin', 'acos', 'sinh', 'cosh', 'tanh'] as const).map((name) => [name, Math[name]]),
  ),
  atan: (y, x = 1) => Math.atan2(y, x),
  round: (x) => Math.sign(x) * Math.round(Math.abs(x)),
  roundEven: (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x)),
  smoothstep: (low, high, x) => {
    const t = Math.min(Math.max((x - low) / (high - low), 0), 1);
    return t * t * (3 - 2 * t);
  },
  not: (x) => Number(!x),
  equal: (x, y) => Number(x === y),
  notEqual: (x, y) => Number(x !== y),
  lessThan: (x, y) => Number(x < y),
  lessThanEqual: (x, y) => Number(x <= y),
  greaterThan: (x, y) => Number(x > y),
  greaterThanEqual: (x, y) => Number(x >= y),
  exp2: (x) => 2 ** x,
  inversesqrt: (x) => 1 / Math.sqrt(x),
  radians: (x) => (x * Math.PI) / 180,
  degrees: (x) => (x * 180) / Math.PI,
  fract: (x) => x - Math.floor(x),
  mod: (x, y) => x - y * Math.floor(x / y),
  clamp: (x, low, high) => Math.min(Math.max(x, low), high),
  mix: (x, y, a) => x * (1 - a) + y * a,
  step: (edge, x) => Number(x >= edge),
};

const dot = (a: Scalars, b: Scalars): number =>
  a.reduce((sum, value, index) => Math.fround(sum + Math.fround(value * b[index])), 0);
const length = (a: Scalars): number => Math.fround(Math.sqrt(dot(a, a)));

const VECTOR_FUNCTIONS: Readonly<Record<string, (...args: Scalars[]) => Scalars>> = {
  dot: (a, b) => [dot(a, b)],
  length: (a) => [length(a)],
  distance: (a, b) => [length(a.map((value, index) => value - b[index]))],
  normalize: (a) => a.map((value) => value / length(a)),
  cross: (a, b) => [1, 2, 0].map((next) => a[next] * b[(next + 1) % 3] - a[(next + 1) % 3] * b[next]),
  any: (a) => [Number(a.some(Boolean))],
  all: (a) => [Number(a.every(Boolean))],
};

export function foldBuiltin(name: string, operands: Scalars[]): Scalars | undefined {
  if (name in VECTOR_FUNCTIONS) return VECTOR_FUNCTIONS[name](...operands);
  return name in COMPONENT_FUNCTIONS ? zip(operands, COMPONENT_FUNCTIONS[name]) : undefined;
}

/** The product of a matrix and a matrix or vector, in either order. */
export function product(left: Scalars, right: Scalars, { rows: inner }: NumericType): Scalars {
  const rows = left.length / inner;
  return Array.from({ length: (rows * right.length) / inner }, (_, index) => {
    const column = Math.floor(index / rows);
    return dot(
      left.filter((__, at) => at % rows === index % rows),
      right.slice(column * inner, (column + 1) * inner),
    );
  });
}

/** Applies a function to each component, repeating scalar operands. */
export function zip(operands: Scalars[], operation: (...args: number[]) => number): Scalars {
  const length = Math.max(...operands.map((operand) => operand.length));
  return Array.from({ length }, (_, index) => operation(...operands.map((operand) => operand[index] ?? operand[0])));
}
