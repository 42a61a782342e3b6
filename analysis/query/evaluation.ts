/** Computes the queries of one statement, or the views of one frame, from what a pipeline has read. */
import type { Database } from './database.js';
import { viewsIn, type Definitions } from './definitions.js';
import type { Query } from './language/script.js';
import type { Pipeline } from './pipeline.js';
import type { Runner } from './runner.js';
import { quoted } from './sql.js';
import type { CallRow } from './tables/calls.js';
import { FRESH_ROWS, ONE_DRAW, type View } from './view.js';

/** Rows that are summed up, or sorted anyway, need not first be put in drawing order. */
const NEEDS_NO_ORDER = /\b(GROUP BY|ORDER BY|(count|sum|avg|min|max)\s*\()/i;

/** What an engine's evaluations share. */
export interface Workshop {
  readonly database: Database;
  readonly runner: Runner;
  readonly definitions: Definitions;
}

/** What the pipeline holds. With nothing, views are taken as they are. */
export type Extent = 'frames' | 'one draw' | 'nothing';

export class Evaluation {
  readonly notes: string[] = [];
  /** The calls that the last query to read the pipeline has chosen. */
  chosen: readonly CallRow[] | undefined;
  private readonly refreshed = new Set<string>();

  constructor(
    private readonly workshop: Workshop,
    private readonly pipeline: Pipeline,
    private readonly extent: Extent,
  ) {}

  /** Leaves the rows in `table`. */
  async evaluate(query: Query, frames: readonly number[], table: string, wantsOrigins = false): Promise<void> {
    const { database, runner, definitions } = this.workshop;
    const { isHistory, sql } = query.spelling;
    const views = viewsIn(query, definitions);
    for (const view of views) await this.refresh(view, isHistory ? frames : frames.slice(-1));
    for (const [name, inner] of query.inner) await this.evaluate(inner, frames, name);
    for (const view of views) await this.show(view, isHistory ? 'all' : frames.at(-1));
    const { relations, calls, notes } = await this.pipeline.offer(query, frames, !NEEDS_NO_ORDER.test(sql));
    this.notes.push(...notes);
    if (relations.size > 0) this.chosen = calls;
    await runner.run(
      query,
      relations,
      (own) => `CREATE OR REPLACE TABLE ${quoted(table)} AS FROM (${own})`,
      wantsOrigins,
    );
    for (const name of query.inner.keys()) await database.run(`DROP TABLE ${quoted(name)}`);
  }

  /** Runs a view's query for each frame alone. */
  async refresh(view: View, frames: readonly number[]): Promise<void> {
    for (const frame of frames) {
      const key = `${frame} ${view.name}`;
      if (this.refreshed.has(key)) continue;
      const notesBefore = this.notes.length;
      await this.evaluate(view.query, [frame], FRESH_ROWS);
      await view.keep(this.extent === 'one draw' ? ONE_DRAW : frame, this.notes.slice(notesBefore));
      this.refreshed.add(key);
    }
  }

  async show(view: View, frame: number | 'all' | undefined): Promise<void> {
    const shown =
      frame === 'all' || this.extent === 'frames' ? frame : this.extent === 'one draw' ? ONE_DRAW : view.latest;
    this.notes.push(...(await view.show(shown)));
  }
}
