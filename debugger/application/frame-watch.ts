import type { Plan } from '../../host-agent/application-protocol.js';
import type { LaunchConfig } from '../launch-config.js';
import { noWebGl, waitedFor, type Silence } from './application.js';
import { contextNumber, isAtDraw, type Hold, type Place } from './hold.js';

/** Once one realm has drawn the frame, another that is still starting gets this long to show itself. */
const STRAGGLER_SECONDS = 1;

/** Waits for the frame and the draw that the launch fields name, and knows what to say if they never come. */
export class FrameWatch {
  /** How many draws the frame had, in each realm that has finished it. */
  readonly finished = new Map<Place, number>();
  private lastFrame = -1;
  private hasContext = false;

  constructor(
    private readonly config: LaunchConfig,
    readonly frame = config.frame,
  ) {}

  plan(place: Place): Pick<Plan, 'at' | 'frameEnd'> {
    return this.finished.has(place) ? {} : { at: { frame: this.frame, draw: this.config.draw }, frameEnd: 0 };
  }

  /** Takes note of every hold. True at a draw that is wanted. */
  sees(hold: Hold): boolean {
    const { at, frame, draw } = hold.event;
    this.hasContext ||= at === 'context';
    if (at === 'frameEnd' && this.concerns(hold.place)) {
      this.lastFrame = Math.max(this.lastFrame, frame);
      if (frame === this.frame) this.finished.set(hold.place, draw);
    }
    return isAtDraw(hold) && this.isInContext(hold) && frame === this.frame && draw === (this.config.draw ?? draw);
  }

  isInContext(hold: Hold): boolean {
    return (this.config.context ?? contextNumber(hold)) === contextNumber(hold);
  }

  /** Whether it is of no use to wait any longer. */
  isOver({ seconds }: Silence): boolean {
    return seconds >= (this.finished.size > 0 ? STRAGGLER_SECONDS : this.config.timeout);
  }

  /** Why the wanted draw has not come. */
  whyNot(hasEnded: boolean): string {
    const { config, frame, lastFrame } = this;
    if (!this.hasContext) return hasEnded ? noWebGl(config) : `${noWebGl(config)} ${waitedFor(config)}`;
    const where = config.context === undefined ? '' : ` in context ${config.context}`;
    if (this.finished.size > 0) {
      const count = Math.max(...this.finished.values());
      if (config.draw === undefined || config.draw < count) return `Frame ${frame} has no such draw${where}.`;
      return `There is no draw ${config.draw} in frame ${frame}: it has ${count}. Give "draw" a number from 0 to ${count - 1}.`;
    }
    const drawn =
      lastFrame < 0
        ? `has drawn nothing${where}`
        : `has drawn only ${lastFrame === 0 ? 'frame 0' : `frames 0 to ${lastFrame}`}`;
    const then = hasEnded ? 'and has ended.' : `and is idle. ${waitedFor(config)}`;
    return `There is no frame ${frame}: the application ${drawn}, ${then}`;
  }

  private concerns({ contexts }: Place): boolean {
    return this.config.context === undefined || [...contexts.values()].includes(this.config.context);
  }
}
