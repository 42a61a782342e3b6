/** Puts an application's agent into a page or a worker. */
import type { Surroundings } from './application-agent.js';
import { WebGlAgent } from './webgl-agent.js';

/** A task has ended once this many turns of its promise queue have passed: a longer chain starts another frame. */
const PROMISE_TURNS = 64;

type Canvas = HTMLCanvasElement | OffscreenCanvas;

export function installInPage(converse: Surroundings['converse']): WebGlAgent {
  const frames = new AnimationFrames();
  const agent = new WebGlAgent('browser', {
    converse,
    atEndOfTask: (callback) => frames.atEndOfTask(callback),
    isAnimating: () => frames.requested.size > 0,
    hasPresented: () => frames.hasPresented,
    hasBeenUsed: () => navigator.userActivation?.hasBeenActive ?? false,
  });
  frames.install((real) => agent.clock.frameTime(real));
  for (const name of ['WebGLRenderingContext', 'WebGL2RenderingContext'] as const)
    if (name in globalThis) agent.interceptor.wrapPrototype(globalThis[name].prototype);
  for (const name of ['HTMLCanvasElement', 'OffscreenCanvas'] as const)
    if (name in globalThis) watchCanvases(globalThis[name].prototype, agent);
  return agent;
}

function watchCanvases(prototype: Canvas, agent: WebGlAgent): void {
  const getContext = Reflect.get(prototype, 'getContext') as (this: Canvas, ...args: unknown[]) => object | null;
  const watched = new WeakMap<Canvas, object>();
  const transfer = Reflect.get(prototype, 'transferToImageBitmap') as ((this: Canvas) => ImageBitmap) | undefined;
  if (transfer)
    Reflect.set(prototype, 'transferToImageBitmap', function transferToImageBitmap(this: Canvas) {
      if (watched.has(this)) agent.emptied(agent.interceptor.adopt(watched.get(this)!));
      return transfer.call(this);
    });
  Reflect.set(prototype, 'getContext', function (this: Canvas, ...args: unknown[]) {
    if (!/webgl/.test(String(args[0])) || watched.has(this)) return getContext.apply(this, args);
    let cause: string | undefined;
    const noteCause = (event: Event): unknown => (cause = (event as WebGLContextEvent).statusMessage);
    this.addEventListener('webglcontextcreationerror', noteCause);
    const gl = getContext.apply(this, args);
    this.removeEventListener('webglcontextcreationerror', noteCause);
    if (!gl && cause !== undefined) agent.report('notice', `The browser refused the page a WebGL context: ${cause}`);
    if (!gl) return gl;
    watched.set(this, gl);
    const context = agent.interceptor.adopt(gl);
    this.addEventListener('webglcontextlost', () => {
      agent.interceptor.forget(gl);
      // Libraries make a context to see what it can do, and then lose it on purpose.
      if (context.programs.current) agent.report('lost');
    });
    return gl;
  });
}

async function afterPromises(): Promise<void> {
  for (let turn = 0; turn < PROMISE_TURNS; turn++) await undefined;
}

/** The callbacks of one animation frame run in one task, which ends after the last of them. */
class AnimationFrames {
  readonly requested = new Set<number>();
  /** Whether the browser has rendered since the last task that drew. */
  hasPresented = false;
  private isInCallback = false;
  private afterRendering: ((callback: () => void) => void) | undefined;
  private due = new Set<number>();
  private time = NaN;
  private waiting: (() => void) | undefined;

  install(timeOf: (real: number) => number): void {
    if (!('requestAnimationFrame' in globalThis)) return;
    const { requestAnimationFrame: request, cancelAnimationFrame: cancel } = globalThis;
    const later = setTimeout.bind(globalThis);
    this.afterRendering = (callback) => request(() => later(callback));
    globalThis.requestAnimationFrame = (callback) => {
      const id = request((time) => {
        if (time !== this.time) [this.time, this.due] = [time, new Set(this.requested)];
        this.forget(id);
        this.isInCallback = true;
        // A promise that the callback resolves is still part of this frame.
        void afterPromises().then(() => (this.isInCallback = false));
        callback(timeOf(time));
      });
      this.requested.add(id);
      return id;
    };
    globalThis.cancelAnimationFrame = (id) => {
      this.forget(id);
      cancel(id);
    };
  }

  atEndOfTask(callback: () => void): void {
    const isAnimationFrame = this.isInCallback;
    this.waiting = () => {
      callback();
      this.hasPresented = isAnimationFrame;
      if (!isAnimationFrame) this.afterRendering?.(() => (this.hasPresented = true));
    };
    void this.settle();
  }

  private forget(id: number): void {
    this.requested.delete(id);
    this.due.delete(id);
    if (this.waiting) void this.settle();
  }

  private async settle(): Promise<void> {
    await afterPromises();
    const { waiting, due } = this;
    if (due.size > 0) return;
    this.waiting = undefined;
    waiting?.();
  }
}
