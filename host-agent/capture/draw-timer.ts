/** Times each draw of a replay by itself. */
import type { Timing } from '../application-protocol.js';
import { rendererOf } from '../capabilities.js';
import { boundFramebuffer } from '../intercept/images.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { Target } from '../replay/targets.js';
import { C } from '../trace/constants.js';
import { borrowing } from './keepsakes.js';

const realNow = performance.now.bind(performance);
const BASELINE_TRIES = 9;
/** It leaves out the vertices and most tiles, and so gives 30 ns for a draw of a millisecond. */
const UNTRUE_TIMERS = /llvmpipe/;

interface Stopwatch {
  readonly method: Timing['method'];
  /** Gives the function that tells the milliseconds, or undefined while the driver has not. */
  time(draw: () => void): () => number | undefined;
  dispose?(): void;
}

export class DrawTimer {
  private readonly stopwatches = new Map<TrackedContext, Stopwatch>();
  private readonly timed: {
    frame: number;
    draw: number;
    method: Timing['method'];
    read(): number | undefined;
    result?: number;
  }[] = [];

  /** @param canWait WebGL gives a query's result only once the page has yielded, which a held application must not do. */
  constructor(private readonly canWait: boolean) {}

  /** Undefined until all are in. */
  get timings(): Timing[] | undefined {
    if (this.timed.some((one) => (one.result ??= one.read()) === undefined)) return undefined;
    return this.timed.map(({ frame, draw, method, result }) => ({ frame, draw, method, milliseconds: result! }));
  }

  time(context: TrackedContext, frame: number, draw: number, run: () => void): void {
    if (!this.stopwatches.has(context))
      this.stopwatches.set(context, byQueries(context, this.canWait) ?? byWaiting(context));
    const stopwatch = this.stopwatches.get(context)!;
    this.timed.push({ frame, draw, method: stopwatch.method, read: stopwatch.time(run) });
  }

  dispose(): void {
    for (const stopwatch of this.stopwatches.values()) stopwatch.dispose?.();
  }
}

function byQueries(context: TrackedContext, canWait: boolean): Stopwatch | undefined {
  const { gl, api, intercepted } = context;
  const { native } = gl;
  const isThere = native
    ? native.isEs
      ? native.extensions.includes('GL_EXT_disjoint_timer_query')
      : native.version >= 3.3
    : canWait && intercepted.getExtension(`EXT_disjoint_timer_query${api === 2 ? '_webgl2' : ''}`);
  if (!isThere || UNTRUE_TIMERS.test(rendererOf(context))) return undefined;
  const waiting = byWaiting(context);
  return {
    method: 'timer queries',
    dispose: waiting.dispose,
    time(draw) {
      const query = gl.createQuery();
      // A driver that sorts a frame into tiles would otherwise count its neighbours too.
      waiting.wait();
      gl.beginQuery(C.TIME_ELAPSED, query);
      draw();
      gl.endQuery(C.TIME_ELAPSED);
      const read = (): number | undefined => {
        if (!native && !gl.getQueryParameter(query, C.QUERY_RESULT_AVAILABLE)) return undefined;
        const nanoseconds = Number(gl.getQueryParameter(query, C.QUERY_RESULT));
        gl.deleteQuery(query);
        return nanoseconds / 1e6;
      };
      const known = native && read();
      return known === undefined ? read : () => known;
    },
  };
}

function byWaiting(context: TrackedContext): Stopwatch & { wait(): void } {
  const { gl, api } = context;
  // A browser's `finish` does not wait. Reading a pixel does.
  const target = gl.native
    ? undefined
    : borrowing(context, () => new Target(context, { size: [1, 1], format: 'byte', location: 0, outputs: 1 }));
  const reading = api === 2 ? gl.READ_FRAMEBUFFER : gl.FRAMEBUFFER;
  const pixel = new Uint8Array(4096);
  const wait = (): void => {
    if (!target) return gl.finish();
    const [bound, buffer] = [
      boundFramebuffer(context, reading),
      api === 2 && (gl.getParameter(gl.PIXEL_PACK_BUFFER_BINDING) as WebGLBuffer | null),
    ];
    gl.bindFramebuffer(reading, target.framebuffer);
    if (buffer) gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null);
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
    if (buffer) gl.bindBuffer(gl.PIXEL_PACK_BUFFER, buffer);
    gl.bindFramebuffer(reading, bound);
  };
  const measure = (work: () => void): number => {
    wait();
    const start = realNow();
    work();
    wait();
    return realNow() - start;
  };
  const baseline = Math.min(...Array.from({ length: BASELINE_TRIES }, () => measure(() => undefined)));
  return {
    method: 'waiting',
    wait,
    dispose: () => target?.dispose(),
    time(draw) {
      const milliseconds = Math.max(0, measure(draw) - baseline);
      return () => milliseconds;
    },
  };
}
