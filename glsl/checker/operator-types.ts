import { has, type Version } from '../versions.js';
import type { BinaryOperator, UnaryOperator } from '../operators.js';
import {
  BOOL,
  containsSampler,
  isMatrix,
  isSameType,
  isScalar,
  numeric,
  type NumericType,
  type Type,
} from '../types.js';

const isInteger = (type: NumericType): boolean => type.scalar === 'int' || type.scalar === 'uint';

/** The type of the result, or undefined where GLSL ES has no such operation. */
export function unaryType(operator: UnaryOperator | '++' | '--', type: Type, version: Version): Type | undefined {
  if (operator === '!') return type === BOOL ? BOOL : undefined;
  if (type.kind !== 'numeric' || type.scalar === 'bool') return undefined;
  return operator !== '~' || (isInteger(type) && has(version, 'integers')) ? type : undefined;
}

export function binaryType(operator: BinaryOperator, left: Type, right: Type, version: Version): Type | undefined {
  if (operator === '==' || operator === '!=') {
    return isSameType(left, right) && left.kind !== 'void' && !containsSampler(left) ? BOOL : undefined;
  }
  if (operator === '&&' || operator === '||' || operator === '^^') {
    return left === BOOL && right === BOOL ? BOOL : undefined;
  }
  if (left.kind !== 'numeric' || right.kind !== 'numeric' || left.scalar === 'bool') return undefined;
  const hasIntegerOperators = has(version, 'integers') && isInteger(left) && isInteger(right);
  switch (operator) {
    case '<':
    case '>':
    case '<=':
    case '>=':
      return left === right && isScalar(left) ? BOOL : undefined;
    case '<<':
    case '>>':
      return hasIntegerOperators && (right.rows === 1 || right.rows === left.rows) ? left : undefined;
    case '%':
    case '&':
    case '|':
    case '^':
      return hasIntegerOperators ? componentWise(left, right) : undefined;
    case '*':
      return isLinearAlgebra(left, right) ? product(left, right) : componentWise(left, right);
    case '+':
    case '-':
    case '/':
      return componentWise(left, right);
  }
}

export function isLinearAlgebra(left: Type, right: Type): boolean {
  return (isMatrix(left) || isMatrix(right)) && !isScalar(left) && !isScalar(right);
}

function componentWise(left: NumericType, right: NumericType): Type | undefined {
  if (left.scalar !== right.scalar) return undefined;
  if (isScalar(left)) return right;
  return isScalar(right) || left === right ? left : undefined;
}

function product(left: NumericType, right: NumericType): Type | undefined {
  if (left.scalar !== right.scalar) return undefined;
  if (!isMatrix(left)) return left.rows === right.rows ? numeric(left.scalar, right.columns) : undefined;
  return left.columns === right.rows ? numeric(left.scalar, left.rows, right.columns) : undefined;
}
