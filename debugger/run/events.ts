import type { Instrumented } from '../../glsl-instrument/channel.js';
import { END_OF_TIME, type Search } from '../../glsl-instrument/question.js';
import { leadOf, type Site } from '../../glsl-instrument/sites.js';
import type { StageReplayer } from '../stage-replayer.js';
import { LAST, type InvocationReplayer } from './invocation-replayer.js';

/** Steps strictly between two others. */
export interface Window {
  readonly after?: number;
  readonly until?: number;
}

/** Something that happens at certain steps of a run, and that a program can search for. */
export class Events {
  private constructor(
    readonly program: Instrumented,
    private readonly segments: Pick<Search, 'low' | 'high'>,
    private readonly lead: number,
  ) {}

  static at(site: Site, { stepper }: StageReplayer): Events {
    return new Events(stepper, { low: site.segment.id, high: site.segment.id }, leadOf(site));
  }

  /** All that a trigger or a fault finder offers. */
  static of(program: Instrumented): Events {
    return new Events(program, { low: 0, high: END_OF_TIME }, 0);
  }

  search(nth: number, { after = -1, until = END_OF_TIME }: Window = {}): Search {
    const { segments, lead } = this;
    return { ...segments, nth, after: after + lead, until: Math.min(until + lead, END_OF_TIME) };
  }

  /** The step of the nth event in the window, counted from 1. */
  async nth(run: InvocationReplayer, nth: number, window?: Window): Promise<number | undefined> {
    const match = await run.find(this.program, this.search(nth, window));
    return match && match.clock - this.lead;
  }

  last(run: InvocationReplayer, window?: Window): Promise<number | undefined> {
    return this.nth(run, LAST, window);
  }

  async count(run: InvocationReplayer, window?: Window): Promise<number> {
    return (await run.find(this.program, this.search(LAST, window)))?.count ?? 0;
  }
}
