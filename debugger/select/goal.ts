import type { Instrumented } from '../../glsl-instrument/channel.js';
import { END_OF_TIME, type Search } from '../../glsl-instrument/question.js';
import type { Breakpoint } from '../breakpoints/breakpoint.js';
import type { StageReplayer } from '../stage-replayer.js';

/** Something that an invocation may do. One that runs past the loop limit meets every goal, so that it is never missed. */
export interface Goal {
  readonly program: Instrumented;
  readonly search?: Search;
}

export function anyInvocation({ stepper }: StageReplayer): Goal {
  return { program: stepper, search: { low: 0, high: END_OF_TIME, after: 0, until: END_OF_TIME, nth: 1 } };
}

export function runawayOnly({ stepper }: StageReplayer): Goal {
  return { program: stepper };
}

export function hitting({ events, hits }: Breakpoint): Goal {
  return { program: events.program, search: events.search(hits ? (hits.next(0) ?? END_OF_TIME) : 1) };
}
