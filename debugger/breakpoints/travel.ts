/** Runs an invocation forwards or backwards until a breakpoint stops it. */
import { placeOf, type Place } from '../errors.js';
import { faultAt } from '../run/faults.js';
import type { Moment } from '../run/moment.js';
import type { Run } from '../run/run.js';
import { faultStop, plainStop, type Stop } from '../stop.js';
import type { Breakpoint } from './breakpoint.js';
import { formatLogMessage } from './log-message.js';
import { nextHit, previousHit } from './next-hit.js';

export interface Journey {
  readonly run: Run;
  readonly breakpoints: readonly Breakpoint[];
  /** Asks for a pause. */
  readonly signal: AbortSignal;
  log(text: string, place: Place | undefined): void;
}

/** Goes to a breakpoint, the destination or the end, whichever comes first, and prints the logpoints on the way. */
export async function runForwards(
  { run, breakpoints, signal, log }: Journey,
  from?: Stop,
  destination?: Moment,
): Promise<Stop> {
  const next = async (breakpoint: Breakpoint, after: number): Promise<number> =>
    (await nextHit(run, breakpoint, after, signal)) ?? Infinity;
  const start = from?.moment.step.number ?? 0;
  // A fault in the current statement is still to come, unless it is what stopped us.
  const startOf = ({ target }: Breakpoint): number =>
    target.kind === 'fault' && from && !from.fault ? start - 1 : start;
  const [last, ...hits] = await Promise.all([
    run.timeline.last(),
    ...breakpoints.map((breakpoint) => next(breakpoint, startOf(breakpoint))),
  ]);
  const limit = destination?.step ?? last;
  for (let step = Math.min(...hits); step <= limit.number; step = Math.min(...hits)) {
    const moment = step === destination?.step.number ? destination : await run.moment(step);
    const reached = breakpoints.filter((_, index) => hits[index] === step);
    for (const { logMessage } of reached) {
      if (logMessage !== undefined)
        log(await formatLogMessage(logMessage, moment), placeOf(moment.step.site.origin.span));
    }
    if (signal.aborted) return plainStop('pause', moment);
    // Arriving by a step at a line that has a breakpoint is still a step.
    const stopping = reached.filter(
      ({ logMessage, target }) => logMessage === undefined && (moment !== destination || target.kind === 'data'),
    );
    if (stopping.length > 0) return stopFor(run, moment, stopping);
    for (const breakpoint of reached) hits[breakpoints.indexOf(breakpoint)] = await next(breakpoint, step);
  }
  return plainStop('step', destination ?? (await run.moment(last)));
}

/** Undefined where no breakpoint comes before. */
export async function runBackwards({ run, breakpoints, signal }: Journey, from: Stop): Promise<Stop | undefined> {
  const stopping = breakpoints.filter(({ logMessage }) => logMessage === undefined);
  const hits = await Promise.all(stopping.map((breakpoint) => previousHit(run, breakpoint, from.moment.step, signal)));
  const latest = Math.max(...hits.map((hit) => hit ?? 0), 0);
  if (latest === 0) return undefined;
  const moment = await run.moment(latest);
  return signal.aborted
    ? plainStop('pause', moment)
    : stopFor(
        run,
        moment,
        stopping.filter((_, index) => hits[index] === latest),
      );
}

/** A breakpoint before a statement comes before a fault in it. */
async function stopFor(run: Run, moment: Moment, breakpoints: readonly Breakpoint[]): Promise<Stop> {
  const { target } = breakpoints.find((breakpoint) => breakpoint.target.kind !== 'fault') ?? breakpoints[0];
  switch (target.kind) {
    case 'fault':
      return faultStop(await faultAt(run, target.fault, moment.step.number));
    case 'data':
      return { ...plainStop('data breakpoint', moment, `${target.name} was written`), breakpoints };
    case 'function':
      return { ...plainStop('function breakpoint', moment), breakpoints };
    default:
      return { ...plainStop('breakpoint', moment), breakpoints };
  }
}
