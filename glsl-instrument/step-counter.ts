import type { Expression, FunctionDefinition, Statement } from '../glsl/tree.js';
import { BOOL, INT } from '../glsl/types.js';
import * as b from './build.js';
import type { Channel } from './channel.js';
import { expandMarkers } from './markers.js';
import { END_OF_TIME } from './question.js';
import { deferDiscard } from './rewriters/defer-discard.js';
import { guardLoops } from './rewriters/guard-loops.js';
import type { Site } from './sites.js';

/** The stepper's clock, and the search that runs against it. */
export class StepCounter {
  /** The number of the current segment's last step. Steps count from 1. */
  readonly clock = b.zeroed('clock', INT);
  private readonly isMatch = b.fresh('isMatch', BOOL);

  constructor(
    private readonly channel: Channel,
    private readonly sites: readonly Site[],
  ) {}

  /** The current step, where the clock is `lead` ahead of it. */
  now(lead: number): Expression {
    return lead === 0 ? b.read(this.clock) : b.binary(this.clock, '-', lead);
  }

  /** Whether the event just offered is, so far, the one that the search reports. */
  get isReported(): Expression {
    return b.allOf(this.isMatch, b.binary(this.channel.matches, '<=', this.channel.asked.nth));
  }

  /** Offers an event to the question's search. */
  offer(id: number, time: Expression, ...conditions: Expression[]): Statement[] {
    const { asked, matches, found } = this.channel;
    const isChosen = [b.binary(asked.low, '<=', id), b.binary(asked.high, '>=', id)];
    const isInWindow = [b.binary(time, '>', asked.after), b.binary(time, '<', asked.until)];
    return [
      b.set(this.isMatch, b.allOf(...isChosen, ...isInWindow, ...conditions)),
      b.set(matches, b.construct(INT, this.isMatch), '+'),
      b.set(found, b.choose(this.isReported, b.construct(found.type, time, id), found)),
    ];
  }

  /** Turns a marked function into one that keeps the clock, always ends, and runs `atSite` at each site. */
  count(definition: FunctionDefinition, atSite: (site: Site) => Statement[]): FunctionDefinition {
    const halt = [b.set(this.clock, END_OF_TIME)];
    const counted = expandMarkers(definition.body, {
      reached: (id) => {
        const site = this.sites[id];
        return [...(site.offset === 0 ? [b.set(this.clock, site.segment.sites.length, '+')] : []), ...atSite(site)];
      },
    });
    return { ...definition, body: deferDiscard(counted, this.channel, halt) };
  }

  guard(definition: FunctionDefinition): FunctionDefinition {
    return { ...definition, body: guardLoops(definition.body, this.channel.budget, [b.set(this.clock, END_OF_TIME)]) };
  }
}
