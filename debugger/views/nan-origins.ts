import { Events } from '../run/events.js';
import type { Invocation } from '../draw.js';
import { placeOf, type Place } from '../errors.js';
import type { Job } from '../job.js';
import { faultAt, faultFinder, sourceText, type Fault } from '../run/faults.js';
import { Run } from '../run/run.js';
import { invocationAt } from '../select/at-point.js';
import { distanceOf, type Point } from '../select/tiles.js';
import type { StageReplayer } from '../stage-replayer.js';
import { faultStop, type Stop } from '../stop.js';
import { scan } from './scan.js';
import { paste, STATUS, type Sheet } from './sheet.js';
import { wholeRegion } from './survey.js';

/** Operands cost a compile for each origin, so only the commonest get them. */
const MOST_EXPLAINED = 12;

export interface NanOrigin extends Partial<Pick<Fault, 'operands' | 'result'>> {
  readonly place: Place;
  readonly expression: string;
  readonly invocations: number;
  /** The one nearest the centre. The operands are its. */
  readonly example: Invocation;
}

export interface NanOrigins {
  /** Commonest first. */
  readonly origins: readonly NanOrigin[];
  /** For each invocation, the number of its origin in that list, from 1. One that has none does not "reach". */
  readonly sheet: Sheet;
}

/** In each invocation, the first operation whose result holds a NaN or an infinity. */
export async function nanOrigins(stage: StageReplayer, job: Job = {}): Promise<NanOrigins> {
  const finder = faultFinder(stage, 'non-finite');
  const program = finder.asTable();
  const search = Events.of(finder).search(1);
  const region = wholeRegion(stage);
  const status = new Uint8Array(region.width * region.height);
  const ids = new Int32Array(status.length);
  const found = new Map<number, { invocations: number; point: Point; distance: number }>();
  for await (const { tile, status: reached, columns } of scan(
    stage,
    { program, search },
    job,
    'Looking for NaN and infinity',
  )) {
    paste(status, region, reached, tile.region);
    paste(ids, region, columns[1], tile.region);
    reached.forEach((code, index) => {
      if (code !== STATUS.reached) return;
      const point = tile.point(index);
      const here = { invocations: 0, point, distance: distanceOf(stage, point) };
      const before = found.get(columns[1][index]) ?? here;
      found.set(columns[1][index], {
        ...(here.distance < before.distance ? here : before),
        invocations: before.invocations + 1,
      });
    });
  }

  const commonestFirst = [...found].sort(([a, x], [b, y]) => y.invocations - x.invocations || a - b);
  const origins: NanOrigin[] = [];
  for (const [id, { invocations, point }] of commonestFirst) {
    job.signal?.throwIfAborted();
    const { node } = finder.checks[id];
    const { invocation: example } = (await invocationAt(stage, point, [{ program: finder, search }]))!;
    const { operands, result } =
      origins.length < MOST_EXPLAINED
        ? (await stopAtNanOrigin(new Run(stage, example))).fault!
        : ({} as Partial<Fault>);
    const place = placeOf(node.span!) ?? { path: stage.marked.shader.source.files[0].path, line: 1 };
    origins.push({ place, expression: sourceText(node), invocations, example, operands, result });
  }
  const numbers = new Map(commonestFirst.map(([id], index) => [id, index + 1]));
  const series = [
    { name: 'origin', type: { name: 'int', scalar: 'int' }, channels: [ids.map((id) => numbers.get(id) ?? 0)] },
  ] as const;
  return { origins, sheet: { region, status, series } };
}

/** For an invocation that has a NaN or an infinity. */
export async function stopAtNanOrigin(run: Run): Promise<Stop> {
  const step = await Events.of(faultFinder(run.stage, 'non-finite')).nth(run.replayer, 1);
  return faultStop(await faultAt(run, 'non-finite', step!));
}
