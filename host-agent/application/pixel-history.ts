import type { HistoryEvent, HistoryFragment, Plan } from '../application-protocol.js';
import { errorName, expectNoError } from '../context.js';
import { callText } from '../inspect/call-arguments.js';
import { fingerprintOf } from '../inspect/draw-details.js';
import { coreName } from '../intercept/hook.js';
import { drawOf, type Call } from '../intercept/interceptor.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import type { Colors, Region } from '../protocol.js';
import { boxOf } from '../replay/colors.js';
import { HeldDraw } from '../replay/held-draw.js';
import { Loan } from '../replay/loan.js';
import { Surface } from '../replay/surface.js';
import type { DepthStore } from '../replay/targets.js';
import { Workbench } from '../replay/workbench.js';
import { FragmentFates, MOST_FRAGMENTS } from './fragment-fates.js';

/** What is known of a call before it runs. */
interface Outlook extends Omit<HistoryEvent, 'name' | 'args' | 'after'> {
  /** Whether it belongs in the history even if the colour stays the same. */
  readonly touches: boolean;
  readonly isMultisampled?: boolean;
  readonly isDepthUnknown?: boolean;
}

interface DepthCopy {
  readonly store: DepthStore;
  isKnown: boolean;
}

/**
 * Follows one pixel through a frame. The colours before and after each call are read from the application's own
 * target. What happens between them is found by drawing each fragment onto a copy of the pixel.
 */
export class PixelHistory {
  readonly events: HistoryEvent[] = [];
  private readonly pixel: Region;
  private readonly depthCopies = new Map<object, DepthCopy>();
  private readonly contexts = new Set<TrackedContext>();
  private lastCopyId = 0;

  constructor(readonly wanted: NonNullable<Plan['history']>) {
    this.pixel = { x: wanted.pixel[0], y: wanted.pixel[1], width: 1, height: 1 };
  }

  static concerns({ name, isDraw }: Call): boolean {
    return isDraw
      ? !name.includes('Dispatch')
      : /^(clear|clearBuffer(f|i|ui)[vi]|blitFramebuffer)$/.test(coreName(name));
  }

  /** Runs the call. */
  follow(call: Call, draw: number | undefined): unknown {
    this.contexts.add(call.context);
    const outlook = this.borrowing(call, (loan, surface) => this.lookAhead(call, loan, surface));
    const { errors } = call.context;
    const raised = errors.count;
    const result = call.run();
    if (!outlook) return result;
    const after = this.borrowing(call, (_, surface) => ({ after: this.colorOf(surface) }));
    if (errors.count > raised) {
      const note = `The driver refused this call with ${errorName(errors.latest)}, so it did nothing.`;
      if (outlook.touches)
        this.events.push({
          ...callText(call),
          target: outlook.target,
          draw,
          program: outlook.program,
          fragments: [],
          note,
        });
      return result;
    }
    const event = {
      ...callText(call),
      ...conclude(outlook, after && 'after' in after ? after.after : undefined),
      draw,
    };
    if (outlook.touches || !isSame(event.before, event.after)) this.events.push(event);
    return result;
  }

  dispose(): void {
    for (const context of this.contexts) Workbench.of(context).freeTargets();
  }

  /** Undefined for a target of another size. A failure of ours is noted, and the application goes on. */
  private borrowing<Result>(
    { context }: Call,
    work: (loan: Loan, surface: Surface) => Result,
  ): Result | Outlook | undefined {
    const loan = new Loan(context);
    let target = 'an incomplete framebuffer';
    try {
      return loan.run(() => {
        const surface = new Surface(loan);
        target = surface.name;
        const result = surface.size.join() === this.wanted.size.join() ? work(loan, surface) : undefined;
        expectNoError(context.gl, 'following the pixel');
        return result;
      });
    } catch (error) {
      return {
        target,
        touches: true,
        fragments: [],
        note: `It is not known what this did: ${(error as Error).message}.`,
      };
    } finally {
      loan.end();
    }
  }

  private colorOf(surface: Surface): Colors | undefined {
    return surface.colors.length > 0 ? surface.read(this.pixel, surface.colors[0].location) : undefined;
  }

  private lookAhead(call: Call, loan: Loan, surface: Surface): Outlook | undefined {
    const { gl } = loan;
    const name = coreName(call.name);
    if (name !== 'blitFramebuffer' && loan.isEnabled(gl.RASTERIZER_DISCARD)) return undefined;
    if (call.isDraw) return this.lookAtDraw(call, loan, surface);
    const outlook = { target: surface.name, before: this.colorOf(surface), fragments: [] };
    if (!loan.passesScissor(this.pixel)) return undefined;
    if (name === 'blitFramebuffer') {
      const [, , , , x0, y0, x1, y1, mask] = call.args as number[];
      const [x, y] = this.wanted.pixel;
      if (mask & ~gl.COLOR_BUFFER_BIT) this.depthCopies.delete(surface.depth?.image ?? loan.context);
      return { ...outlook, touches: x < x0 !== x < x1 && y < y0 !== y < y1 };
    }
    const copy = this.depthCopyOf(loan, surface);
    const [buffer] = call.args as number[];
    const clearsDepth = name === 'clear' ? buffer & gl.DEPTH_BUFFER_BIT : buffer !== gl.COLOR;
    if (copy) {
      loan.useDepthAndStencilMasks();
      const otherBuffers = buffer & ~gl.COLOR_BUFFER_BIT;
      if (name === 'clear' && otherBuffers) gl.clear(otherBuffers);
      if (name !== 'clear' && clearsDepth) (Reflect.get(gl, name) as (...args: unknown[]) => void)(...call.args);
      const clearsAll = (clearsDepth && loan.depthMask) || !surface.hasDepth;
      copy.isKnown ||= Boolean(clearsAll);
    }
    return { ...outlook, touches: true };
  }

  private lookAtDraw(call: Call, loan: Loan, surface: Surface): Outlook | undefined {
    const { gl, programs } = loan.context;
    const held = new HeldDraw(loan, drawOf(call), surface);
    try {
      const linked = programs.linkOf(loan.program)!;
      const fates = new FragmentFates(held, surface, linked, this.pixel);
      const primitives = fates.covering();
      const isMultisampled = surface.samples > 0;
      if (primitives.length === 0 && !isMultisampled) return undefined;
      const before = this.colorOf(surface);
      const copy = primitives.length > 0 ? this.depthCopyOf(loan, surface) : undefined;
      return {
        ...{ target: surface.name, program: linked.id, before, isMultisampled, touches: primitives.length > 0 },
        fragments: fates.follow(primitives, before, copy?.store),
        fingerprint: fingerprintOf(held, call),
        isDepthUnknown: copy?.isKnown === false && (loan.isEnabled(gl.DEPTH_TEST) || loan.isEnabled(gl.STENCIL_TEST)),
        note: primitives.length > MOST_FRAGMENTS ? `Only the first ${MOST_FRAGMENTS} fragments are listed.` : undefined,
      };
    } finally {
      held.dispose();
    }
  }

  /**
   * Leaves a target with the copy bound. It is made afresh where the real one can be read. WebGL 1 cannot do that,
   * and samples lie off the pixel's centre, so there the copy gets each clear and draw that the real one gets.
   */
  private depthCopyOf(loan: Loan, surface: Surface): DepthCopy | undefined {
    if (!surface.hasDepth && !surface.hasStencil) return undefined;
    const { gl, context } = loan;
    const workbench = Workbench.of(context);
    const key = surface.depth?.image ?? context;
    const known = this.depthCopies.get(key);
    const copy = known ?? {
      store: workbench.depthStore(surface.size, surface.depthFormat, `history ${++this.lastCopyId}`),
      isKnown: surface.knowsDepth,
    };
    this.depthCopies.set(key, copy);
    const target = workbench.target({ size: surface.size, format: 'byte', location: 0, outputs: 1 }).bind(copy.store);
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(...boxOf(this.pixel));
    if (!known || (surface.knowsDepth && surface.samples === 0)) surface.copyDepth(target, this.pixel);
    return copy;
  }
}

function isSame(a: Colors | undefined, b: Colors | undefined): boolean {
  return a?.join() === b?.join();
}

/** The copy is believed only where it ends with the colour that the real target has. */
function conclude(outlook: Outlook, after: Colors | undefined): Omit<HistoryEvent, 'name' | 'args'> {
  const { touches: _, isMultisampled, isDepthUnknown, ...event } = outlook;
  const { before } = event;
  const isTested = ({ fate }: HistoryFragment): boolean => fate === 'passed' || fate === 'depth' || fate === 'stencil';
  if (isDepthUnknown) {
    const tested = event.fragments.filter(isTested);
    const fate = tested.length === 1 && !isSame(before, after) ? 'passed' : 'unknown';
    const fragments = event.fragments.map((one) => ({
      primitive: one.primitive,
      fate: isTested(one) ? fate : one.fate,
    }));
    const note =
      'WebGL 1 cannot read the depth and stencil that were there before, and this frame has not cleared them.';
    return { ...event, after, fragments, note: fate === 'unknown' && tested.length > 0 ? note : event.note };
  }
  if (event.program === undefined || isSame(event.fragments.at(-1)?.after ?? before, after)) return { ...event, after };
  const cause = isMultisampled
    ? 'The target is multisampled, and an edge crosses this pixel. Only fragments that cover its centre are listed.'
    : 'The target rounds colours in a way of its own, so those between fragments are not known.';
  const fragments = event.fragments.map(({ primitive, fate }) => ({ primitive, fate }));
  return { ...event, after, fragments, note: event.note ?? cause };
}
