import type { Invocation } from '../draw.js';
import type { StageReplayer } from '../stage-replayer.js';
import { callStack } from './call-stack.js';
import { Constants } from './constants.js';
import { InvocationReplayer } from './invocation-replayer.js';
import { Moment } from './moment.js';
import { Timeline, type Step } from './timeline.js';

/** One invocation from its first step to its last. */
export class Run {
  readonly invocation: Invocation;
  readonly replayer: InvocationReplayer;
  readonly timeline: Timeline;
  private readonly constants: Constants;

  constructor(
    readonly stage: StageReplayer,
    invocation: Invocation,
  ) {
    this.invocation = invocation.stage === 'fragment' ? invocation : stage.numbered(invocation.index);
    this.replayer = new InvocationReplayer(stage, this.invocation);
    this.timeline = new Timeline(this.replayer);
    this.constants = new Constants(this.replayer);
  }

  async moment(at: Step | number): Promise<Moment> {
    const step = typeof at === 'number' ? await this.timeline.at(at) : at;
    return new Moment(this.replayer, this.constants, step, await callStack(this.replayer, step));
  }
}
