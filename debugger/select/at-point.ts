import { OUTCOMES } from '../../glsl-instrument/question.js';
import type { Run } from '../../host-agent/protocol.js';
import type { Invocation } from '../draw.js';
import type { StageReplayer } from '../stage-replayer.js';
import type { Goal } from './goal.js';
import { asSeen, type Point } from './tiles.js';
import type { Site } from '../../glsl-instrument/sites.js';
import { Events } from '../run/events.js';
import { DebugError } from '../errors.js';

/** More fragments than this at one pixel are not told apart: the last drawn are kept. */
const MOST_FRAGMENTS = 256;

export interface Candidate {
  readonly invocation: Invocation;
  readonly meetsGoal: boolean;
  readonly isRunaway: boolean;
  readonly isDiscarded: boolean;
  readonly depth: number;
  /** Whether it fails a test, or another primitive's fragment ends up in the picture instead. */
  readonly isHidden: boolean;
}

/** All invocations at a point, front to back. */
export async function invocationsAt(stage: StageReplayer, point: Point, goals: readonly Goal[]): Promise<Candidate[]> {
  const invocations: Invocation[] =
    stage.stage !== 'fragment'
      ? [stage.numbered(point[0])]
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
      const [tested] =
        stage.draw.hasOverlaps && stage.stage === 'fragment'
          ? await stage.ask(goals[0].program, asSeen(stage, area), { part: 'verdict' })
          : [outcome];
      const meetsGoal = verdicts.some(([, isMatch]) => isMatch !== 0);
      return {
        invocation,
        depth,
        meetsGoal,
        isRunaway: outcome === OUTCOMES.runaway,
        isDiscarded: outcome === OUTCOMES.discarded,
        isRejected: tested === OUTCOMES.absent,
      };
    }),
  );
  // Where depth does not decide, the last drawn stays.
  const { sign, tiesGoToFirst } = stage.tests.depth ? stage.draw.depthOrder : { sign: 0, tiesGoToFirst: false };
  const frontToBack = (tiesGoToFirst ? candidates : candidates.reverse()).sort(
    (a, b) => Number(a.isRejected) - Number(b.isRejected) || sign * (a.depth - b.depth),
  );
  const shown = frontToBack.findIndex(({ isDiscarded }) => !isDiscarded);
  return frontToBack.map(({ isRejected, ...candidate }, index) => ({
    ...candidate,
    isHidden: isRejected || (shown >= 0 && index > shown),
  }));
}

/** The invocation to debug at a point: one that meets a goal if any does, and the one in front among those. */
export async function invocationAt(
  stage: StageReplayer,
  point: Point,
  goals: readonly Goal[],
): Promise<Candidate | undefined> {
  const candidates = await invocationsAt(stage, point, goals);
  return (
    candidates.find(({ meetsGoal }) => meetsGoal) ?? candidates.find(({ isRunaway }) => isRunaway) ?? candidates.at(0)
  );
}

/** The invocation that a view shows at a point. One that discards counts only if it first comes to the view's `site`. */
export async function invocationShown(stage: StageReplayer, point: Point, site?: Site): Promise<Invocation> {
  const candidates = await invocationsAt(stage, point, [
    { program: stage.stepper, search: site && Events.at(site, stage).search(1) },
  ]);
  if (candidates.length === 0)
    throw new DebugError(`Nothing covers pixel (${point.join(', ')}), so the fragment shader does not run there.`);
  return (candidates.find(({ meetsGoal, isDiscarded }) => meetsGoal || !isDiscarded) ?? candidates[0]).invocation;
}

/** The primitives that cover a pixel, in drawing order, found by halving the draw. */
async function primitivesAt(stage: StageReplayer, [x, y]: Point, { program }: Goal): Promise<number[]> {
  const covers = async (primitives: Run): Promise<boolean> => {
    const area = stage.fragments({ x, y, width: 1, height: 1 }, primitives);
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
