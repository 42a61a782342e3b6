import { buildProbe } from '../../glsl-instrument/probe.js';
import { stagesIn, type Draw } from '../draw.js';
import { Run } from '../run/run.js';
import { expectNoRunaway } from '../runaway.js';
import { anyInvocation } from '../select/goal.js';
import { findInvocation } from '../select/search.js';
import { asSeen, tilesOf } from '../select/tiles.js';
import { StageReplayer } from '../stage-replayer.js';
import { compareWithProbe } from './agreement.js';
import { compareEffects } from './effects.js';
import { compareOutputs, hasFinalOutputs } from './outputs.js';
import type { Job } from '../job.js';
import type { Stage } from '../../glsl/dialect.js';
import { ExactReplayer } from './exact-replayer.js';
import type { Instrumented } from '../../glsl-instrument/channel.js';

/** Where in the run, from its first step to its last, the stepper is compared with a probe. */
const SAMPLED_MOMENTS = [0.5, 1];

export interface VerifyJob extends Job {
  /** Told of each stage that has invocations to compare. */
  compared?(stage: Stage): void;
  /** Told of a stage that differs only while the driver is free to reorder its arithmetic. */
  rounded?(example: string): void;
}

/**
 * Checks that instrumentation changes nothing: the stepper and a probe give the plain shader's outputs at every
 * invocation, and agree with each other along the invocation at the centre. Returns the differences.
 */
export async function verifyDraw(draw: Draw, loopLimit: number, job: VerifyJob = {}): Promise<string[]> {
  const differences: string[] = [];
  // In order, because every replay runs the earlier stages unguarded.
  for (const [name] of stagesIn(draw.stages).filter(([, { isGenerated }]) => !isGenerated)) {
    differences.push(...(await verifyStage(await StageReplayer.open(draw, name, loopLimit), job)));
  }
  return differences;
}

async function verifyStage(stage: StageReplayer, job: VerifyJob = {}): Promise<string[]> {
  await expectNoRunaway(stage);
  const { refusal } = stage.draw.stages[stage.stage]!;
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
  const compare = (on: StageReplayer): Promise<string[]> =>
    hasFinalOutputs(on)
      ? compareAllOutputs(on, programs, job)
      : found
        ? compareEffects(on, programs)
        : Promise.resolve([]);
  const inOutputs = await compare(stage);
  if (inOutputs.length + differences.length === 0 || !stage.marked.shader.dialect.features.native)
    return [...differences, ...inOutputs];

  const exact = ExactReplayer.like(stage);
  const exactRun = found && new Run(exact, found.invocation);
  const lasting = await compare(exact);
  for (const { step } of differences.length > 0 ? moments : [])
    lasting.push(...(await compareWithProbe(exactRun!, await exactRun!.moment(step.number))));
  if (lasting.length === 0) job.rounded?.([...differences, ...inOutputs][0]);
  return lasting;
}

async function compareAllOutputs(
  stage: StageReplayer,
  programs: Readonly<Record<string, Instrumented>>,
  job: Job,
): Promise<string[]> {
  const tiles = tilesOf(stage);
  for (const [index, tile] of tiles.entries()) {
    job.progress?.(index / tiles.length, 'Comparing');
    const inTile = Object.entries(programs).map(async ([name, program]) =>
      (await compareOutputs(stage, program, { ...tile, area: asSeen(stage, tile.area) })).map(
        (text) => `in ${name}, ${text}`,
      ),
    );
    const differences = (await Promise.all(inTile)).flat();
    if (differences.length > 0) return differences;
  }
  return [];
}
