/** The planner. It finds out what queries need of each frame, plays the frames once for all of it, and offers it as tables. */
import { DebugError, HostError, toDebugError } from '../../debugger/errors.js';
import type { Host } from '../../debugger/hosts/host.js';
import type { Job } from '../../debugger/job.js';
import { TooLarge, type Database } from './database.js';
import { Mistake } from './language/mistake.js';
import { needsOf, type Need, type Needs } from './language/needs.js';
import { fieldsOf, type Relation } from './language/scope.js';
import type { Query } from './language/script.js';
import type { Runner } from './runner.js';
import type { Onlooker, Source } from './sources/source.js';
import { quoted } from './sql.js';
import {
  callCells,
  callColumns,
  FrameLog,
  joinQuestions,
  ownCallColumns,
  questionsOf,
  type CallRow,
} from './tables/calls.js';
import { CALL_TABLES, isOfDraws, TABLES, type StoreName, type TableName } from './tables/catalog.js';
import { DrawStore, type TableNeeds } from './tables/draw-store.js';
import { drawView, type StoredDraw } from './tables/draw-view.js';
import type { OpenDraw, Pass } from './tables/reader.js';
import { decide, decidersOf, verdictOn, type Verdict } from './when.js';

/** One query, and the indices of the source's frames that it reads. */
export interface Demand {
  readonly query: Query;
  readonly frames: readonly number[];
}

export interface PlannedPass extends Pass {
  readonly call: CallRow;
  readonly tables: string;
}

export interface Tables {
  readonly relations: ReadonlyMap<TableName, Relation>;
  /** The calls that WHEN has chosen. */
  readonly calls: readonly CallRow[];
  readonly notes: readonly string[];
}

const ALWAYS: Verdict = { isChosen: true, nextChance: 0 };

const storeOf = (table: TableName): StoreName => TABLES[table].store as StoreName;
const readsDraws = (needs: Needs): boolean => [...needs.keys()].some(isOfDraws);

export class Pipeline {
  private readonly logs = new Map<number, FrameLog>();
  private readonly store: DrawStore;
  private key: readonly unknown[] = [];
  private whyNoGlobals: string | undefined;

  constructor(
    private readonly database: Database,
    private readonly runner: Runner,
  ) {
    this.store = new DrawStore(database);
  }

  /**
   * Reads whatever the demands need that has not been read. If that is nothing, the source is left alone.
   * @param isDry Plans the passes, and makes none of them.
   */
  async fill(demands: readonly Demand[], source: Source, job: Job, isDry: boolean): Promise<PlannedPass[]> {
    this.whyNoGlobals = source.whyNoGlobals;
    const { key } = source;
    if (key.length !== this.key.length || key.some((part, at) => part !== this.key[at])) await this.forget();
    this.key = source.key;
    const queries = source.frames.map((_, index) =>
      demands
        .filter(({ query, frames }) => frames.includes(index) && needsOf(query).size > 0)
        .map(({ query }) => query),
    );
    const isMissing: boolean[] = [];
    for (const [index, frame] of source.frames.entries()) isMissing.push(!(await this.has(queries[index], frame)));
    const passes: PlannedPass[] = [];
    if (!isMissing.includes(true)) return passes;
    if (!source.canRepeat) await this.forget();
    const isWanted = (index: number): boolean => isMissing[index] || (!source.canRepeat && queries[index].length > 0);
    await source.play(
      queries.map((own, index) =>
        isWanted(index) ? this.onlooker(own, this.logs.get(source.frames[index]), job, isDry, passes) : undefined,
      ),
    );
    this.key = source.key;
    return passes;
  }

  /** For a frame that somebody else plays. All that has been read is forgotten. */
  async watch(queries: readonly Query[], whyNoGlobals: string | undefined, job: Job): Promise<Onlooker> {
    this.whyNoGlobals = whyNoGlobals;
    await this.forget();
    return this.onlooker(queries, undefined, job, false, []);
  }

  /** Gives DuckDB the tables that a query reads, with the rows of these frames. After a dry run they have only their columns. */
  async offer(query: Query, frames: readonly number[], isOrdered: boolean, isDry = false): Promise<Tables> {
    const needs = needsOf(query);
    const relations = new Map<TableName, Relation>();
    if (needs.size === 0) return { relations, calls: [], notes: [] };
    const calls = await this.chosen(
      query,
      frames.flatMap((frame) => this.logs.get(frame)!.rows),
    );
    if (!isDry && calls.some((call) => this.lacking([query], call).size > 0))
      throw new Mistake(
        'this WHEN does not choose the same draws each time.',
        (query.when ?? query).spelling.spanAt(0),
      );
    const notes = calls.length === 0 && query.when ? [`WHEN chooses no ${readsDraws(needs) ? 'draw' : 'call'}.`] : [];
    const all = [...this.logs.values()].flatMap(({ rows }) => rows.filter(({ draw }) => draw !== undefined));
    for (const [table, need] of needs) {
      if (table === 'GL' || table === 'App') {
        relations.set(table, await this.offerCalls(table, need, calls, calls.length === 0));
        continue;
      }
      const stored = (rows: readonly CallRow[]): StoredDraw[] =>
        rows.map((call) => ({ call, entry: this.store.entry(storeOf(table), call) }));
      const view = drawView(table, need, stored(calls), stored(all), isOrdered);
      await this.database.run(`CREATE OR REPLACE TEMP VIEW ${quoted(table)} AS ${view.sql}`);
      relations.set(table, view.relation);
      notes.push(...view.notes);
    }
    const names = needs.get('GL')?.paths.map(([first]) => first) ?? [];
    if (
      names.includes('time') &&
      !/\btime\s*\(/i.test(query.spelling.spanAt(0).text) &&
      this.namesIn('GL').includes('time')
    )
      notes.push('GL.time is when the call was made. The uniform of that name is GL.uniforms.time.');
    return { relations, calls, notes };
  }

  callAt(stateID: number): CallRow | undefined {
    return [...this.logs.values()].flatMap(({ rows }) => rows.find((row) => row.stateID === stateID) ?? []).at(0);
  }

  /** The state, uniforms or globals that have been met. */
  namesIn(table: 'GL' | 'App'): string[] {
    return [...new Set([...this.logs.values()].flatMap(({ names }) => [...names[table]]))];
  }

  private async forget(): Promise<void> {
    this.logs.clear();
    await this.store.forget();
  }

  private questionsOf(queries: readonly Query[]): ReturnType<typeof questionsOf> {
    const questions = questionsOf(queries.flatMap((query) => [query, query.when ?? query].map((one) => needsOf(one))));
    return this.whyNoGlobals ? { ...questions, globals: [] } : questions;
  }

  private async has(queries: readonly Query[], frame: number): Promise<boolean> {
    if (queries.length === 0) return true;
    const log = this.logs.get(frame);
    if (!log?.answers(this.questionsOf(queries))) return false;
    for (const query of queries.filter((one) => readsDraws(needsOf(one)))) {
      for (const call of await this.chosen(query, log.rows)) if (this.lacking([query], call).size > 0) return false;
    }
    return true;
  }

  private lacking(queries: readonly Query[], call: CallRow): Map<StoreName, TableNeeds> {
    const needs = queries.flatMap((query) => [...needsOf(query)]).filter(([table]) => isOfDraws(table));
    const byStore = needs.map(
      ([table]) => [storeOf(table), needs.filter(([one]) => storeOf(one) === storeOf(table))] as const,
    );
    return new Map(byStore.filter(([store, own]) => !this.store.entry(store, call).has(own)));
  }

  /** A query that reads a table of draws chooses among draws alone, so CHANGED compares each with the draw before. */
  private async chosen(query: Query, given: readonly CallRow[]): Promise<CallRow[]> {
    const rows = readsDraws(needsOf(query)) ? given.filter(({ draw }) => draw !== undefined) : given;
    const { when } = query;
    if (!when) return rows.filter(({ isLeftOut }) => !isLeftOut);
    const relations = new Map<string, Relation>();
    for (const table of CALL_TABLES)
      relations.set(table, await this.offerCalls(table, needsOf(when).get(table)!, rows, rows.length === 0));
    const numbers = await decide(this.runner, when, relations);
    return rows.filter(({ stateID, isLeftOut }) => numbers.has(stateID) && !isLeftOut);
  }

  private async offerCalls(
    table: 'GL' | 'App',
    need: Need,
    rows: readonly CallRow[],
    isBlank: boolean,
  ): Promise<Relation> {
    const columns = callColumns(
      table,
      need,
      rows,
      [...this.logs.values()].flatMap((log) => log.rows),
    );
    const fields = fieldsOf(columns);
    await this.database.create(
      table,
      columns,
      fields.map(({ sqlName }) => sqlName),
    );
    const cells = new Map(columns.map((column) => [column.name, callCells(column, rows)]));
    await this.database.append(table, columns, { count: rows.length, cells });
    const hint = table === 'App' && this.whyNoGlobals ? `App has no globals, as ${this.whyNoGlobals}.` : undefined;
    return { table, fields, isBlank, hint, otherNames: [...ownCallColumns(table), ...this.namesIn(table)] };
  }

  /** @param before What an earlier query has noted of the frame, which is noted again. */
  private onlooker(
    queries: readonly Query[],
    before: FrameLog | undefined,
    job: Job,
    isDry: boolean,
    passes: PlannedPass[],
  ): Onlooker {
    const log = new FrameLog(joinQuestions(...(before ? [before.questions] : []), this.questionsOf(queries)));
    const ofDraws = queries.filter((query) => readsDraws(needsOf(query)));
    const deciders = decidersOf(ofDraws.map(({ when }) => when));
    const draws: CallRow[] = [];
    // Looking ahead has its cost, and gains nothing in a run of chosen draws.
    let chosenInARow = 0;
    return {
      questions: log.questions,
      deciders,
      wantsDraws: ofDraws.length > 0,
      calls: (frame, calls) => {
        job.signal?.throwIfAborted();
        const start = log.rows.length;
        this.logs.set(frame, log);
        log.add(frame, calls);
        for (const row of log.rows.slice(start)) if (row.draw !== undefined) draws.push(row);
      },
      end: () => (log.isComplete = true),
      draw: async (open) => {
        const call = draws.at(-1)!;
        if (call.isLeftOut) return {};
        const verdicts: Verdict[] = [];
        for (const { when } of ofDraws)
          verdicts.push(
            when ? await verdictOn(this.runner, when, draws, deciders !== undefined && chosenInARow < 2) : ALWAYS,
          );
        chosenInARow = verdicts.some(({ isChosen }) => isChosen) ? chosenInARow + 1 : 0;
        const lacking = this.lacking(
          ofDraws.filter((_, at) => verdicts[at].isChosen),
          call,
        );
        return {
          nextChance: Math.min(...verdicts.map(({ nextChance }) => nextChance)),
          afterwards:
            lacking.size === 0
              ? undefined
              : await explained(call, () => this.read(call, open, lacking, job, isDry, passes)),
        };
      },
    };
  }

  private async read(
    call: CallRow,
    open: () => Promise<OpenDraw>,
    lacking: ReadonlyMap<StoreName, TableNeeds>,
    { signal, progress }: Job,
    isDry: boolean,
    passes: PlannedPass[],
  ): Promise<((host: Host) => Promise<void>) | undefined> {
    const draw = await open();
    let afterwards: ((host: Host) => Promise<void>) | undefined;
    for (const [store, needs] of lacking) {
      const tables = [...new Set(needs.map(([table]) => table))].join(', ');
      const title = `Reading ${tables} of frame ${call.frame}, draw ${call.draw}`;
      progress?.(0, title);
      const fetching = await this.store.prepare(store, call, draw, needs);
      passes.push(...(fetching?.passes ?? []).map((pass) => ({ ...pass, call, tables })));
      if (isDry) continue;
      afterwards =
        (await fetching?.run({ signal, progress: (fraction, step) => progress?.(fraction, `${title}, ${step}`) })) ??
        afterwards;
    }
    return afterwards;
  }
}

/** An answer that silently lacked a draw would be wrong, so the query fails, and says how to go without it. */
async function explained<Result>({ frame, draw }: CallRow, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const isOfDraw =
      error instanceof DebugError &&
      !(error instanceof HostError || error instanceof Mistake || error instanceof TooLarge);
    if (!isOfDraw) throw error;
    throw new DebugError(
      `Cannot read draw ${draw} of frame ${frame}: ${toDebugError(error).message} To go without it, begin with WHEN draw != ${draw}.`,
    );
  }
}
