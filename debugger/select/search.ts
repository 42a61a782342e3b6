import { OUTCOMES, type Question } from '../../glsl-instrument/question.js';
import type { Area } from '../../host-agent/protocol.js';
import type { StageReplayer } from '../stage-replayer.js';
import { invocationAt, type Candidate } from './at-point.js';
import type { Goal } from './goal.js';
import { asSeen, centreOf, distanceOf, pointTile, tilesOf, type Point, type Tile } from './tiles.js';

/** A search starts with few iterations and allows more as invocations need them, or an endless loop would take hours. */
const FIRST_LOOP_LIMIT = 2_000;
const LOOP_LIMIT_GROWTH = 8;

export type Progress = (fraction: number) => void;

/** The invocation nearest the centre that meets a goal. One that is in the picture goes before any that is hidden. */
export async function findInvocation(
  stage: StageReplayer,
  goals: readonly Goal[],
  progress?: Progress,
): Promise<Candidate | undefined> {
  const search = new FrameSearch(stage, goals);
  const tiles = [pointTile(stage, centreOf(stage)), ...tilesOf(stage)];
  const nearer = (a: Point | undefined, b: Point | undefined): Point | undefined =>
    a && b ? (distanceOf(stage, b) < distanceOf(stage, a) ? b : a) : (a ?? b);
  let seen: Point | undefined;
  let hidden: Point | undefined;
  for (const [index, tile] of tiles.entries()) {
    if (seen && tile.distance >= distanceOf(stage, seen)) break;
    if (index > 0) progress?.(index / tiles.length);
    const any = await search.nearest(tile, tile.area, 'allButMatches');
    if (any && !search.runaway) seen = nearer(seen, await search.nearest(tile, asSeen(tile.area), 'asShader'));
    hidden = nearer(hidden, any);
    if (search.runaway) return search.runaway;
  }
  const point = seen ?? hidden;
  return point && invocationAt(stage, point, goals);
}

class FrameSearch {
  /** Set once an invocation is known to pass the real loop limit. That ends the search. */
  runaway: Candidate | undefined;
  private loopLimit: number;

  constructor(
    private readonly stage: StageReplayer,
    private readonly goals: readonly Goal[],
  ) {
    this.loopLimit = Math.min(FIRST_LOOP_LIMIT, stage.loopLimit);
  }

  async nearest(tile: Tile, area: Area, filter: Question['filter']): Promise<Point | undefined> {
    const { stage, goals } = this;
    for (;;) {
      const { loopLimit } = this;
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
      this.loopLimit = Math.min(loopLimit * LOOP_LIMIT_GROWTH, stage.loopLimit);
    }
  }
}
