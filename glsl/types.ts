export type Scalar = 'float' | 'double' | 'int' | 'uint' | 'bool';
export type Precision = 'lowp' | 'mediump' | 'highp';

/** A scalar, a vector (one column) or a matrix. There is one object for each, so `===` compares them. */
export interface NumericType {
  readonly kind: 'numeric';
  readonly name: string;
  readonly scalar: Scalar;
  readonly columns: number;
  readonly rows: number;
}

/** Also an image or an atomic counter: anything that has no value of its own. */
export interface SamplerType {
  readonly kind: 'sampler';
  readonly name: string;
}

export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly precision?: Precision;
  /** A block member's `layout(…)`. */
  readonly qualifiers?: readonly string[];
}

export interface StructType {
  readonly kind: 'struct';
  /** Empty for an anonymous struct. */
  readonly name: string;
  readonly fields: readonly Field[];
  readonly declaredAs: 'global' | 'local' | 'block' | 'builtin';
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: Type;
  readonly length: number;
  /** Set where it is declared with `[]`: `implied` by a layout or by its use, or known only at `runtime`. */
  readonly unsized?: 'implied' | 'runtime';
}

export type Type =
  NumericType | SamplerType | StructType | ArrayType | { readonly kind: 'void'; readonly name: 'void' };

const VECTOR_PREFIX: Record<Scalar, string> = { float: '', double: 'd', int: 'i', uint: 'u', bool: 'b' };
const numericTypes = new Map<string, NumericType>();

export function numeric(scalar: Scalar, rows = 1, columns = 1): NumericType {
  const matrixName = columns === rows ? `mat${rows}` : `mat${columns}x${rows}`;
  const name =
    columns > 1 ? VECTOR_PREFIX[scalar] + matrixName : rows > 1 ? `${VECTOR_PREFIX[scalar]}vec${rows}` : scalar;
  if (!numericTypes.has(name)) numericTypes.set(name, { kind: 'numeric', name, scalar, columns, rows });
  return numericTypes.get(name)!;
}

export const VOID: Type = { kind: 'void', name: 'void' };
export const FLOAT = numeric('float');
export const DOUBLE = numeric('double');
export const INT = numeric('int');
export const UINT = numeric('uint');
export const BOOL = numeric('bool');

export function arrayOf(element: Type, length: number, unsized?: ArrayType['unsized']): ArrayType {
  return { kind: 'array', element, length, ...(unsized && { unsized }) };
}

export function typeName(type: Type): string {
  if (type.kind !== 'array') return type.name || 'struct';
  return typeName(type.element).replace(/\[|$/, `[${type.unsized === 'runtime' ? '' : type.length}]$&`);
}

export function isSameType(a: Type, b: Type): boolean {
  if (a.kind === 'array' && b.kind === 'array') return a.length === b.length && isSameType(a.element, b.element);
  return a === b;
}

export function isScalar(type: Type): boolean {
  return type.kind === 'numeric' && type.rows === 1;
}

export function isMatrix(type: Type): boolean {
  return type.kind === 'numeric' && type.columns > 1;
}

export function componentCount(type: NumericType): number {
  return type.rows * type.columns;
}

export function innermostElement(type: Type): Type {
  return type.kind === 'array' ? innermostElement(type.element) : type;
}

export function contains(type: Type, matches: (part: Type) => boolean): boolean {
  if (matches(type)) return true;
  if (type.kind === 'array') return contains(type.element, matches);
  return type.kind === 'struct' && type.fields.some((field) => contains(field.type, matches));
}

export function containsSampler(type: Type): boolean {
  return contains(type, ({ kind }) => kind === 'sampler');
}

export function isRuntimeSized(type: Type): boolean {
  return type.kind === 'array' && type.unsized === 'runtime';
}

export function isBlock(type: Type): type is StructType {
  return type.kind === 'struct' && type.declaredAs === 'block';
}

export function containsArray(type: Type): boolean {
  return contains(type, ({ kind }) => kind === 'array');
}

/** What `[…]` gives on a value of this type, and how many there are. */
export function indexing(type: Type): { element: Type; length: number } | undefined {
  if (type.kind === 'array') return type;
  if (type.kind !== 'numeric' || type.rows === 1) return undefined;
  if (type.columns > 1) return { element: numeric(type.scalar, type.rows), length: type.columns };
  return { element: numeric(type.scalar), length: type.rows };
}
