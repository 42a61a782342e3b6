/** Translates one SELECT and runs it. Whatever DuckDB finds wrong is told at its place in the user's own text. */
import type { DuckDBResult, DuckDBType } from '@duckdb/node-api';
import { SqlError, type Database } from './database.js';
import { FUNCTION_NAMES } from './language/functions.js';
import { Mistake, nearestOf } from './language/mistake.js';
import { tablesIn } from './language/needs.js';
import type { Relation } from './language/scope.js';
import type { Select } from './language/script.js';
import { RESERVED_PREFIX } from './language/spelling.js';
import { translate } from './language/translate.js';
import { originalPlace, type QueryNode } from './language/tree.js';
import { numericTypeOf } from './result.js';
import { shapeOf } from './types.js';

export class Runner {
  /** WHEN is run at every draw, and seldom needs translating again. */
  private readonly latest = new WeakMap<Select, { key: string; node: QueryNode; sql: string }>();

  constructor(private readonly database: Database) {}

  /** @param around Makes a statement of the query's SQL. */
  async run(
    select: Select,
    known: ReadonlyMap<string, Relation>,
    around: (sql: string) => string,
    wantsOrigins = false,
  ): Promise<DuckDBResult> {
    const relations = new Map([...known].map(([name, relation]) => [name.toLowerCase(), relation]));
    for (const { table_name: name } of tablesIn(select)) {
      const columns = relations.has(name!.toLowerCase()) ? undefined : await this.columnsOf(name!);
      const fields = columns?.map((column) => {
        const type = numericTypeOf(column.type);
        return { name: column.name, sqlName: column.name, shape: type && shapeOf(type) };
      });
      if (fields) relations.set(name!.toLowerCase(), { fields });
    }
    const key = JSON.stringify([
      wantsOrigins,
      [...relations].map(([name, { fields, isBlank }]) => [name, fields, isBlank]),
    ]);
    if (this.latest.get(select)?.key !== key) {
      const node = translate(select, { relationNamed: (name) => relations.get(name.toLowerCase()), wantsOrigins });
      this.latest.set(select, { key, node, sql: await this.database.print(node) });
    }
    const { node, sql } = this.latest.get(select)!;
    const statement = around(sql);
    try {
      return await this.database.run(statement);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      // A row of an aggregate comes from no one place.
      if (wantsOrigins) return this.run(select, known, around);
      const byte =
        error.byte === undefined
          ? undefined
          : error.byte - Buffer.byteLength(statement.slice(0, statement.indexOf(sql)));
      const place = await this.placeOf(node, sql, byte);
      throw new Mistake(reasonOf(error), place === undefined ? select.spelling.whole : select.spelling.spanAt(place));
    }
  }

  /** Undefined for a common table, or for one that is not there. */
  private columnsOf(table: string): Promise<{ name: string; type: DuckDBType }[] | undefined> {
    return this.database.columnsOf(table).catch((error: unknown) => {
      if (error instanceof SqlError) return undefined;
      throw error;
    });
  }

  private async placeOf(node: QueryNode, sql: string, byte: number | undefined): Promise<number | undefined> {
    const reprinted = await this.database.parse(sql);
    return byte === undefined || !('node' in reprinted) ? undefined : originalPlace(node, reprinted.node, byte);
  }
}

function reasonOf({ message, missing }: SqlError): string {
  if (missing?.kind.includes('Function')) {
    const name = missing.name.replace(RESERVED_PREFIX, '');
    const candidates = missing.candidates.filter((one) => !one.includes(RESERVED_PREFIX));
    return `there is no function ${name}.${nearestOf(name, [...FUNCTION_NAMES, ...candidates])}`;
  }
  return message
    .replaceAll(RESERVED_PREFIX, '')
    .replace(/STRUCT\(x \w+, y \w+(, z \w+)?(, w \w+)?\)/g, (_, z, w) => `vec${w ? 4 : z ? 3 : 2}`)
    .replace(/\s*\n\s*/g, ' ');
}
