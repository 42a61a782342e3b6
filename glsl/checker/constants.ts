/** Folds constant expressions, for array sizes and indices. */
import { integerValue } from '../lexer.js';
import { foldIntegers, type BinaryOperator } from '../operators.js';
import type { Expression } from '../tree.js';
import {
  componentCount,
  contains,
  indexing,
  isMatrix,
  isRuntimeSized,
  isScalar,
  type NumericType,
  type Scalar,
  type Type,
} from '../types.js';
import { operandsOf } from '../walk.js';
import { isLinearAlgebra } from './operator-types.js';
import { foldBuiltin, product, zip, type Scalars } from './constant-functions.js';
import { BROKEN } from './observer.js';

const CONVERT: Record<Scalar, (value: number) => number> = {
  float: Math.fround,
  double: (value) => value,
  int: (value) => value | 0,
  uint: (value) => value >>> 0,
  bool: (value) => Number(value !== 0),
};

const folded = new WeakMap<Expression, Scalars | undefined>();

/** Only where no float takes part, since a driver may round one another way than we do. */
export function constantInteger(node: Expression): number | undefined {
  const value = fold(node)?.[0];
  return value !== undefined && isExact(node) ? value : undefined;
}

function isExact(node: Expression): boolean {
  if (node.kind === 'length') return true;
  if (contains(node.type, (part) => part.kind === 'numeric' && (part.scalar === 'float' || part.scalar === 'double')))
    return false;
  return node.kind === 'variable' ? isExact(node.variable.initializer!) : operandsOf(node).every(isExact);
}

/** Whether GLSL takes it for a constant expression, whatever its value. */
export function isConstant(node: Expression): boolean {
  if (node.kind === 'variable') return node.variable.isConst === true && node.variable.storage !== 'parameter';
  if (node.kind === 'length') return !isRuntimeSized(node.object.type);
  if (node.kind === 'builtin' && node.args.length === 0) return false;
  return node.kind !== 'call' && operandsOf(node).every(isConstant);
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
  if (node === BROKEN) return undefined;
  if (node.kind === 'literal') return [literalValue(node.text)];
  if (node.kind === 'length')
    return isRuntimeSized(node.object.type) ? undefined : [indexing(node.object.type)!.length];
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
      if (node.operator === '*' && isLinearAlgebra(node.left.type, node.right.type))
        return product(first, second, node.right.type as NumericType);
      return foldBinary(node.operator, first, second, node.type as NumericType);
    case 'ternary':
      return first[0] ? second : third;
    case 'construct':
      return construct(node.type, node.args, operands);
    case 'builtin':
      return foldBuiltin(node.callee.name, operands);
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
    const isReal = scalar === 'float' || scalar === 'double';
    if (isReal && operator === '*') return a * b;
    return isReal && operator === '/' ? a / b : foldIntegers(operator, a, b);
  });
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

export function restsOnFault(node: Expression): boolean {
  if (node.kind !== 'variable') return node === BROKEN || operandsOf(node).some(restsOnFault);
  const { isConst, initializer } = node.variable;
  return isConst === true && initializer !== undefined && fold(node) === undefined;
}

/** NaN if it depends on a constant whose value is not known. */
export function arrayLength(size: Expression): number | undefined {
  const { type } = size;
  const isInteger = type.kind === 'numeric' && isScalar(type) && (type.scalar === 'int' || type.scalar === 'uint');
  return restsOnFault(size) ? NaN : isInteger ? fold(size)?.[0] : undefined;
}
