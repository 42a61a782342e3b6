import { BOOL } from '../../glsl/types.js';
import { DebugError, HostError } from '../errors.js';
import { evaluate } from '../run/evaluate.js';
import type { Run } from '../run/run.js';
import type { Step } from '../run/timeline.js';
import type { Breakpoint } from './breakpoint.js';

/** The step of the first hit that counts after `after`. */
async function nextEvent({ replayer }: Run, { events, hits }: Breakpoint, after: number): Promise<number | undefined> {
  if (!hits) return events.nth(replayer, 1, { after });
  const wanted = hits.next(await events.count(replayer, { until: after + 1 }));
  return wanted && events.nth(replayer, wanted);
}

async function previousEvent(
  { replayer }: Run,
  { events, hits }: Breakpoint,
  until: number,
): Promise<number | undefined> {
  if (!hits) return events.last(replayer, { until });
  const wanted = hits.previous(await events.count(replayer, { until }));
  return wanted && events.nth(replayer, wanted);
}

/** The number of the next step at which a breakpoint stops. A data breakpoint stops once the write is done. */
export async function nextHit(
  run: Run,
  breakpoint: Breakpoint,
  after: number,
  signal?: AbortSignal,
): Promise<number | undefined> {
  if (breakpoint.target.kind !== 'data') return nextEvent(run, breakpoint, after);
  for (let from = after; ;) {
    const write = await nextEvent(run, breakpoint, from - 1);
    const stop = write === undefined ? undefined : await run.timeline.after(write);
    if (!stop || signal?.aborted || (await holdsAt(run, breakpoint, stop))) return stop?.number;
    from = stop.number;
  }
}

export async function previousHit(
  run: Run,
  breakpoint: Breakpoint,
  before: Step,
  signal?: AbortSignal,
): Promise<number | undefined> {
  if (breakpoint.target.kind !== 'data') return previousEvent(run, breakpoint, before.number);
  for (let from = before; ;) {
    const previous = await run.timeline.before(from);
    const write = previous && (await previousEvent(run, breakpoint, previous.number));
    const stop = write === undefined ? undefined : await run.timeline.after(write);
    if (!stop || signal?.aborted || (await holdsAt(run, breakpoint, stop))) return stop?.number;
    from = stop;
  }
}

/** A condition that cannot be evaluated stops the run, since passing over the write could hide it. */
async function holdsAt(run: Run, { condition }: Breakpoint, step: Step): Promise<boolean> {
  if (!condition) return true;
  const moment = await run.moment(step);
  for (let frame = moment.frames.length - 1; frame >= 0; frame--) {
    try {
      const value = await evaluate(moment, condition, frame);
      return value.type !== BOOL || (await value.numbers())[0] !== 0;
    } catch (error) {
      if (!(error instanceof DebugError) || error instanceof HostError) throw error;
    }
  }
  return true;
}
