import { buildProbe } from '../../glsl-instrument/probe.js';
import type { Draw } from '../draw.js';
import { Run } from '../run/run.js';
import { expectNoRunaway } from '../runaway.js';
import { anyInvocation } from '../select/goal.js';
import { findInvocation } from '../select/search.js';
import { asSeen, tilesOf } from '../select/tiles.js';
import { StageReplayer } from '../stage-replayer.js';
import { compareWithProbe } from './agreement.js';
import { compareOutputs } from './outputs.js';
import type { Job } from '../job.js';
import type { Stage } from '../../glsl/dialect.js';

/** Where in the run, from its first step to its last, the stepper is compared with a probe. */
const SAMPLED_MOMENTS = [0.5, 1];

export interface VerifyJob extends Job {
  /** Told of each stage that has invocations to compare. */
  compared?(stage: Stage): void;
}

/**
 * Checks that instrumentation changes nothing: the stepper and a probe give the plain shader's outputs at every
 * invocation, and agree with each other along the invocation at the centre. Returns the differences.
 */
export async function verifyDraw(draw: Draw, loopLimit: number, job: VerifyJob = {}): Promise<string[]> {
  const differences: string[] = [];
  // The vertex stage goes first, because every replay of the fragment stage runs it unguarded.
  for (const name of (['vertex', 'fragment'] as const).filter((stage) => !draw.stages[stage].isGenerated)) {
    differences.push(...(await verifyStage(new StageReplayer(draw, name, loopLimit), job)));
  }
  return differences;
}

async function verifyStage(stage: StageReplayer, job: VerifyJob = {}): Promise<string[]> {
  await expectNoRunaway(stage);
  const { refusal } = stage.draw.stages[stage.stage];
  if (refusal) throw refusal;
  const found = await findInvocation(stage, [anyInvocation(stage)]);
  if (found) job.compared?.(stage.stage);
  const run = found && new Run(stage, found.invocation);
  const steps = run ? (await run.timeline.last()).number : 0;
  const moments = run
    ? await Promise.all(SAMPLED_MOMENTS.map((fraction) => run.moment(Math.ceil(steps * fraction))))
    : [];
  const differences: string[] = [];
  for (const moment of moments) differences.push(...(await compareWithProbe(run!, moment)));

  const place = moments.at(0)?.place ?? { calls: [], site: stage.marked.sites[0], moment: 'before' };
  const programs = { 'the stepper': stage.stepper, 'a probe': buildProbe(stage.marked, place, []) };
  const tiles = tilesOf(stage);
  for (const [index, tile] of tiles.entries()) {
    job.progress?.(index / tiles.length, 'Comparing');
    const inTile = Object.entries(programs).map(async ([name, program]) =>
      (await compareOutputs(stage, program, { ...tile, area: asSeen(stage, tile.area) })).map(
        (text) => `in ${name}, ${text}`,
      ),
    );
    const inOutputs = (await Promise.all(inTile)).flat();
    if (inOutputs.length > 0) return [...differences, ...inOutputs];
  }
  return differences;
}
