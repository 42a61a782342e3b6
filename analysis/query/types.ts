/** The types of the pipeline's columns, and how DuckDB stores them. This file also runs in the panel. */
import { numeric, type NumericType, type Scalar } from '../../glsl/types.js';

export const COMPONENTS = 'xyzw';

export type Shape = Pick<NumericType, 'rows' | 'columns'>;
export type Leaf = Scalar | 'text' | 'bigint';
export type ColumnType = NumericType | { readonly kind: 'other'; readonly name: 'text' | 'bigint' | 'texture' };

export const [TEXT, BIGINT, TEXTURE] = (['text', 'bigint', 'texture'] as const).map((name): ColumnType => ({
  kind: 'other',
  name,
}));

/** A struct's fields in order, or a scalar. */
export type Layout = Leaf | readonly (readonly [name: string, layout: Layout])[];

export const SQL_TYPES: Readonly<Record<Leaf, string>> = {
  ...{ float: 'FLOAT', double: 'DOUBLE', int: 'INTEGER', uint: 'UINTEGER' },
  ...{ bool: 'BOOLEAN', text: 'VARCHAR', bigint: 'BIGINT' },
};

const SCALARS = { '': 'float', d: 'double', i: 'int', u: 'uint', b: 'bool' } as const;

export function numericNamed(name: string): NumericType | undefined {
  if ((Object.values(SCALARS) as string[]).includes(name)) return numeric(name as Scalar);
  const [, prefix, length] = /^([diub]?)vec([2-4])$/.exec(name) ?? [];
  if (length) return numeric(SCALARS[prefix as ''], Number(length));
  const [, double, columns, rows = columns] = /^(d?)mat([2-4])(?:x([2-4]))?$/.exec(name) ?? [];
  return columns ? numeric(SCALARS[double as ''], Number(rows), Number(columns)) : undefined;
}

export function columnField(index: number): string {
  return `c${index}`;
}

export function shapeOf(type: ColumnType): Shape | undefined {
  return type.kind === 'numeric' && type.rows > 1 ? type : undefined;
}

export function layoutOf(type: ColumnType): Layout {
  if (type.kind === 'other') {
    if (type.name !== 'texture') return type.name;
    return ['name', 'format', 'width', 'height', 'depth'].map((name, at) => [name, at < 2 ? 'text' : 'int']);
  }
  const vector = [...COMPONENTS.slice(0, type.rows)].map((name) => [name, type.scalar] as const);
  if (type.columns === 1) return type.rows === 1 ? type.scalar : vector;
  return Array.from({ length: type.columns }, (_, at) => [columnField(at), vector]);
}

export function leavesOf(layout: Layout): Leaf[] {
  return typeof layout === 'string' ? [layout] : layout.flatMap(([, field]) => leavesOf(field));
}

export function sqlTypeOf(layout: Layout): string {
  if (typeof layout === 'string') return SQL_TYPES[layout];
  return `STRUCT(${layout.map(([name, field]) => `"${name}" ${sqlTypeOf(field)}`).join(', ')})`;
}

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
}

export type Channel = ArrayLike<number> | BigInt64Array | readonly string[];

/** One column of some rows. */
export interface Cells {
  /** One for each leaf of its layout. */
  readonly channels: readonly Channel[];
  /** For each of those, 0 in the rows where it is NULL. */
  readonly known?: readonly (Uint8Array | undefined)[];
}

export interface Batch {
  readonly count: number;
  readonly cells: ReadonlyMap<string, Cells>;
}

/** Such as `normal.x`, and `view[3].x` in a matrix. */
export function scalarNames(name: string, { rows, columns }: Shape = { rows: 1, columns: 1 }): string[] {
  if (rows === 1) return [name];
  return Array.from(
    { length: rows * columns },
    (_, at) => `${name}${columns > 1 ? `[${Math.floor(at / rows)}]` : ''}.${COMPONENTS[at % rows]}`,
  );
}
