import type { Breakpoint, BreakpointRequest } from './breakpoints/breakpoint.js';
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

/** An application's stop outside its shaders: at a GL call, or between them. */
export interface CallStop {
  readonly reason: 'step' | 'pause' | 'function breakpoint' | 'exception';
  readonly description?: string;
  readonly breakpoints: readonly BreakpointRequest[];
}

export type Halt = Stop | CallStop;

export function isInShader(halt: Halt): halt is Stop {
  return 'moment' in halt;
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
