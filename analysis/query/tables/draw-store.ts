/** Keeps the columns that have been read of each draw, so that a later query replays only for those that are new. */
import type { ApplicationDraw } from '../../../debugger/application/held-source.js';
import type { Host } from '../../../debugger/hosts/host.js';
import type { Job } from '../../../debugger/job.js';
import { INT } from '../../../glsl/types.js';
import type { Database } from '../database.js';
import type { Need } from '../language/needs.js';
import { quoted } from '../sql.js';
import type { Batch, Column } from '../types.js';
import type { CallRow } from './calls.js';
import { CALL_KEYS, TABLES, type StoreName, type TableName } from './catalog.js';
import { FragmentReader } from './fragments.js';
import { unsteady } from './layers.js';
import { PixelReader } from './pixels.js';
import { primitiveReader } from './primitives.js';
import { counting, type OpenDraw, type Pass, type Reader, type Resolution } from './reader.js';
import { texelReader } from './texels.js';
import { vertexReader } from './vertices.js';

const READERS: Readonly<Record<StoreName, (draw: OpenDraw) => Promise<Reader>>> = {
  primitives: primitiveReader,
  vertices: vertexReader,
  fragments: FragmentReader.open,
  pixels: PixelReader.open,
  texels: texelReader,
};

/** A row's entry, and its place in that. The parts are matched by these. No variable can have their names. */
const PLACE: readonly Column[] = ['$entry', '$row'].map((name) => ({ name, type: INT }));

/** A table of DuckDB's with some columns of some draws. Draws that were asked the same, and have the same types, share one. */
export interface Part {
  readonly table: string;
  readonly columns: readonly Column[];
}

export function storedName(part: Part, name: string): string {
  return `c${part.columns.findIndex((column) => column.name === name)}`;
}

export function isCallKey(name: string): boolean {
  return CALL_KEYS.some((key) => key.toLowerCase() === name.toLowerCase());
}

export type TableNeeds = readonly (readonly [TableName, Need])[];

/** What is known of one draw's rows in one store. */
export class Entry {
  readonly parts = new Map<string, Part>();
  readonly names = new Map<TableName, { usual: string[]; others: string[] }>();
  readonly notes = new Set<string>();
  rowCount: number | undefined;
  /** Unset for the canvas or the window. */
  framebuffer: string | undefined;
  private readonly resolved = new Map<string, Resolution>();

  constructor(readonly id: number) {}

  resolution(table: TableName, name: string): Resolution {
    return this.resolved.get(`${table} ${name}`);
  }

  /** The keys, the columns of `*`, and those that are named. */
  pathsOf(table: TableName, { paths, hasStar }: Need): (readonly string[])[] {
    const usual = hasStar ? (this.names.get(table)?.usual ?? []) : [];
    return [
      ...[...TABLES[table].keys.map(({ name }) => name), ...usual].map((name) => [name]),
      ...paths.filter(([first]) => !isCallKey(first)),
    ];
  }

  has(needs: TableNeeds): boolean {
    const isRead = (table: TableName, path: readonly string[]): boolean => {
      const name = path.find(
        (one) => !this.resolved.has(`${table} ${one}`) || typeof this.resolution(table, one) === 'object',
      );
      const column = name && this.resolution(table, name);
      return name === undefined || (typeof column === 'object' && this.parts.has(column.name));
    };
    return needs.every(
      ([table, need]) => this.names.has(table) && this.pathsOf(table, need).every((path) => isRead(table, path)),
    );
  }

  /** Gives the columns that are still to be read. */
  async resolve(reader: Reader, needs: TableNeeds): Promise<Column[]> {
    const missing = new Map<string, Column>();
    for (const [table, need] of needs) {
      if (!this.names.has(table)) this.names.set(table, await reader.names(table));
      for (const path of this.pathsOf(table, need)) {
        for (const name of path) {
          const column = await reader.resolve(table, name);
          this.resolved.set(`${table} ${name}`, column);
          if (typeof column !== 'object') continue;
          if (!this.parts.has(column.name)) missing.set(column.name, column);
          break;
        }
      }
    }
    return [...missing.values()];
  }
}

export interface Fetching {
  readonly passes: readonly Pass[];
  run(job: Job): Promise<((host: Host) => Promise<void>) | undefined>;
}

/** Stores may share a database. */
let parts = 0;

export class DrawStore {
  private readonly entries = new Map<string, Entry>();
  private readonly parts = new Map<string, Part>();

  constructor(private readonly database: Database) {}

  entry(store: StoreName, { stateID }: CallRow): Entry {
    const key = `${store} ${stateID}`;
    return this.entries.get(key) ?? this.entries.set(key, new Entry(this.entries.size)).get(key)!;
  }

  async forget(): Promise<void> {
    const tables = [...this.parts.values()].map(({ table }) => table);
    this.entries.clear();
    this.parts.clear();
    for (const table of tables) await this.database.runAnyway(`DROP TABLE IF EXISTS ${quoted(table)}`);
  }

  /** Plans the passes for what the draw still lacks. */
  async prepare(store: StoreName, call: CallRow, draw: OpenDraw, needs: TableNeeds): Promise<Fetching | undefined> {
    const entry = this.entry(store, call);
    entry.framebuffer = (draw.target.draw as Partial<ApplicationDraw>).details?.framebuffer;
    const reader = await READERS[store](draw);
    const columns = await entry.resolve(reader, needs);
    if (columns.length === 0) return undefined;
    const plan = reader.plan(columns);
    const run: Fetching['run'] = async (job) => {
      const part = await this.partFor(store, columns);
      const keep = async (batches: AsyncIterable<Batch>): Promise<void> => {
        await this.fill(part, entry, batches);
        for (const note of reader.notes) entry.notes.add(note);
      };
      const { afterwards } = plan;
      if (!afterwards) return void (await keep(plan.batches(job)));
      await plan.batches(job)[Symbol.asyncIterator]().next();
      return (host) => keep(afterwards(host));
    };
    return { passes: plan.passes, run };
  }

  private async partFor(store: StoreName, columns: readonly Column[]): Promise<Part> {
    const key = JSON.stringify([store, columns.map(({ name, type }) => [name, type.name])]);
    if (!this.parts.has(key)) {
      const part = { table: `$part ${++parts}`, columns };
      const names = ['entry', 'row', ...columns.map(({ name }) => storedName(part, name))];
      await this.database.create(part.table, [...PLACE, ...columns], names);
      this.parts.set(key, part);
    }
    return this.parts.get(key)!;
  }

  /** All of a draw's rows are kept, or none. */
  private async fill(part: Part, entry: Entry, batches: AsyncIterable<Batch>): Promise<void> {
    const { database } = this;
    let rows = 0;
    try {
      for await (const { count, cells } of batches) {
        const own = [new Int32Array(count).fill(entry.id), counting(rows, count)];
        const all = new Map([...cells, ...PLACE.map(({ name }, at) => [name, { channels: [own[at]] }] as const)]);
        await database.append(part.table, [...PLACE, ...part.columns], { count, cells: all });
        rows += count;
      }
      if ((entry.rowCount ??= rows) !== rows) throw unsteady();
    } catch (error) {
      await database.runAnyway(`DELETE FROM ${quoted(part.table)} WHERE entry = ${entry.id}`);
      throw error;
    }
    for (const { name } of part.columns) entry.parts.set(name, part);
  }
}
