import { describeInvocation } from './draw.js';
import { errorAt, placeOf, type DebugError } from './errors.js';
import type { Moment } from './run/moment.js';
import { Run } from './run/run.js';
import { runawayOnly } from './select/goal.js';
import { findInvocation } from './select/search.js';
import type { StageReplayer } from './stage-replayer.js';
import { evidentlyEndsWithin } from '../glsl-instrument/evidently-finite.js';

/** Blames the loop that has run the most iterations: the limit may well be passed inside a harmless inner one. */
export async function runawayError(last: Moment): Promise<DebugError> {
  const { stage, invocation } = last.replayer;
  const iterations = (await last.iterations()).flat();
  const loops = last.frames.flatMap(({ site }) => site.loops);
  const culprit = loops[iterations.indexOf(Math.max(...iterations))] as (typeof loops)[number] | undefined;
  return errorAt(
    placeOf((culprit?.entry ?? last.step.site).origin.span),
    `this ${culprit ? `${culprit.form} loop` : 'loop'} had not ended when ${describeInvocation(invocation)} reached the ` +
      `loopLimit of ${stage.loopLimit} iterations. If it is not endless, raise "loopLimit".`,
  );
}

/** Must pass before a stage runs without its guards, as an endless loop would hang the GPU. */
export async function expectNoRunaway(stage: StageReplayer): Promise<void> {
  if (evidentlyEndsWithin(stage.marked, stage.loopLimit)) return;
  const found = await findInvocation(stage, [runawayOnly(stage)]);
  if (!found) return;
  const run = new Run(stage, found.invocation);
  throw await runawayError(await run.moment(await run.timeline.last()));
}
