/** Folds constant expressions for array sizes and indices. No value that a user sees comes from here. */
import { integerValue } from '../lexer.js';
import { foldIntegers, type BinaryOperator } from '../operators.js';
import type { Expression } from '../tree.js';
import { componentCount, indexing, isMatrix, isScalar, type NumericType, type Scalar, type Type } from '../types.js';
import { operandsOf } from '../walk.js';
import { isLinearAlgebra } from './operator-types.js';

/** All scalars of a value in order, with booleans as 0 and 1. */
type Scalars = number[];

const CONVERT: Record<Scalar, (value: number) => number> = {
  float: Math.fround,
  int: (value) => value | 0,
  uint: (value) => value >>> 0,
  bool: (value) => Number(value !== 0),
};

const COMPONENT_FUNCTIONS: Readonly<Record<string, (...args: number[]) => number>> = {
  ...Object.fromEntries(
    (
      ['abs', 'sign', 'floor', 'ceil', 'trunc', 'round', 'min', 'max', 'pow', 'sqrt', 'exp', 'log', 'log2'] as const
    ).map((name) => [name, Math[name]]),
  ),
  ...Object.fromEntries((['sin', 'cos', 'tan', 'asin', 'acos'] as const).map((name) => [name, Math[name]])),
  atan: (y, x = 1) => Math.atan2(y, x),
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

const dot = (a: Scalars, b: Scalars): number => a.reduce((sum, value, index) => sum + value * b[index], 0);

const REDUCING_FUNCTIONS: Readonly<Record<string, (...args: Scalars[]) => number>> = {
  dot,
  length: (a) => Math.hypot(...a),
  distance: (a, b) => Math.hypot(...a.map((value, index) => value - b[index])),
  any: (a) => Number(a.some(Boolean)),
  all: (a) => Number(a.every(Boolean)),
};

const folded = new WeakMap<Expression, Scalars | undefined>();

export function constantInteger(node: Expression): number | undefined {
  return fold(node)?.[0];
}

function fold(node: Expression): Scalars | undefined {
  if (!folded.has(node)) {
    const { type } = node;
    const scalars = foldUnconverted(node);
    folded.set(node, type.kind === 'numeric' ? scalars?.map(CONVERT[type.scalar]) : scalars);
  }
  return folded.get(node);
}

function foldUnconverted(node: Expression): Scalars | undefined {
  if (node.kind === 'literal') return [literalValue(node.text)];
  if (node.kind === 'length') return [indexing(node.object.type)!.length];
  if (node.kind === 'variable') {
    const { isConst, initializer } = node.variable;
    return isConst && initializer ? fold(initializer) : undefined;
  }
  const operands = operandsOf(node).map(fold);
  if (!operands.every((operand) => operand !== undefined)) return undefined;
  const [first, second, third] = operands;
  switch (node.kind) {
    case 'swizzle':
      return node.components.map((component) => first[component]);
    case 'index':
      return slice(first, second[0] * scalarCount(node.type), node.type);
    case 'field': {
      const fields = node.object.type.kind === 'struct' ? node.object.type.fields : [];
      const before = fields.slice(
        0,
        fields.findIndex(({ name }) => name === node.name),
      );
      return slice(
        first,
        before.reduce((sum, { type }) => sum + scalarCount(type), 0),
        node.type,
      );
    }
    case 'unary':
      return first.map((value) => ({ '+': value, '-': -value, '~': ~value, '!': Number(!value) })[node.operator]);
    case 'binary':
      if (node.operator === '*' && isLinearAlgebra(node.left.type, node.right.type)) return undefined;
      return foldBinary(node.operator, first, second, node.type as NumericType);
    case 'ternary':
      return first[0] ? second : third;
    case 'construct':
      return construct(node.type, node.args, operands);
    case 'builtin':
      if (node.callee.name in REDUCING_FUNCTIONS) return [REDUCING_FUNCTIONS[node.callee.name](...operands)];
      if (node.callee.name in COMPONENT_FUNCTIONS) return zip(operands, COMPONENT_FUNCTIONS[node.callee.name]);
      return undefined;
    default:
      return undefined;
  }
}

function literalValue(text: string): number {
  return text === 'true' ? 1 : text === 'false' ? 0 : (integerValue(text) ?? parseFloat(text));
}

function foldBinary(operator: BinaryOperator, left: Scalars, right: Scalars, { scalar }: NumericType): Scalars {
  if (operator === '==' || operator === '!=') {
    return [Number(left.every((value, index) => value === right[index]) === (operator === '=='))];
  }
  return zip([left, right], (a, b) => {
    if (scalar === 'float' && operator === '*') return a * b;
    return scalar === 'float' && operator === '/' ? a / b : foldIntegers(operator, a, b);
  });
}

/** Applies a function to each component, repeating scalar operands. */
function zip(operands: Scalars[], operation: (...args: number[]) => number): Scalars {
  const length = Math.max(...operands.map((operand) => operand.length));
  return Array.from({ length }, (_, index) => operation(...operands.map((operand) => operand[index] ?? operand[0])));
}

function construct(type: Type, args: readonly Expression[], operands: Scalars[]): Scalars | undefined {
  const scalars = operands.flat();
  if (type.kind !== 'numeric') return scalars;
  if (isMatrix(type) && isMatrix(args[0].type)) return type === args[0].type ? scalars : undefined;
  if (args.length > 1 || !isScalar(args[0].type)) return scalars.slice(0, componentCount(type));
  return Array.from({ length: componentCount(type) }, (_, index) =>
    type.columns === 1 || index % type.rows === Math.floor(index / type.rows) ? scalars[0] : 0,
  );
}

function slice(scalars: Scalars, start: number, type: Type): Scalars | undefined {
  const end = start + scalarCount(type);
  return start >= 0 && end <= scalars.length ? scalars.slice(start, end) : undefined;
}

function scalarCount(type: Type): number {
  if (type.kind === 'array') return type.length * scalarCount(type.element);
  if (type.kind === 'struct') return type.fields.reduce((sum, field) => sum + scalarCount(field.type), 0);
  return type.kind === 'numeric' ? componentCount(type) : 0;
}

export function arrayLength(size: Expression): number | undefined {
  const { type } = size;
  const isInteger = type.kind === 'numeric' && isScalar(type) && (type.scalar === 'int' || type.scalar === 'uint');
  return isInteger ? constantInteger(size) : undefined;
}
