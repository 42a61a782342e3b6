import type { Breakpoint } from './breakpoints/breakpoint.js';
import type { Fault } from './run/faults.js';
import type { Moment } from './run/moment.js';
import type { Value } from './run/value.js';

export type StopReason =
  | 'entry'
  | 'step'
  | 'restart'
  | 'goto'
  | 'pause'
  | 'breakpoint'
  | 'function breakpoint'
  | 'data breakpoint'
  | 'end'
  | 'exception';

export interface Stop {
  readonly reason: StopReason;
  readonly moment: Moment;
  readonly description?: string;
  readonly breakpoints: readonly Breakpoint[];
  /** What the functions that this step left returned. */
  readonly returned: readonly Value[];
  /** An exception with no fault is the loop limit. */
  readonly fault?: Fault;
}

export function plainStop(reason: StopReason, moment: Moment, description?: string): Stop {
  return { reason, moment, description, breakpoints: [], returned: [] };
}

export function faultStop({ fault, moment }: { fault: Fault; moment: Moment }): Stop {
  return { ...plainStop('exception', moment, fault.description), fault };
}

/** Whether going on from here leaves the run. */
export function isFinal({ reason, fault }: Stop): boolean {
  return reason === 'end' || (reason === 'exception' && !fault);
}
