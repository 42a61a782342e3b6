import { numeric } from '../../glsl/types.js';
import type { CallSite, LoopSites, Site } from '../../glsl-instrument/sites.js';
import { Events } from './events.js';
import type { InvocationReplayer } from './invocation-replayer.js';
import type { Step } from './timeline.js';

export interface Frame {
  /** The statement that is about to run, or that is waiting for a call. */
  readonly site: Site;
  /** The call that it waits for. The innermost frame has none. */
  readonly call?: CallSite;
  /** The number of its first step, which tells two calls of one function apart. */
  readonly firstStep: number;
}

/** The frames at a step, outermost first. */
export async function callStack(run: InvocationReplayer, step: Step): Promise<Frame[]> {
  const { stepper, marked } = run.stage;
  const frames: Frame[] = [];
  let current: Omit<Frame, 'firstStep'> = { site: step.site };
  while (current.site.function !== marked.entry) {
    const activation = run.source(stepper, stepper.activations.get(current.site.function)!, { before: step.number });
    const [callId, callStep] = await activation.read(0, numeric('int', 2));
    frames.unshift({ ...current, firstStep: callStep! + 1 });
    current = { site: marked.calls[callId!].site, call: marked.calls[callId!] };
  }
  return [{ ...current, firstStep: 1 }, ...frames];
}

/** How many outer frames are the same activations in both stacks. */
export function sharedDepth(a: readonly Frame[], b: readonly Frame[]): number {
  const differing = a.findIndex((frame, depth) => frame.firstStep !== b[depth]?.firstStep);
  return differing < 0 ? a.length : differing;
}

/**
 * The iteration of each loop around a frame's site, from 1, outermost first. A test belongs to the iteration
 * that it lets in; in a `do` loop, to the one that it follows.
 */
export function iterationsOf(run: InvocationReplayer, { site }: Frame, step: Step): Promise<number[]> {
  const until = step.number + 1;
  const iteration = async ({ form, entry, test }: LoopSites): Promise<number> => {
    const entered = await Events.at(entry, run.stage).last(run, { until });
    const tests = await Events.at(test, run.stage).count(run, { after: entered, until });
    return form === 'do' && site !== test ? tests + 1 : tests;
  };
  return Promise.all(site.loops.map(iteration));
}
