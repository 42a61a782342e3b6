/** A view's rows, frame by frame. */
import type { Database } from './database.js';
import { isSame } from './language/scope.js';
import type { Query } from './language/script.js';
import { quoted } from './sql.js';

/** The table from which a view takes a frame's rows. */
export const FRESH_ROWS = '$frame';
/** Stands for a frame of which only one draw was read. Its rows are no part of the history. */
export const ONE_DRAW = -1;

const FRAME_ID = 'frameID';

let views = 0;

export class View {
  /** The whole frame that was kept last. */
  latest: number | undefined;
  private readonly table = `$view ${++views}`;
  /** Of each frame that is kept, oldest first. */
  private readonly rowCounts = new Map<number, number>();
  /** Those of its table, once there is one. */
  private columns: string | undefined;
  private hasOwnFrame = false;
  /** On the rows of the latest frame. */
  private notes: readonly string[] = [];
  private forgotten = 0;
  private missed: { count: number; frame: number; reason: string } | undefined;

  constructor(
    private readonly database: Database,
    readonly name: string,
    readonly query: Query,
  ) {}

  /** Takes the fresh rows for this frame's. Those of other frames stay. */
  async keep(frame: number, notes: readonly string[]): Promise<void> {
    const { database, rowCounts } = this;
    const table = quoted(this.table);
    const fresh = await database.columnsOf(FRESH_ROWS);
    const columns = fresh.map(({ name, type }) => `${name} ${type.toString()}`).join();
    const [[count]] = await database.rows(`SELECT count(*) FROM ${quoted(FRESH_ROWS)}`);
    const rows = `SELECT ${frame} AS "$frame", * FROM ${quoted(FRESH_ROWS)}`;
    // A column's type is not known in a frame that has no rows, so a later frame may widen it.
    const earlier = this.columns === undefined ? '' : `FROM ${table} WHERE "$frame" != ${frame} UNION ALL BY NAME `;
    const clearing = rowCounts.has(frame) ? `DELETE FROM ${table} WHERE "$frame" = ${frame}; ` : '';
    await database.runWhole(
      columns === this.columns
        ? `${clearing}INSERT INTO ${table} ${rows}`
        : `CREATE OR REPLACE TABLE ${table} AS ${earlier}${rows}`,
    );
    rowCounts.delete(frame);
    rowCounts.set(frame, Number(count));
    this.columns = columns;
    this.hasOwnFrame = fresh.some(({ name }) => isSame(name, FRAME_ID));
    if (frame !== ONE_DRAW) [this.latest, this.notes] = [frame, notes];
  }

  miss(frame: number, reason: string): void {
    this.missed = { count: (this.missed?.count ?? 0) + 1, frame, reason };
  }

  /** Past so many rows, it forgets the oldest frames, until half as many or only the latest frame's are left. */
  async trim(mostRows: number): Promise<void> {
    let total = [...this.rowCounts.values()].reduce((sum, count) => sum + count, 0);
    if (total <= mostRows) return;
    const old: number[] = [];
    for (const [frame, count] of this.rowCounts) {
      if (total <= mostRows / 2 || frame === this.latest) break;
      old.push(frame);
      total -= count;
    }
    await this.forget(old);
    this.forgotten += old.filter((frame) => frame !== ONE_DRAW).length;
  }

  /** For when frames count from 0 again. */
  async clear(): Promise<void> {
    await this.forget([...this.rowCounts.keys()]);
    [this.latest, this.missed, this.forgotten] = [undefined, undefined, 0];
  }

  /**
   * Lets its name stand for its rows of one frame, or of all. Gives what the user must know of them.
   * @param frame With none, there are no rows.
   */
  async show(frame: number | 'all' | undefined): Promise<string[]> {
    const { name, missed, forgotten } = this;
    const isAll = frame === 'all';
    const number = isAll && !this.hasOwnFrame ? `"$frame" AS ${FRAME_ID}, ` : '';
    const choice = isAll ? `!= ${ONE_DRAW} ORDER BY "$frame", rowid` : `= ${frame ?? 'NULL'}`;
    await this.database.run(
      `CREATE OR REPLACE TEMP VIEW ${quoted(name)} AS SELECT ${number}* EXCLUDE ("$frame") FROM ${quoted(this.table)} WHERE "$frame" ${choice}`,
    );
    const others = missed && missed.count > 1 ? ` and ${missed.count - 1} more` : '';
    return [
      ...(frame === this.latest ? this.notes : []),
      this.latest === undefined &&
        frame !== ONE_DRAW &&
        `${name} has no whole frame yet. Let the application draw one, or query over whole frames.`,
      missed && (isAll || missed.frame > (frame ?? -1)) && frame !== ONE_DRAW
        ? `${name} lacks frame ${missed.frame}${others}: ${missed.reason}`
        : false,
      isAll && forgotten > 0 && `To bound its memory, ${name} has forgotten its ${forgotten} oldest frames.`,
    ].filter((note) => typeof note === 'string');
  }

  async drop(): Promise<void> {
    await this.database.runAnyway(`DROP VIEW IF EXISTS ${quoted(this.name)}`);
    await this.discard();
  }

  /** Frees its rows. */
  async discard(): Promise<void> {
    await this.database.runAnyway(`DROP TABLE IF EXISTS ${quoted(this.table)}`);
  }

  /** DELETE would free no memory. */
  private async forget(frames: readonly number[]): Promise<void> {
    if (frames.length === 0) return;
    const table = quoted(this.table);
    await this.database.run(
      `CREATE OR REPLACE TABLE ${table} AS FROM ${table} WHERE "$frame" NOT IN (SELECT unnest([${frames.join()}])) ORDER BY rowid`,
    );
    for (const frame of frames) this.rowCounts.delete(frame);
  }
}
