import type { ListedDraw } from '../application-protocol.js';
import { callText } from '../inspect/call-arguments.js';
import type { Call } from '../intercept/interceptor.js';

/** A stack costs more than a draw, so it is taken only on request, or where frames are this far apart. */
const RARE_FRAME_MS = 250;

/** A script that never yields has one endless frame. */
const MOST_LISTED = 20_000;

interface Entry {
  readonly call: Call;
  readonly program: number | undefined;
  readonly framebuffer: WebGLFramebuffer | null;
  readonly stack: { readonly stack?: string } | undefined;
}

export function takeStack(): { readonly stack?: string } {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 40;
  const error = new Error();
  Error.stackTraceLimit = limit;
  return error;
}

/** Counts frames and draws, and keeps the draws of the latest frame. A frame ends when a task that drew ends. */
export class Frames {
  number = 0;
  drawCount = 0;
  lastEntry: Entry | undefined;
  wantsStacks = false;
  private readonly realNow = performance.now.bind(performance);
  private entries: Entry[] = [];
  private previous: Entry[] = [];
  private lastEnd = -Infinity;
  private isRare = true;

  constructor(
    private readonly atEndOfTask: (callback: () => void) => void,
    /** Called while the frame that has ended is still the current one. */
    private readonly onEnd: (last: Call) => void,
  ) {}

  add(call: Call, program: number | undefined): void {
    if (this.entries.length === 0) {
      this.isRare = this.realNow() - this.lastEnd > RARE_FRAME_MS;
      this.atEndOfTask(() => this.end());
    }
    const isListed = this.drawCount++ < MOST_LISTED;
    const stack = isListed && (this.wantsStacks || this.isRare) ? takeStack() : undefined;
    this.lastEntry = { call, program, stack, framebuffer: call.context.images.framebuffer };
    if (isListed) this.entries.push(this.lastEntry);
  }

  /** @param isHeld Whether the call that is held is about to add to the frame, or to begin it. */
  list(isHeld: boolean): { frame: number; draws: ListedDraw[] } {
    const isCurrent = isHeld || this.entries.length > 0;
    const { entries, previous } = this;
    const expected = isHeld ? previous.slice(entries.length) : [];
    const draws = (isCurrent ? [...entries, ...expected] : previous).map(
      ({ call, program, framebuffer, stack }, index) => {
        const { id, gl, names, images } = call.context;
        const [shape] = framebuffer
          ? images.attachedTo(framebuffer)
          : [{ width: gl.drawingBufferWidth, height: gl.drawingBufferHeight }];
        const name = framebuffer ? (names.of(framebuffer) ?? 'a framebuffer') : 'canvas';
        const target = shape ? `${name}, ${shape.width}×${shape.height}` : name;
        return {
          ...callText(call),
          context: id,
          program,
          target,
          stack: stack?.stack,
          isExpected: (isHeld && index >= entries.length) || undefined,
        };
      },
    );
    return { frame: isCurrent ? this.number : Math.max(0, this.number - 1), draws };
  }

  private end(): void {
    this.onEnd(this.lastEntry!.call);
    [this.previous, this.entries] = [this.entries, []];
    this.drawCount = 0;
    this.number++;
    this.lastEnd = this.realNow();
  }
}
