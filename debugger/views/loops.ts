import { textOf } from '../../glsl/source.js';
import { range } from '../../glsl-instrument/build.js';
import {
  buildLoopCensus,
  CENSUS_COLUMNS,
  EXITS,
  KEY_BASE,
  PICKS,
  type LoopCensus,
} from '../../glsl-instrument/loop-census.js';
import type { LoopSites, MarkedShader } from '../../glsl-instrument/sites.js';
import { placeOf, type Place } from '../errors.js';
import type { Job } from '../job.js';
import { distanceOf, type Point } from '../select/tiles.js';
import type { StageReplayer } from '../stage-replayer.js';
import { readTile, scan, type TableTile } from './scan.js';
import { paste, STATUS, type Sheet } from './sheet.js';
import { wholeRegion } from './survey.js';
import type { LoopBar } from './loop-bars.js';

export interface LoopHistogram {
  /** In order, and only those that are not empty. */
  readonly bars: readonly LoopBar[];
  /** Each invocation's iterations, over all its entries. */
  readonly sheet: Sheet;
}

/** In the order of the preprocessed text. */
export function loopsOf({ sites }: MarkedShader): LoopSites[] {
  return sites
    .filter(({ kind }) => kind === 'test')
    .map(({ loops }) => loops.at(-1)!)
    .sort((a, b) => a.entry.origin.position - b.entry.origin.position);
}

export function describeLoop({ entry }: LoopSites): Place & { readonly text: string } {
  return { ...placeOf(entry.origin.span)!, text: textOf(entry.origin.span).replace(/\s+/g, ' ') };
}

export async function loopHistogram(stage: StageReplayer, loop: LoopSites, job: Job = {}): Promise<LoopHistogram> {
  const program = buildLoopCensus(stage.marked, loop);
  const region = wholeRegion(stage);
  const status = new Uint8Array(region.width * region.height);
  const iterations = new Int32Array(status.length);
  const tally = new Tally(stage);
  // WebGL 2 reads all that most loops need in one replay. WebGL 1 needs two for the least that could do.
  const columns = program.table.pagesPerReplay > 1 ? CENSUS_COLUMNS.firstPick : CENSUS_COLUMNS.greatest + 1;
  for await (const first of scan(stage, { program, columns }, job, 'Counting iterations')) {
    const isEnough =
      first.columns.length === CENSUS_COLUMNS.firstPick ||
      first.columns[CENSUS_COLUMNS.entries].every((entries) => entries <= 1);
    const part = isEnough ? first : await readTile(stage, { program, columns: CENSUS_COLUMNS.firstPick }, first.tile);
    const totals =
      part.columns.at(CENSUS_COLUMNS.iterations) ?? part.columns[CENSUS_COLUMNS.greatest].map((key) => key / KEY_BASE);
    paste(status, region, part.status, part.tile.region);
    paste(iterations, region, totals, part.tile.region);
    await countKeys(stage, program, part, tally, job);
  }
  const series = [{ name: 'iterations', type: { name: 'int', scalar: 'int' }, channels: [iterations] }] as const;
  return { bars: tally.bars(), sheet: { region, status, series } };
}

async function countKeys(
  stage: StageReplayer,
  program: LoopCensus,
  { tile, status, columns }: TableTile,
  tally: Tally,
  job: Job,
): Promise<void> {
  const [entries, greatest] = [columns[CENSUS_COLUMNS.entries], columns[CENSUS_COLUMNS.greatest]];
  const least = columns.at(CENSUS_COLUMNS.least) ?? greatest;
  const open: number[] = [];
  status.forEach((code, index) => {
    if (code !== STATUS.reached) return;
    if (least[index] === greatest[index]) tally.add(greatest[index], entries[index], tile.point(index));
    else if (entries[index] === 2)
      for (const key of [least[index], greatest[index]]) tally.add(key, 1, tile.point(index));
    else open.push(index);
  });
  if (open.length === 0) return;

  // Go through the entries, or through the keys that may occur: whichever are fewer.
  const most = (values: ArrayLike<number>, sign: number): number =>
    sign * open.reduce((best, index) => Math.max(best, sign * values[index]), -Infinity);
  const [entryCount, low, high] = [most(entries, 1), most(least, -1), most(greatest, 1)];
  const byKey = ((high - low) / KEY_BASE + 1) * EXITS.length < entryCount;
  const picks = byKey
    ? range(high - low + 1)
        .map((offset) => low + offset)
        .filter((key) => key % KEY_BASE < EXITS.length)
    : range(entryCount).map((entry) => entry + 1);
  for (let start = 0; start < picks.length; start += PICKS) {
    job.signal?.throwIfAborted();
    const asked = picks.slice(start, start + PICKS);
    const uniforms = { [program.picksUniform]: [Number(byKey), ...asked] };
    const answer = await readTile(stage, { program, uniforms, columns: CENSUS_COLUMNS.firstPick + asked.length }, tile);
    asked.forEach((pick, column) => {
      const values = answer.columns[CENSUS_COLUMNS.firstPick + column];
      for (const index of open) {
        if (byKey ? values[index] > 0 : pick <= entries[index])
          tally.add(byKey ? pick : values[index], byKey ? values[index] : 1, tile.point(index));
      }
    });
  }
}

class Tally {
  private readonly byIterations = new Map<number, { counts: number[]; example: Point; distance: number }>();

  constructor(private readonly stage: StageReplayer) {}

  add(key: number, count: number, point: Point): void {
    const iterations = Math.floor(key / KEY_BASE);
    const bar = this.byIterations.get(iterations) ?? { counts: EXITS.map(() => 0), example: point, distance: Infinity };
    if (bar.distance === Infinity) this.byIterations.set(iterations, bar);
    bar.counts[key % KEY_BASE] += count;
    const distance = distanceOf(this.stage, point);
    if (distance < bar.distance) Object.assign(bar, { example: point, distance });
  }

  bars(): LoopBar[] {
    return [...this.byIterations]
      .sort(([a], [b]) => a - b)
      .map(([iterations, { counts, example }]) => ({
        iterations,
        example,
        exits: Object.fromEntries(EXITS.map((exit, index) => [exit, counts[index]])) as LoopBar['exits'],
      }));
  }
}
