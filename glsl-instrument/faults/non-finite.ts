import type { Dialect } from '../../glsl/dialect.js';
import type { Expression } from '../../glsl/tree.js';
import { BOOL, numeric, type NumericType } from '../../glsl/types.js';
import * as b from '../build.js';
import { operandsOf } from '../../glsl/walk.js';
import { ES_100 } from '../../glsl/versions.js';

/** Built-ins that give a finite result for finite arguments, and so need no check. */
const HARMLESS = new Set(
  'abs sign floor ceil trunc round roundEven fract modf min max clamp step sin cos radians transpose faceforward'.split(
    ' ',
  ),
);

const MODEST = 1e30;

export function holdsFloats({ type }: Expression): boolean {
  return type.kind === 'numeric' && type.scalar === 'float';
}

/** Whether this node's own operation can make a NaN or an infinity. */
export function canMakeNonFinite(node: Expression): boolean {
  if (!holdsFloats(node)) return false;
  return (
    node.kind === 'binary' ||
    (node.kind === 'assign' && node.operator !== undefined) ||
    (node.kind === 'builtin' && !HARMLESS.has(node.callee.name))
  );
}

/** Whether the text shows that this is a constant far from overflow. It then needs no check, and can stay folded. */
export function isModestConstant(node: Expression): boolean {
  return sizeBound(node) < MODEST;
}

function sizeBound(node: Expression): number {
  if (node.kind === 'literal') return holdsFloats(node) ? parseFloat(node.text) : 2 ** 32;
  if (node.kind === 'variable')
    return node.variable.isConst && node.variable.initializer ? sizeBound(node.variable.initializer) : Infinity;
  if (node.kind === 'unary' || node.kind === 'construct') return Math.max(...operandsOf(node).map(sizeBound));
  if (node.kind !== 'binary') return Infinity;
  const [left, right] = [sizeBound(node.left), sizeBound(node.right)];
  if (node.operator === '+' || node.operator === '-') return left + right;
  if (node.operator === '/' && node.right.kind === 'literal') return left / right;
  // A product of matrices sums up to four terms.
  return node.operator === '*' ? 4 * Math.max(left, 1) * Math.max(right, 1) : Infinity;
}

function columnsOf(value: Expression): Expression[] {
  const { columns } = value.type as NumericType;
  return columns === 1 ? [value] : b.range(columns).map((column) => b.element(value, column));
}

/** Whether any component's size compares with the largest float as `operator` says, or, with `<=`, fails to. */
function compareSize(value: Expression, operator: '>' | '<='): Expression {
  const tests = columnsOf(value).map((column) => {
    const { rows } = column.type as NumericType;
    const size = b.builtin('abs', column.type, column);
    if (rows === 1)
      return b.binary(b.binary(size, operator, b.LARGEST_FLOAT), '==', operator === '>' ? b.TRUE : b.FALSE);
    const flags = b.builtin(
      operator === '>' ? 'greaterThan' : 'lessThanEqual',
      numeric('bool', rows),
      size,
      b.construct(column.type, b.LARGEST_FLOAT),
    );
    return b.binary(flags, '!=', b.construct(flags.type, operator === '>' ? b.FALSE : b.TRUE));
  });
  return b.anyOf(...tests);
}

export function hasInfinity(value: Expression): Expression {
  return compareSize(value, '>');
}

export function hasNonFinite(value: Expression): Expression {
  return compareSize(value, '<=');
}

export function hasNaN(value: Expression, { version }: Dialect): Expression {
  if (version === ES_100) return b.binary(value, '!=', value);
  // Some drivers assume that no NaN exists unless a shader calls isnan.
  const tests = columnsOf(value).map((column) => {
    const flags = b.builtin('isnan', numeric('bool', (column.type as NumericType).rows), column);
    return flags.type === BOOL ? flags : b.binary(flags, '!=', b.construct(flags.type, b.FALSE));
  });
  return b.anyOf(...tests);
}
