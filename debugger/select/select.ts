import type { Breakpoint } from '../breakpoints/breakpoint.js';
import { DebugError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import type { StageReplayer } from '../stage-replayer.js';
import { invocationAt, invocationsAt, type Candidate } from './at-point.js';
import { anyInvocation, hitting, type Goal } from './goal.js';
import { findInvocation } from './search.js';
import type { Point } from './tiles.js';
import { describeInvocation, type Invocation } from '../draw.js';
import type { Job } from '../job.js';
import { stageName } from '../../glsl/dialect.js';

/** The draw has no invocation of the kind that was asked for. */
export class NoInvocation extends DebugError {}

export type Choice = Pick<LaunchConfig, 'pixel' | 'invocation'>;

/** The point that the launch fields name, if they name one. Throws if there is no invocation there. */
export async function chosenPoint(stage: StageReplayer, { pixel, invocation }: Choice): Promise<Point | undefined> {
  const { size } = stage.draw;
  if (stage.stage !== 'fragment')
    return invocation === undefined ? undefined : [await chosenIndex(stage, [invocation].flat()), 0];
  if (!pixel) return undefined;
  const name = `pixel (${pixel.join(', ')})`;
  if (pixel[0] >= size[0] || pixel[1] >= size[1]) {
    throw new NoInvocation(
      `The ${name} is outside the frame of ${size.join('×')}. Change "pixel" or "size"; pixels count from 0.`,
    );
  }
  if (await invocationAt(stage, pixel, [anyInvocation(stage)])) return pixel;
  throw new NoInvocation(
    `Nothing covers ${name}, so the fragment shader does not run there. Choose another "pixel", or leave it out to have one found.`,
  );
}

async function chosenIndex(
  { stage, draw, numbering, count }: StageReplayer,
  numbers: readonly number[],
): Promise<number> {
  const ranges = numbering.ranges(count);
  if (numbers.some((number, at) => number >= (ranges[at] ?? 1))) {
    const last = ranges.slice(0, stage === 'compute' ? 3 : numbers.length).map((range) => range - 1);
    const [given, has, wanted] =
      last.length === 1
        ? [numbers[0], `the draw has ${ranges[0]}`, `a number from 0 to ${last[0]}`]
        : [`(${numbers.join(', ')})`, `there are ${ranges.join('×')}`, `numbers up to [${last.join(', ')}]`];
    throw new NoInvocation(`There is no ${numbering.noun} ${given}: ${has}. Give "invocation" ${wanted}.`);
  }
  const index = numbering.indexOf(numbers);
  if (stage === 'vertex' && !(await draw.host.ask('vertex', { draw: draw.id, index })).isUsed)
    throw new NoInvocation(`No index of this draw names vertex ${index}, so the vertex shader does not run for it.`);
  return index;
}

function search(
  stage: StageReplayer,
  point: Point | undefined,
  goals: readonly Goal[],
  job?: Job,
): Promise<Candidate | undefined> {
  return point ? invocationAt(stage, point, goals) : findInvocation(stage, goals, job);
}

/** Looks for one that stops at a breakpoint, or if none stops, for one that prints a logpoint. */
export async function findHit(
  stage: StageReplayer,
  point: Point | undefined,
  breakpoints: readonly Breakpoint[],
  job?: Job,
): Promise<Candidate | undefined> {
  const stopping = breakpoints.filter(({ logMessage }) => logMessage === undefined);
  const goals = (stopping.length > 0 ? stopping : breakpoints).map(hitting);
  return goals.length > 0 ? search(stage, point, goals, job) : undefined;
}

/** Prefers an invocation that hits a breakpoint. */
export async function selectInvocation(
  stage: StageReplayer,
  point: Point | undefined,
  breakpoints: readonly Breakpoint[],
  job?: Job,
): Promise<Candidate> {
  const hit = await findHit(stage, point, breakpoints, job);
  if (hit) return hit;
  const any = await search(stage, point, [anyInvocation(stage)], job);
  if (any) return { ...any, meetsGoal: breakpoints.length === 0 };
  throw new NoInvocation(
    stage.stage !== 'fragment'
      ? stage.stage === 'vertex'
        ? 'This draw has no vertices.'
        : `The ${stageName(stage.stage)} shader never runs: there is no ${stage.numbering.noun}.`
      : 'Nothing covers any pixel, so the fragment shader never runs. Check the mesh and the matrices, or debug with "stage": "vertex".',
  );
}

export async function describeSelection({ draw }: StageReplayer, { invocation, isHidden }: Candidate): Promise<string> {
  const name = describeInvocation(invocation);
  if (invocation.stage === 'vertex') {
    const { vertexId, instance, part } = await draw.host.ask('vertex', { draw: draw.id, index: invocation.index });
    const whose = [
      `index ${vertexId}`,
      instance > 0 && `instance ${instance}`,
      part > 0 && `part ${part} of the multi-draw`,
    ];
    return vertexId === invocation.index && instance + part === 0
      ? name
      : `${name} (${whose.filter(Boolean).join(', ')})`;
  }
  if (invocation.stage !== 'fragment' || (draw.primitiveCount <= 2 && !isHidden)) return name;
  return `${name} of primitive ${invocation.primitive}${isHidden ? ', whose fragment is not in the picture' : ''}`;
}

/** The same invocation in a new draw, else another at its pixel, else the one nearest the centre. */
export async function counterpartOf(stage: StageReplayer, old: Invocation): Promise<Invocation> {
  if (old.stage !== 'fragment') return stage.numbered(Math.min(old.index, stage.count - 1));
  const candidates = await invocationsAt(stage, old.pixel, [anyInvocation(stage)]);
  const same = candidates.find(
    ({ invocation }) => invocation.stage === 'fragment' && invocation.primitive === old.primitive,
  );
  return (same ?? candidates.at(0) ?? (await selectInvocation(stage, undefined, []))).invocation;
}
