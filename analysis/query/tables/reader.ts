/** What the planner needs of each kind of table: the paper's virtual column drivers. */
import type { Host } from '../../../debugger/hosts/host.js';
import type { Job } from '../../../debugger/job.js';
import type { Target } from '../../../debugger/target.js';
import type { Stage } from '../../../glsl/dialect.js';
import type { Batch, Column } from '../types.js';
import type { TableName } from './catalog.js';

/** A draw that is held. */
export interface OpenDraw {
  readonly target: Target;
  /** The file that a bare line number means, where that is not the stage's first. */
  mainPath(stage: Stage): string | undefined;
  /** Whether the application's own target can be looked at once the draw has run. */
  readonly willRun: boolean;
}

/** A column; or why there is none; or nothing, for a name that means nothing here. */
export type Resolution = Column | string | undefined;

export interface Pass {
  readonly title: string;
  readonly columns: readonly string[];
  /** Such as "2 for each layer". */
  readonly replays: string;
}

export interface ReadingPlan {
  readonly passes: readonly Pass[];
  /** Gives the same rows in the same order, whatever the columns. */
  batches(job: Job): AsyncIterable<Batch>;
  /** The rest of them, where some come only once the draw has run. */
  afterwards?(host: Host): AsyncIterable<Batch>;
}

export interface Reader {
  resolve(table: TableName, name: string): Promise<Resolution>;
  /** Those of `*` beside the keys, and others that can be suggested. */
  names(table: TableName): Promise<{ usual: string[]; others: string[] }>;
  plan(columns: readonly Column[]): ReadingPlan;
  /** What the user must know to read the values rightly. */
  readonly notes: ReadonlySet<string>;
}

export function columnNamed(columns: readonly Column[], name: string): Column | undefined {
  return columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
}

export function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ name }) => name);
}

export function counting(first: number, count: number): Int32Array {
  const numbers = new Int32Array(count);
  for (let at = 0; at < count; at++) numbers[at] = first + at;
  return numbers;
}
