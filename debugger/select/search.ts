import { OUTCOMES, type Question } from '../../glsl-instrument/question.js';
import type { Area } from '../../host-agent/protocol.js';
import type { StageReplayer } from '../stage-replayer.js';
import { invocationAt, type Candidate } from './at-point.js';
import type { Goal } from './goal.js';
import { asSeen, centreOf, distanceOf, pointTile, tilesOf, type Point, type Tile } from './tiles.js';
import type { Job } from '../job.js';

/** The invocation nearest the centre that meets a goal. One that is in the picture goes before any that is hidden. */
export async function findInvocation(
  stage: StageReplayer,
  goals: readonly Goal[],
  job: Job = {},
): Promise<Candidate | undefined> {
  if (stage.count === 0 || (stage.stage === 'fragment' && !stage.draw.rasterizes)) return undefined;
  const search = new FrameSearch(stage, goals);
  const tiles = [pointTile(stage, centreOf(stage)), ...tilesOf(stage)];
  const nearer = (a: Point | undefined, b: Point | undefined): Point | undefined =>
    a && b ? (distanceOf(stage, b) < distanceOf(stage, a) ? b : a) : (a ?? b);
  let seen: Point | undefined;
  let hidden: Point | undefined;
  for (const [index, tile] of tiles.entries()) {
    if (seen && tile.distance >= distanceOf(stage, seen)) break;
    job.signal?.throwIfAborted();
    if (index > 0) job.progress?.(index / tiles.length, 'Searching the invocations');
    const any = await search.nearest(tile, tile.area, 'allButMatches');
    if (any && !search.runaway) seen = nearer(seen, await search.nearest(tile, asSeen(stage, tile.area), 'asShader'));
    hidden = nearer(hidden, any);
    if (search.runaway) return search.runaway;
  }
  const point = seen ?? hidden;
  return point && invocationAt(stage, point, goals);
}

class FrameSearch {
  /** Set once an invocation is known to pass the real loop limit. That ends the search. */
  runaway: Candidate | undefined;

  constructor(
    private readonly stage: StageReplayer,
    private readonly goals: readonly Goal[],
  ) {}

  async nearest(tile: Tile, area: Area, filter: Question['filter']): Promise<Point | undefined> {
    const { stage, goals } = this;
    for (;;) {
      const loopLimit = stage.frameBudget.limit;
      const verdicts = await Promise.all(
        goals.map(({ program, search }) => stage.ask(program, area, { part: 'verdict', search, filter, loopLimit })),
      );
      let best: { point: Point; distance: number; isMatch: boolean } | undefined;
      for (let index = 0; index * 4 < verdicts[0].length; index++) {
        const isMatch = verdicts.some((verdict) => verdict[index * 4 + 1] !== 0);
        if (!isMatch && !verdicts.some((verdict) => verdict[index * 4] === OUTCOMES.runaway)) continue;
        const point = tile.point(index);
        const distance = distanceOf(stage, point);
        if (!best || distance < best.distance) best = { point, distance, isMatch };
      }
      if (!best || best.isMatch) return best?.point;

      const candidate = await invocationAt(stage, best.point, goals);
      if (candidate?.isRunaway) this.runaway = candidate;
      if (candidate?.isRunaway || candidate?.meetsGoal || loopLimit === stage.loopLimit) return best.point;
      stage.frameBudget.exceeded(loopLimit, false);
    }
  }
}
