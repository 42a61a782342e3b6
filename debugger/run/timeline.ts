import type { FunctionSymbol } from '../../glsl/tree.js';
import { END_OF_TIME } from '../../glsl-instrument/question.js';
import { leadOf, type Site } from '../../glsl-instrument/sites.js';
import { DebugError } from '../errors.js';
import { LAST, type InvocationReplayer } from './invocation-replayer.js';

/** The moment before a site runs. Steps are numbered from 1. */
export interface Step {
  readonly number: number;
  readonly site: Site;
}

/** Finds the steps of one invocation. It stores none of them: every answer is a replay. */
export class Timeline {
  private lastStep: Promise<Step> | undefined;

  constructor(private readonly run: InvocationReplayer) {}

  async at(number: number): Promise<Step> {
    const step = (await this.segmentIn(number - 1, END_OF_TIME, 1))?.find((candidate) => candidate.number === number);
    if (step) return step;
    throw new DebugError(
      'Two replays of this invocation took different paths, so the driver does not run it repeatably.',
    );
  }

  /** The first step that stepping stops at. The entry point always has one. */
  async first(): Promise<Step> {
    return (await this.after(0)) ?? this.last();
  }

  last(): Promise<Step> {
    return (this.lastStep ??= this.segmentIn(0, END_OF_TIME, LAST).then((steps) => {
      if (steps) return steps.at(-1)!;
      throw new DebugError('The driver did not run this invocation in a replay, so it cannot be debugged.');
    }));
  }

  /**
   * The next step that is not silent.
   * @param within Skips the functions that this one calls. It may still find a step in one that it does not call.
   */
  async after(from: Step | number, within?: FunctionSymbol): Promise<Step | undefined> {
    let number = typeof from === 'number' ? from : from.number;
    let steps = typeof from === 'number' || !this.covers(within, from) ? [] : stepsAround(from);
    for (;;) {
      const next = steps.find((step) => step.number > number && !step.site.isSilent);
      if (next) return next;
      number = steps.at(-1)?.number ?? number;
      const found = await this.segmentIn(number, END_OF_TIME, 1, within);
      if (!found) return undefined;
      steps = found;
    }
  }

  async before(from: Step, within?: FunctionSymbol): Promise<Step | undefined> {
    let { number } = from;
    let steps = this.covers(within, from) ? stepsAround(from) : [];
    for (;;) {
      const previous = steps.findLast((step) => step.number < number && !step.site.isSilent);
      if (previous) return previous;
      number = steps.at(0)?.number ?? number;
      const found = await this.segmentIn(0, number, LAST, within);
      if (!found) return undefined;
      steps = found;
    }
  }

  private covers(within: FunctionSymbol | undefined, { site }: Step): boolean {
    return site.segment.id <= this.lastSegmentOf(within);
  }

  /** Callers' segments are numbered before their callees', so one bound leaves out all that a function calls. */
  private lastSegmentOf(symbol: FunctionSymbol | undefined): number {
    return this.run.stage.marked.segments.findLastIndex(({ sites }) => !symbol || sites[0].function === symbol);
  }

  /** The steps of one execution of a segment, chosen by the number of its last step. */
  private async segmentIn(
    after: number,
    until: number,
    nth: number,
    within?: FunctionSymbol,
  ): Promise<Step[] | undefined> {
    const { stepper, marked } = this.run.stage;
    const match = await this.run.find(stepper, { low: 0, high: this.lastSegmentOf(within), after, until, nth });
    return match && marked.segments[match.segment].sites.map((site) => ({ site, number: match.clock - leadOf(site) }));
  }
}

function stepsAround({ number, site }: Step): Step[] {
  return site.segment.sites.map((other) => ({ site: other, number: number + other.offset - site.offset }));
}
