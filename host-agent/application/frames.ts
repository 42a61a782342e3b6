import type { ListedDraw } from '../application-protocol.js';
import { screenName } from '../context.js';
import { callText } from '../inspect/call-arguments.js';
import type { Call } from '../intercept/interceptor.js';
import type { TrackedContext } from '../intercept/tracked-context.js';

/** A stack costs more than a draw, so it is taken only on request, or where frames are this far apart. */
const RARE_FRAME_MS = 250;

/** A script that never yields has one endless frame. */
const MOST_LISTED = 20_000;

export interface Stack {
  readonly stack?: string;
}

/** Stands for a draw that a native program made while nothing was listening. */
const UNSEEN: ListedDraw = { name: 'a draw that was not recorded', args: '', context: 0, target: '' };

interface Entry {
  readonly call: Call;
  readonly program: number | undefined;
  readonly framebuffer: WebGLFramebuffer | null;
  readonly stack: Stack | undefined;
}

/** Counts frames and draws, and keeps the draws of the latest frame. A frame ends when a task that drew ends, or at a swap. */
export class Frames {
  number = 0;
  drawCount = 0;
  lastEntry: Entry | undefined;
  wantsStacks = false;
  private readonly realNow = performance.now.bind(performance);
  private entries: (Entry | undefined)[] = [];
  private previous: (Entry | undefined)[] = [];
  private lastEnd = -Infinity;
  private isRare = true;
  private isEnding = false;

  constructor(
    private readonly takeStack: () => Stack,
    private readonly atEndOfTask: ((callback: () => void) => void) | undefined,
    /** Called while the frame that has ended is still the current one. */
    private readonly onEnd: (context: TrackedContext | undefined) => void,
    private readonly onBegin: () => void,
  ) {}

  add(call: Call, program: number | undefined): void {
    if (this.entries.length === 0) {
      this.isRare = this.realNow() - this.lastEnd > RARE_FRAME_MS;
      if (!this.isEnding) this.atEndOfTask?.(() => this.end());
    }
    const isListed = this.drawCount++ < MOST_LISTED;
    const stack = isListed && (this.wantsStacks || this.isRare) ? this.takeStack() : undefined;
    this.lastEntry = { call, program, stack, framebuffer: call.context.images.framebuffer };
    if (isListed) this.entries.push(this.lastEntry);
  }

  /** @param isHeld Whether the call that is held is about to add to the frame, or to begin it. */
  list(isHeld: boolean): { frame: number; draws: ListedDraw[] } {
    const isCurrent = isHeld || this.entries.length > 0;
    const { entries, previous } = this;
    const expected = isHeld ? previous.slice(entries.length) : [];
    const draws = (isCurrent ? [...entries, ...expected] : previous).map((entry, index) => {
      if (!entry) return UNSEEN;
      const { call, program, framebuffer, stack } = entry;
      const { id, gl, names, images } = call.context;
      const [shape] = framebuffer
        ? images.attachedTo(framebuffer)
        : [{ width: gl.drawingBufferWidth, height: gl.drawingBufferHeight }];
      const name = framebuffer ? (names.of(framebuffer) ?? 'a framebuffer') : screenName(gl);
      const target = shape ? `${name}, ${shape.width}×${shape.height}` : name;
      return {
        ...callText(call),
        context: id,
        program,
        target,
        stack: stack?.stack,
        isExpected: (isHeld && index >= entries.length) || undefined,
      };
    });
    return { frame: isCurrent ? this.number : Math.max(0, this.number - 1), draws };
  }

  /** For where they are counted elsewhere, and only some are seen. */
  catchUp(frame: number, drawCount: number): void {
    if (frame !== this.number) [this.previous, this.entries] = [[], []];
    while (this.entries.length < Math.min(drawCount, MOST_LISTED)) this.entries.push(undefined);
    [this.number, this.drawCount] = [frame, drawCount];
  }

  get hasSeenAll(): boolean {
    return !this.entries.includes(undefined);
  }

  end(context = this.lastEntry?.call.context): void {
    this.isEnding = true;
    this.onEnd(context);
    this.isEnding = false;
    this.turnTo(this.number + 1);
    this.onBegin();
  }

  /** A replay turns back to a frame that has been. */
  turnTo(frame: number): void {
    [this.previous, this.entries] = [this.entries, []];
    this.drawCount = 0;
    this.number = frame;
    this.lastEnd = this.realNow();
  }
}
