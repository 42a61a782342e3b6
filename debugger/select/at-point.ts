import { OUTCOMES } from '../../glsl-instrument/question.js';
import type { Run } from '../../host-agent/protocol.js';
import type { Invocation } from '../draw.js';
import type { StageReplayer } from '../stage-replayer.js';
import type { Goal } from './goal.js';
import type { Point } from './tiles.js';

/** More fragments than this at one pixel are not told apart: the last drawn are kept. */
const MOST_FRAGMENTS = 256;

export interface Candidate {
  readonly invocation: Invocation;
  readonly meetsGoal: boolean;
  readonly isRunaway: boolean;
  /** Whether another primitive's fragment ends up in the picture instead. */
  readonly isHidden: boolean;
}

/** The invocation to debug at a point: one that meets a goal if any does, and the one in front among those. */
export async function invocationAt(
  stage: StageReplayer,
  point: Point,
  goals: readonly Goal[],
): Promise<Candidate | undefined> {
  const invocations: Invocation[] =
    stage.stage === 'vertex'
      ? [{ stage: 'vertex', index: point[0] }]
      : (await primitivesAt(stage, point, goals[0])).map((primitive) => ({
          stage: 'fragment',
          pixel: point,
          primitive,
        }));
  const candidates = await Promise.all(
    invocations.map(async (invocation) => {
      const area = stage.areaOf(invocation);
      const verdicts = await Promise.all(
        goals.map(({ program, search }) => stage.ask(program, area, { part: 'verdict', search })),
      );
      const [outcome, , depth] = verdicts[0];
      return { invocation, outcome, depth, meetsGoal: verdicts.some(([, isMatch]) => isMatch !== 0) };
    }),
  );
  // The depth test keeps the first of equal depths; without it, the last drawn stays.
  const frontToBack = stage.draw.depthTest ? candidates.sort((a, b) => a.depth - b.depth) : candidates.reverse();
  const chosen =
    frontToBack.find(({ meetsGoal }) => meetsGoal) ??
    frontToBack.find(({ outcome }) => outcome === OUTCOMES.runaway) ??
    frontToBack.at(0);
  if (!chosen) return undefined;
  const isHidden = frontToBack
    .slice(0, frontToBack.indexOf(chosen))
    .some(({ outcome }) => outcome !== OUTCOMES.discarded);
  return {
    invocation: chosen.invocation,
    meetsGoal: chosen.meetsGoal,
    isRunaway: chosen.outcome === OUTCOMES.runaway,
    isHidden,
  };
}

/** The primitives that cover a pixel, in drawing order, found by halving the draw. */
async function primitivesAt(stage: StageReplayer, [x, y]: Point, { program }: Goal): Promise<number[]> {
  const covers = async (primitives: Run): Promise<boolean> => {
    const area = stage.fragments({ x, y, width: 1, height: 1 }, { primitives });
    return (await stage.ask(program, area, { part: 'verdict', loopLimit: 0 }))[0] !== OUTCOMES.absent;
  };
  let runs: Run[] = [{ first: 0, count: stage.draw.primitiveCount }];
  do {
    const halves = runs
      .flatMap(({ first, count }) => [
        { first, count: count >> 1 },
        { first: first + (count >> 1), count: count - (count >> 1) },
      ])
      .filter(({ count }) => count > 0);
    const covering = await Promise.all(halves.map(covers));
    runs = halves.filter((_, index) => covering[index]).slice(-MOST_FRAGMENTS);
  } while (runs.some(({ count }) => count > 1));
  return runs.map(({ first }) => first);
}
