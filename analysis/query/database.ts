/** One DuckDB in memory, which spills to a folder of its own. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DuckDBConnection, DuckDBInstance, DuckDBResult, DuckDBType, DuckDBValue } from '@duckdb/node-api';
import { DebugError } from '../../debugger/errors.js';
import { appendBatch } from './append.js';
import { loadDuckDb, type DuckDb } from './duckdb.js';
import { MACRO_SQL } from './language/macros.js';
import { parseTree, printTree, type QueryNode } from './language/tree.js';
import { quoted } from './sql.js';
import { layoutOf, sqlTypeOf, type Batch, type Column } from './types.js';

export const DEFAULT_MEGABYTES = 1024;
/** What spills may take this many times the memory limit. */
const DISK_SHARE = 16;
const INTERRUPT_EVERY_MS = 20;

/** DuckDB refused a statement. `byte` is the place in it, if it named one. */
export class SqlError extends DebugError {
  constructor(
    message: string,
    readonly byte?: number,
    readonly missing?: { readonly kind: string; readonly name: string; readonly candidates: readonly string[] },
  ) {
    super(message);
  }
}

export class TooLarge extends DebugError {}

export class Database {
  /** Stops the statement that is running, and refuses later ones. */
  signal: AbortSignal | undefined;

  /** A process cannot end while a statement runs. */
  private readonly abandon = (): void => {
    this.connection.interrupt();
    rmSync(this.folder, { recursive: true, force: true });
  };

  private constructor(
    readonly duck: DuckDb,
    private readonly instance: DuckDBInstance,
    private readonly connection: DuckDBConnection,
    readonly megabytes: number,
    private readonly folder: string,
  ) {
    process.once('exit', this.abandon);
  }

  static async open(megabytes = DEFAULT_MEGABYTES): Promise<Database> {
    const duck = loadDuckDb();
    const folder = mkdtempSync(join(tmpdir(), 'shadertap-query-'));
    const instance = await duck.api.DuckDBInstance.create(':memory:', {
      memory_limit: `${megabytes}MiB`,
      temp_directory: folder,
      max_temp_directory_size: `${megabytes * DISK_SHARE}MiB`,
      // It would download them.
      autoinstall_known_extensions: 'false',
    });
    const database = new Database(duck, instance, await instance.connect(), megabytes, folder);
    await database.run(`SET errors_as_json = true; ${MACRO_SQL}`);
    return database;
  }

  async run(sql: string, values?: DuckDBValue[]): Promise<DuckDBResult> {
    const { signal, connection } = this;
    signal?.throwIfAborted();
    // An interrupt is lost if it comes before the statement has begun.
    const timer = signal && setInterval(() => signal.aborted && connection.interrupt(), INTERRUPT_EVERY_MS);
    try {
      return await connection.run(sql, values);
    } catch (error) {
      signal?.throwIfAborted();
      throw this.explain(error as Error);
    } finally {
      clearInterval(timer);
    }
  }

  /** Statements that take effect together, or not at all. */
  async runWhole(sql: string): Promise<void> {
    await this.runAnyway('BEGIN');
    try {
      await this.run(sql);
    } catch (error) {
      await this.runAnyway('ROLLBACK');
      throw error;
    }
    await this.runAnyway('COMMIT');
  }

  /** For tidying up, which must happen after a cancellation too. */
  async runAnyway(sql: string): Promise<void> {
    await this.connection.run(sql);
  }

  async rows(sql: string, values?: DuckDBValue[]): Promise<DuckDBValue[][]> {
    return (await this.run(sql, values)).getRows();
  }

  /** A stream hides a failure as its end, so it must only read a table. */
  stream(sql: string): Promise<DuckDBResult> {
    return this.connection.stream(sql);
  }

  async columnsOf(table: string): Promise<{ name: string; type: DuckDBType }[]> {
    const result = await this.run(`FROM ${quoted(table)} LIMIT 0`);
    return result.columnNames().map((name, index) => ({ name, type: result.columnType(index) }));
  }

  /** A fault's place counts characters, though a tree's count bytes. */
  async parse(sql: string): Promise<{ node: QueryNode } | { message: string; character?: number }> {
    const [[json]] = await this.rows('SELECT json_serialize_sql($1::VARCHAR)', [sql]);
    type Answer = { statements?: { node: QueryNode }[]; error_message: string; position?: string };
    const { statements, error_message: message, position } = parseTree<Answer>(json as string);
    return statements?.[0] ?? { message, character: position === undefined ? undefined : Number(position) };
  }

  async print(node: QueryNode): Promise<string> {
    return (await this.rows('SELECT json_deserialize_sql($1::JSON)', [printTree(node)]))[0][0] as string;
  }

  /** @param names What SQL is to call the columns. */
  async create(table: string, columns: readonly Column[], names = columns.map(({ name }) => name)): Promise<void> {
    const list = columns.map(({ type }, index) => `${quoted(names[index])} ${sqlTypeOf(layoutOf(type))}`);
    await this.run(`CREATE OR REPLACE TABLE ${quoted(table)} (${list.join(', ')})`);
  }

  async append(table: string, columns: readonly Column[], batch: Batch): Promise<void> {
    this.signal?.throwIfAborted();
    if (batch.count === 0) return;
    const appender = await this.connection.createAppender(table);
    try {
      appendBatch(this.duck, appender, columns, batch);
      appender.closeSync();
    } catch (error) {
      appender.clear();
      throw this.explain(error as Error);
    }
  }

  close(): void {
    process.off('exit', this.abandon);
    this.connection.closeSync();
    this.instance.closeSync();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private explain({ message: raw }: Error): DebugError {
    if (/Out of Memory|failed to (allocate|pin|offload)|could not allocate/i.test(raw)) {
      return new TooLarge(
        `The query is too large for its limit of ${this.megabytes} MB of memory and ${this.megabytes * DISK_SHARE} MB of disk. Choose fewer draws with WHEN, name fewer columns, or run "shadertap query" with a larger --memory.`,
      );
    }
    let details: Partial<Record<string, string>>;
    try {
      details = JSON.parse(raw.slice(raw.indexOf('{'))) as typeof details;
    } catch {
      return new SqlError(raw);
    }
    const {
      exception_message: message = raw,
      position,
      error_subtype: subtype,
      type = '',
      name = '',
      candidates,
    } = details;
    const missing =
      subtype === 'MISSING_ENTRY' ? { kind: type, name, candidates: candidates?.split(',') ?? [] } : undefined;
    return new SqlError(
      message.split(/\n\s*Candidate functions/)[0],
      position === undefined ? undefined : Number(position),
      missing,
    );
  }
}
