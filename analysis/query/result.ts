/** A query's rows. They stay in DuckDB, and are read a chunk at a time. */
import type { DuckDBType, DuckDBValue } from '@duckdb/node-api';
import { formatFloat } from '../../debugger/run/format.js';
import { numeric, type NumericType, type Scalar } from '../../glsl/types.js';
import { range } from '../../glsl-instrument/build.js';
import type { Database } from './database.js';
import type { DuckDb } from './duckdb.js';
import { literal, quoted } from './sql.js';
import { columnField, COMPONENTS } from './types.js';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

export interface ResultColumn {
  readonly name: string;
  /** Undefined for anything but a number, a vector or a matrix. */
  readonly type?: NumericType;
}

/** For each column, the values of each of its scalars. Any other column has one list. */
export type Chunk = Json[][][];

function scalarOf(type: DuckDBType): Scalar | undefined {
  const name = type.toString();
  if (name === 'FLOAT' || name === 'BOOLEAN') return name === 'FLOAT' ? 'float' : 'bool';
  if (/^(DOUBLE|DECIMAL\(\d+, ?\d+\))$/.test(name)) return 'double';
  return /^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/.test(name) ? 'int' : undefined;
}

export function numericTypeOf(type: DuckDBType): NumericType | undefined {
  if (!('entryNames' in type)) return scalarOf(type) && numeric(scalarOf(type)!);
  const { entryNames: names, entryTypes } = type;
  const fields = entryTypes.map(numericTypeOf);
  const [first] = fields;
  if (!first || names.length < 2 || fields.some((field) => field?.rows !== first.rows || field.columns > 1))
    return undefined;
  const scalar = fields.every((field) => field === first) ? first.scalar : 'double';
  if (first.rows === 1)
    return names.join('') === COMPONENTS.slice(0, names.length) ? numeric(scalar, names.length) : undefined;
  return names.every((name, at) => name === columnField(at)) ? numeric(scalar, first.rows, names.length) : undefined;
}

/** How to get each scalar of a struct, by column. */
function accessesOf({ rows, columns }: NumericType): string[] {
  if (rows === 1) return [''];
  return range(columns).flatMap((at) =>
    range(rows).map((row) => `${columns > 1 ? `.${columnField(at)}` : ''}.${COMPONENTS[row]}`),
  );
}

/** An integer that a double cannot hold stays whole as a text. */
function plain({ api }: DuckDb, value: DuckDBValue, type: DuckDBType): Json {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof api.DuckDBDecimalValue) return value.toDouble();
  const inner = (item: DuckDBValue, own: DuckDBType): Json => {
    const one = plain({ api } as DuckDb, item, own);
    return typeof one === 'number' ? numberFor(one, scalarOf(own)) : one;
  };
  if ('items' in value && 'valueType' in type) return value.items.map((item) => inner(item, type.valueType));
  if (!(value instanceof api.DuckDBStructValue) || !('entryTypes' in type)) return value.toString();
  const entries = Object.entries(value.entries).map(
    ([name, item], at) => [name, inner(item, type.entryTypes[at])] as const,
  );
  return numericTypeOf(type) ? entries.flatMap(([, item]) => item) : Object.fromEntries(entries);
}

/** With the fewest digits that identify a float. JSON has no number for NaN or an infinity, so they are texts. */
export function numberFor(value: number, scalar: Scalar | undefined): number | string {
  if (!Number.isFinite(value)) return formatFloat(value);
  if (scalar !== 'float' || Number.isInteger(value)) return value;
  // It runs for every cell, so it starts at the most digits that cannot be more than are needed.
  for (let digits = 6; ; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
}

export class Result {
  private constructor(
    private readonly database: Database,
    private readonly table: string,
    readonly columns: readonly ResultColumn[],
    readonly rowCount: number,
    readonly notes: readonly string[],
  ) {}

  static async of(database: Database, table: string, notes: readonly string[]): Promise<Result> {
    const columns = (await database.columnsOf(table)).map(({ name, type }) => ({ name, type: numericTypeOf(type) }));
    const [[count]] = await database.rows(`SELECT count(*) FROM ${quoted(table)}`);
    return new Result(database, table, columns, Number(count), [...new Set(notes)]);
  }

  async *chunks(limit = this.rowCount): AsyncGenerator<Chunk> {
    const { database, table, columns } = this;
    const lists = columns.map(({ name, type }) =>
      (type ? accessesOf(type) : ['']).map((access) => `(${quoted(name)})${access}`),
    );
    const stream = await database.stream(`SELECT ${lists.flat().join(', ')} FROM ${quoted(table)} LIMIT ${limit}`);
    const types = stream.columnTypes();
    for (let left = Math.min(limit, this.rowCount); left > 0;) {
      database.signal?.throwIfAborted();
      const chunk = await stream.fetchChunk();
      if (!chunk?.rowCount) throw new Error('the result ended early');
      left -= chunk.rowCount;
      const scalars = types.map((type, at) =>
        chunk.getColumnValues(at).map((value) => plain(database.duck, value, type)),
      );
      yield lists.map(({ length }) => scalars.splice(0, length));
    }
  }

  async saveParquet(path: string): Promise<void> {
    await this.database.run(`COPY ${quoted(this.table)} TO ${literal(path)} (FORMAT parquet, USE_TMP_FILE false)`);
  }
}
