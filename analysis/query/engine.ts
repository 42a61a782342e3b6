/** Runs GQL statements. The tables and views that they create last as long as it does. */
import type { Job } from '../../debugger/job.js';
import { Database } from './database.js';
import { Mistake, nearestOf } from './language/mistake.js';
import { tablesIn } from './language/needs.js';
import { isSame } from './language/scope.js';
import { parseScript, type Query, type Statement } from './language/script.js';
import { isQuery, walk } from './language/tree.js';
import { Pipeline, type Demand, type PlannedPass } from './pipeline.js';
import { Result } from './result.js';
import { Runner } from './runner.js';
import type { Source } from './sources/source.js';
import { quoted } from './sql.js';
import type { CallRow } from './tables/calls.js';
import { DRAW, FRAME, isOfDraws, TABLE_NAMES, tableNamed } from './tables/catalog.js';
import { TEXT, type Cells } from './types.js';

const RESULT = '$result';
const FRAME_ID = 'frameID';
/** Rows that are summed up, or sorted anyway, need not first be put in drawing order. */
const NEEDS_NO_ORDER = /\b(GROUP BY|ORDER BY|(count|sum|avg|min|max)\s*\()/i;

interface View {
  readonly name: string;
  readonly query: Query;
  /** The table with its rows of each frame, once it has any. */
  history?: { readonly table: string; readonly hasOwnFrame: boolean };
}

/** The user's tables, which have no view, and views, by their names in lower case. */
type Definitions = Map<string, { readonly name: string; readonly view?: View; readonly isToCome?: boolean }>;

export interface RunOptions extends Job {
  /** Adds hidden columns that say where each row comes from, where that is one place. */
  readonly wantsOrigins?: boolean;
}

export interface Answer {
  readonly result: Result;
  /** Set where all rows come from one draw. */
  readonly soleDraw?: CallRow;
}

export class QueryEngine {
  readonly pipeline: Pipeline;
  private readonly runner: Runner;
  private readonly definitions: Definitions = new Map();
  private notes: string[] = [];
  private chosen: readonly CallRow[] = [];

  private constructor(private readonly database: Database) {
    this.runner = new Runner(database);
    this.pipeline = new Pipeline(database, this.runner);
  }

  /** @param megabytes The memory beyond which it spills to disk. */
  static async open(megabytes?: number): Promise<QueryEngine> {
    return new QueryEngine(await Database.open(megabytes));
  }

  get userTables(): string[] {
    return [...this.definitions.values()].map(({ name }) => name);
  }

  /** Finds the mistakes that need no shader to be seen. */
  async parse(text: string): Promise<Statement[]> {
    this.database.signal = undefined;
    const statements = await parseScript(text, this.database);
    this.demandsOf(statements, { frames: [0], firstShown: 0 });
    return statements;
  }

  /** The answer is that of the last statement. It can be read until the next run. */
  async run(statements: readonly Statement[], source: Source, options: RunOptions = {}): Promise<Answer> {
    const { database } = this;
    const last = statements.at(-1)!;
    const isDry = last.kind === 'explain';
    [database.signal, this.notes, this.chosen] = [options.signal, [], []];
    const passes = await this.pipeline.fill(this.demandsOf(statements, source), source, options, isDry);
    options.progress?.(0, 'Running the query');
    if (isDry) await this.explain(last.query, source, passes);
    else
      for (const statement of statements)
        await this.execute(statement, source, statement === last && options.wantsOrigins);
    const result = await Result.of(database, last.kind === 'table' ? last.name : RESULT, this.notes);
    return {
      result,
      soleDraw: this.chosen.length === 1 && this.chosen[0].draw !== undefined ? this.chosen[0] : undefined,
    };
  }

  close(): void {
    this.database.close();
  }

  /** The indices of the frames that a query's tables show. */
  private framesOf({ spelling }: Query, { frames, firstShown }: Pick<Source, 'frames' | 'firstShown'>): number[] {
    return [...frames.keys()].slice(spelling.isHistory ? 0 : firstShown);
  }

  private demandsOf(statements: readonly Statement[], source: Pick<Source, 'frames' | 'firstShown'>): Demand[] {
    const definitions = new Map(this.definitions);
    const demands: Demand[] = [];
    const add = (query: Query, frames: readonly number[], within: readonly string[]): void => {
      demands.push({ query, frames });
      for (const inner of query.inner.values()) add(inner, frames, within);
      for (const view of viewsIn(query, definitions, within))
        add(view.query, query.spelling.isHistory ? frames : frames.slice(-1), [...within, view.name]);
    };
    for (const statement of statements) {
      const { kind } = statement;
      if (kind !== 'drop')
        add(statement.query, this.framesOf(statement.query, source), kind === 'view' ? [statement.name] : []);
      if (kind === 'table' || kind === 'view')
        definitions.set(statement.name.toLowerCase(), {
          name: statement.name,
          view: kind === 'view' ? statement : undefined,
          isToCome: true,
        });
      if (kind === 'drop' && !definitions.delete(statement.name.toLowerCase()) && statement.span) {
        const known = [...definitions.values()].map(({ name }) => name);
        throw new Mistake(
          `you have made no table or view ${statement.name}.${nearestOf(statement.name, known)}`,
          statement.span,
        );
      }
    }
    return demands;
  }

  private async execute(statement: Statement, source: Source, wantsOrigins = false): Promise<void> {
    const { database, definitions } = this;
    if (statement.kind === 'drop') {
      await this.drop(statement.name);
      return void (await database.run(`CREATE OR REPLACE TABLE ${quoted(RESULT)} AS SELECT $1::VARCHAR AS dropped`, [
        statement.name,
      ]));
    }
    const { query } = statement;
    const frames = this.framesOf(query, source).map((index) => source.frames[index]);
    if (!('name' in statement)) return this.evaluate(query, frames, RESULT, wantsOrigins);
    const { name } = statement;
    const view = statement.kind === 'view' ? { name, query } : undefined;
    // What had the name stays until its successor is whole.
    if (view) await this.refresh(view, frames);
    else await this.evaluate(query, frames, '$new');
    await this.drop(name);
    definitions.set(name.toLowerCase(), { name, view });
    if (!view) return void (await database.run(`ALTER TABLE "$new" RENAME TO ${quoted(name)}`));
    await this.show(view, frames.at(-1));
    await database.run(`CREATE OR REPLACE TABLE ${quoted(RESULT)} AS FROM ${quoted(name)}`);
  }

  private async drop(name: string): Promise<void> {
    const old = this.definitions.get(name.toLowerCase());
    if (!old) return;
    const { history } = old.view ?? {};
    this.definitions.delete(name.toLowerCase());
    await this.database.runAnyway(
      history
        ? `DROP VIEW IF EXISTS ${quoted(name)}; DROP TABLE ${quoted(history.table)}`
        : `DROP TABLE ${quoted(name)}`,
    );
  }

  private async evaluate(query: Query, frames: readonly number[], table: string, wantsOrigins = false): Promise<void> {
    const { isHistory, sql } = query.spelling;
    const views = viewsIn(query, this.definitions, []);
    for (const view of views) await this.refresh(view, isHistory ? frames : frames.slice(-1));
    for (const [name, inner] of query.inner) await this.evaluate(inner, frames, name);
    for (const view of views) await this.show(view, isHistory ? undefined : frames.at(-1));
    const { relations, calls, notes } = await this.pipeline.offer(query, frames, !NEEDS_NO_ORDER.test(sql));
    this.notes.push(...notes);
    if (relations.size > 0) this.chosen = calls;
    await this.runner.run(
      query,
      relations,
      (own) => `CREATE OR REPLACE TABLE ${quoted(table)} AS FROM (${own})`,
      wantsOrigins,
    );
    for (const name of query.inner.keys()) await this.database.run(`DROP TABLE ${quoted(name)}`);
  }

  /** Runs a view's query for each frame alone. Its rows of other frames stay. */
  private async refresh(view: View, frames: readonly number[]): Promise<void> {
    const { database } = this;
    for (const frame of frames) {
      await this.evaluate(view.query, [frame], '$frame');
      const hasOwnFrame = (await database.columnsOf('$frame')).some(({ name }) => isSame(name, FRAME_ID));
      const rows = `SELECT ${frame} AS "$frame", * FROM "$frame"`;
      const { table } = view.history ?? { table: `$view ${++views}` };
      // A column's type is not known in a frame that has no rows, so a later frame may widen it.
      const earlier = view.history ? `FROM ${quoted(table)} WHERE "$frame" != ${frame} UNION ALL BY NAME ` : '';
      const isAlike = view.history && (await this.haveSameColumns(table, '$frame'));
      await database.run(
        isAlike
          ? `DELETE FROM ${quoted(table)} WHERE "$frame" = ${frame}; INSERT INTO ${quoted(table)} ${rows}`
          : `CREATE OR REPLACE TABLE ${quoted(table)} AS ${earlier}${rows}`,
      );
      view.history = { table, hasOwnFrame };
    }
  }

  private async haveSameColumns(history: string, latest: string): Promise<boolean> {
    const textOf = async (table: string): Promise<string[]> =>
      (await this.database.columnsOf(table)).map(({ name, type }) => `${name} ${type.toString()}`);
    return (await textOf(history)).slice(1).join() === (await textOf(latest)).join();
  }

  /** Lets a view's name stand for its rows of one frame, or of all. */
  private async show({ name, history }: View, frame: number | undefined): Promise<void> {
    const number = frame === undefined && !history!.hasOwnFrame ? `"$frame" AS ${FRAME_ID}, ` : '';
    const choice = frame === undefined ? 'ORDER BY "$frame", rowid' : `WHERE "$frame" = ${frame}`;
    await this.database.run(
      `CREATE OR REPLACE TEMP VIEW ${quoted(name)} AS SELECT ${number}* EXCLUDE ("$frame") FROM ${quoted(history!.table)} ${choice}`,
    );
  }

  private async explain(query: Query, source: Source, passes: readonly PlannedPass[]): Promise<void> {
    // Any other table might have to be computed first.
    if (tablesIn(query).every(({ table_name: name }) => tableNamed(name!))) {
      const frames = this.framesOf(query, source).map((index) => source.frames[index]);
      const { relations } = await this.pipeline.offer(query, frames, false, true);
      await this.runner.run(query, relations, (sql) => `DESCRIBE ${sql}`);
    }
    const texts = {
      table: (pass) => pass.tables,
      pass: (pass) => pass.title,
      columns: (pass) => pass.columns.join(', '),
      replays: (pass) => pass.replays,
    } satisfies Record<string, (pass: PlannedPass) => string>;
    const columns = [FRAME, DRAW, ...Object.keys(texts).map((name) => ({ name, type: TEXT }))];
    const cells = new Map<string, Cells>([
      [FRAME.name, { channels: [passes.map(({ call }) => call.frame)] }],
      [DRAW.name, { channels: [passes.map(({ call }) => call.draw!)] }],
      ...Object.entries(texts).map(([name, textOf]) => [name, { channels: [passes.map(textOf)] }] as const),
    ]);
    await this.database.create(RESULT, columns);
    await this.database.append(RESULT, columns, { count: passes.length, cells });
    if (passes.length === 0)
      this.notes.push('No replay is needed: the query reads no draw, or its columns have all been read before.');
  }
}

let views = 0;

/**
 * Throws if a table is none that we know of.
 * @param within The views whose definitions have led here.
 */
function viewsIn(query: Query, definitions: Definitions, within: readonly string[]): View[] {
  const common = [...query.inner.keys()];
  for (const select of [query, query.when ?? query])
    walk(select.node, (part) => (isQuery(part) && common.push(...part.cte_map.map.map(({ key }) => key)), true));
  const found = [query, ...(query.when ? [query.when] : [])].flatMap((select) =>
    tablesIn(select).flatMap(({ table_name: name = '', schema_name: schema, query_location: place }) => {
      const span = select.spelling.spanAt(Number(place));
      const [own, defined] = [tableNamed(name), definitions.get(name.toLowerCase())];
      if (own && select === query.when && isOfDraws(own))
        throw new Mistake(`WHEN is decided before a draw is replayed, so it cannot read ${own}. Use WHERE.`, span);
      // DuckDB reads a file by its name.
      if (own || schema || name.includes('.') || common.some((one) => isSame(one, name))) return [];
      if (within.some((one) => isSame(one, name))) throw new Mistake(`the view ${name} would rest on itself.`, span);
      if ((defined?.view || defined?.isToCome) && select === query.when)
        throw new Mistake('WHEN can read only a table that an earlier run has made.', span);
      if (defined) return defined.view ?? [];
      const known = [...TABLE_NAMES, ...[...definitions.values()].map((one) => one.name), ...common];
      throw new Mistake(`there is no table ${name}.${nearestOf(name, known)}`, span);
    }),
  );
  return [...new Set(found)];
}
