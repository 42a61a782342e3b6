/** Runs GQL statements. The tables and views that they create last as long as it does. */
import type { Job } from '../../debugger/job.js';
import { Database } from './database.js';
import { demandsOf, partsOf, readsPipeline, shownBy, viewsIn, type Definitions } from './definitions.js';
import { Evaluation, type Extent, type Workshop } from './evaluation.js';
import { listPasses } from './explain.js';
import { tablesIn } from './language/needs.js';
import { parseScript, type Query, type Statement } from './language/script.js';
import { Pipeline, type PlannedPass } from './pipeline.js';
import { Result } from './result.js';
import { Runner } from './runner.js';
import type { Source } from './sources/source.js';
import { quoted } from './sql.js';
import type { CallRow } from './tables/calls.js';
import { tableNamed } from './tables/catalog.js';
import { View } from './view.js';

const RESULT = '$result';

export interface RunOptions extends Job {
  /** Adds hidden columns that say where each row comes from, where that is one place. */
  readonly wantsOrigins?: boolean;
}

export interface Answer {
  readonly result: Result;
  /** Set where all rows come from one draw. */
  readonly soleDraw?: CallRow;
}

/** Whether they can be run with no source. */
export function needNoFrames(statements: readonly Statement[]): boolean {
  return statements.every(
    (one) => one.kind === 'drop' || (one.kind !== 'view' && one.kind !== 'explain' && !readsPipeline(one.query)),
  );
}

export class QueryEngine implements Workshop {
  readonly pipeline: Pipeline;
  readonly runner: Runner;
  readonly definitions: Definitions = new Map();
  /** Changes with the views, and with anything that one may rest on. */
  revision = 0;
  private turns: Promise<unknown> = Promise.resolve();

  private constructor(readonly database: Database) {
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

  get views(): View[] {
    return [...this.definitions.values()].flatMap(({ view }) => view ?? []);
  }

  /** The views that a query names itself. */
  viewsOf(query: Query): View[] {
    return [...new Set(partsOf(query).flatMap((part) => viewsIn(part, this.definitions)))];
  }

  /** There is one connection, so those who may want it at once take turns. */
  inTurn<Outcome>(work: () => Promise<Outcome>): Promise<Outcome> {
    const outcome = this.turns.then(() => work());
    this.turns = outcome.catch(() => undefined);
    return outcome;
  }

  /** Finds the mistakes that need no shader to be seen. */
  async parse(text: string): Promise<Statement[]> {
    this.database.signal = undefined;
    const statements = await parseScript(text, this.database);
    demandsOf(statements, { frames: [0], firstShown: 0 }, this.definitions);
    return statements;
  }

  /**
   * The answer is that of the last statement. It can be read until the next run.
   * @param source With none, for statements that `needNoFrames`, views are taken as they are.
   */
  async run(statements: readonly Statement[], source: Source | undefined, options: RunOptions = {}): Promise<Answer> {
    const { database, pipeline, definitions } = this;
    const last = statements.at(-1)!;
    const isDry = last.kind === 'explain';
    database.signal = options.signal;
    const passes = source
      ? await pipeline.fill(demandsOf(statements, source, definitions), source, options, isDry)
      : [];
    options.progress?.(0, 'Running the query');
    const framesOf = (query: Query): number[] => (source ? shownBy(query, source).map((at) => source.frames[at]) : []);
    const extent: Extent = !source ? 'nothing' : source.isOneDraw ? 'one draw' : 'frames';
    const notes = isDry ? await this.explain(last.query, framesOf(last.query), passes) : [];
    let chosen: readonly CallRow[] = [];
    for (const statement of isDry ? [] : statements) {
      const evaluation = new Evaluation(this, pipeline, extent);
      await this.execute(statement, evaluation, framesOf, statement === last && options.wantsOrigins);
      notes.push(...evaluation.notes);
      chosen = evaluation.chosen ?? chosen;
    }
    return {
      result: await Result.of(database, last.kind === 'table' ? last.name : RESULT, notes),
      soleDraw: chosen.length === 1 && chosen[0].draw !== undefined ? chosen[0] : undefined,
    };
  }

  close(): void {
    this.database.close();
  }

  private async execute(
    statement: Statement,
    evaluation: Evaluation,
    framesOf: (query: Query) => number[],
    wantsOrigins = false,
  ): Promise<void> {
    const { database, definitions } = this;
    if (statement.kind === 'drop') {
      await this.drop(statement.name);
      return void (await database.run(`CREATE OR REPLACE TABLE ${quoted(RESULT)} AS SELECT $1::VARCHAR AS dropped`, [
        statement.name,
      ]));
    }
    const { query } = statement;
    const frames = framesOf(query);
    if (!('name' in statement)) return evaluation.evaluate(query, frames, RESULT, wantsOrigins);
    const { name } = statement;
    const view = statement.kind === 'view' ? new View(database, name, query) : undefined;
    // What had the name stays until its successor is whole.
    await (view ? evaluation.refresh(view, frames) : evaluation.evaluate(query, frames, '$new')).catch(
      async (error: unknown) => {
        await view?.discard();
        throw error;
      },
    );
    await this.drop(name);
    definitions.set(name.toLowerCase(), { name, view });
    if (!view) return database.runAnyway(`ALTER TABLE "$new" RENAME TO ${quoted(name)}`);
    this.revision++;
    await evaluation.show(view, frames.at(-1));
    await database.run(`CREATE OR REPLACE TABLE ${quoted(RESULT)} AS FROM ${quoted(name)}`);
  }

  private async drop(name: string): Promise<void> {
    const old = this.definitions.get(name.toLowerCase());
    if (!old) return;
    this.definitions.delete(name.toLowerCase());
    this.revision++;
    await (old.view?.drop() ?? this.database.runAnyway(`DROP TABLE ${quoted(name)}`));
  }

  private async explain(query: Query, frames: readonly number[], passes: readonly PlannedPass[]): Promise<string[]> {
    // Any other table might have to be computed first.
    if (tablesIn(query).every(({ table_name: name }) => tableNamed(name!))) {
      const { relations } = await this.pipeline.offer(query, frames, false, true);
      await this.runner.run(query, relations, (sql) => `DESCRIBE ${sql}`);
    }
    return listPasses(this.database, RESULT, passes);
  }
}
