import type { Version } from './dialect.js';

export type Scalar = 'float' | 'int' | 'uint' | 'bool';
export type Precision = 'lowp' | 'mediump' | 'highp';

/** A scalar, a vector (one column) or a matrix. There is one object for each, so `===` compares them. */
export interface NumericType {
  readonly kind: 'numeric';
  readonly name: string;
  readonly scalar: Scalar;
  readonly columns: number;
  readonly rows: number;
}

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
}

export type Type =
  NumericType | SamplerType | StructType | ArrayType | { readonly kind: 'void'; readonly name: 'void' };

const VECTOR_PREFIX: Record<Scalar, string> = { float: '', int: 'i', uint: 'u', bool: 'b' };
const numericTypes = new Map<string, NumericType>();

export function numeric(scalar: Scalar, rows = 1, columns = 1): NumericType {
  const matrixName = columns === rows ? `mat${rows}` : `mat${columns}x${rows}`;
  const name = columns > 1 ? matrixName : rows > 1 ? `${VECTOR_PREFIX[scalar]}vec${rows}` : scalar;
  if (!numericTypes.has(name)) numericTypes.set(name, { kind: 'numeric', name, scalar, columns, rows });
  return numericTypes.get(name)!;
}

export const VOID: Type = { kind: 'void', name: 'void' };
export const FLOAT = numeric('float');
export const INT = numeric('int');
export const UINT = numeric('uint');
export const BOOL = numeric('bool');

export function arrayOf(element: Type, length: number): ArrayType {
  return { kind: 'array', element, length };
}

const SIZES = [2, 3, 4];
const scalarAndVectors = (scalar: Scalar): Type[] => [1, ...SIZES].map((rows) => numeric(scalar, rows));
const samplers = (...suffixes: string[]): Type[] => suffixes.map((name) => ({ kind: 'sampler', name }));
const byName = (types: Type[]): [string, Type][] => types.map((type) => [typeName(type), type]);

const ES1_TYPES = byName([
  VOID,
  ...(['float', 'int', 'bool'] as const).flatMap(scalarAndVectors),
  ...SIZES.map((size) => numeric('float', size, size)),
  ...samplers('sampler2D', 'samplerCube'),
]);

const ES3_TYPES: [string, Type][] = [
  ...ES1_TYPES,
  ...byName(scalarAndVectors('uint')),
  ...SIZES.flatMap((columns) =>
    SIZES.map((rows): [string, Type] => [`mat${columns}x${rows}`, numeric('float', rows, columns)]),
  ),
  ...byName(samplers('sampler3D', 'sampler2DArray', 'sampler2DShadow', 'samplerCubeShadow', 'sampler2DArrayShadow')),
  ...byName(
    ['i', 'u'].flatMap((kind) => samplers(...['2D', '3D', 'Cube', '2DArray'].map((s) => `${kind}sampler${s}`))),
  ),
];

const TYPE_KEYWORDS: Record<Version, ReadonlyMap<string, Type>> = { 100: new Map(ES1_TYPES), 300: new Map(ES3_TYPES) };

export function typeKeywords(version: Version): string[] {
  return [...TYPE_KEYWORDS[version].keys()];
}

export function keywordType(word: string, version: Version): Type | undefined {
  return TYPE_KEYWORDS[version].get(word);
}

export function typeName(type: Type): string {
  return type.kind === 'array' ? `${typeName(type.element)}[${type.length}]` : type.name || 'struct';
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
