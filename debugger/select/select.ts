import type { Breakpoint } from '../breakpoints/breakpoint.js';
import { DebugError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import type { StageReplayer } from '../stage-replayer.js';
import { invocationAt, invocationsAt, type Candidate } from './at-point.js';
import { anyInvocation, hitting } from './goal.js';
import { findInvocation } from './search.js';
import type { Point } from './tiles.js';
import { describeInvocation, type Invocation } from '../draw.js';
import type { Job } from '../job.js';

export type Choice = Pick<LaunchConfig, 'pixel' | 'invocation'>;

/** The point that the launch fields name, if they name one. Throws if there is no invocation there. */
export async function chosenPoint(stage: StageReplayer, { pixel, invocation }: Choice): Promise<Point | undefined> {
  const { size, vertexCount } = stage.draw;
  if (stage.stage === 'vertex') {
    if (invocation === undefined || invocation < vertexCount)
      return invocation === undefined ? undefined : [invocation, 0];
    throw new DebugError(
      `There is no vertex ${invocation}: the mesh has ${vertexCount}. Give "invocation" a number from 0 to ${vertexCount - 1}.`,
    );
  }
  if (!pixel) return undefined;
  const name = `pixel (${pixel.join(', ')})`;
  if (pixel[0] >= size[0] || pixel[1] >= size[1]) {
    throw new DebugError(
      `The ${name} is outside the frame of ${size.join('×')}. Change "pixel" or "size"; pixels count from 0.`,
    );
  }
  if (await invocationAt(stage, pixel, [anyInvocation(stage)])) return pixel;
  throw new DebugError(
    `Nothing covers ${name}, so the fragment shader does not run there. Choose another "pixel", or leave it out to have one found.`,
  );
}

/** Prefers an invocation that stops at a breakpoint, then one that prints a logpoint, then any. */
export async function selectInvocation(
  stage: StageReplayer,
  point: Point | undefined,
  breakpoints: readonly Breakpoint[],
  job?: Job,
): Promise<Candidate> {
  const stopping = breakpoints.filter(({ logMessage }) => logMessage === undefined);
  const goals = (stopping.length > 0 ? stopping : breakpoints).map(hitting);
  const search = (wanted: typeof goals): Promise<Candidate | undefined> =>
    point ? invocationAt(stage, point, wanted) : findInvocation(stage, wanted, job);
  const hit = goals.length > 0 ? await search(goals) : undefined;
  if (hit) return hit;
  const any = await search([anyInvocation(stage)]);
  if (any) return { ...any, meetsGoal: goals.length === 0 };
  throw new DebugError(
    'Nothing covers any pixel, so the fragment shader never runs. Check "mesh" and the matrices, or debug with "stage": "vertex".',
  );
}

export function describeSelection({ draw }: StageReplayer, { invocation, isHidden }: Candidate): string {
  const name = describeInvocation(invocation);
  if (invocation.stage === 'vertex' || draw.primitiveCount <= 2) return name;
  return `${name} of primitive ${invocation.primitive}${isHidden ? ', whose fragment is not in the picture' : ''}`;
}

/** The same invocation in a new draw, else another at its pixel, else the one nearest the centre. */
export async function counterpartOf(stage: StageReplayer, old: Invocation): Promise<Invocation> {
  if (old.stage === 'vertex') return { ...old, index: Math.min(old.index, stage.draw.vertexCount - 1) };
  const candidates = await invocationsAt(stage, old.pixel, [anyInvocation(stage)]);
  const same = candidates.find(
    ({ invocation }) => invocation.stage === 'fragment' && invocation.primitive === old.primitive,
  );
  return (same ?? candidates.at(0) ?? (await selectInvocation(stage, undefined, []))).invocation;
}
