import { capabilitiesOf } from './capabilities.js';
import { SceneRecorder } from './capture/scene-recorder.js';
import type { GL } from './context.js';
import { dispatchOf, readDrawCall, type DrawCall } from './intercept/draw-call.js';
import { Interceptor } from './intercept/interceptor.js';
import type { TrackedContext } from './intercept/tracked-context.js';
import { compileShader, shaderRejection } from './programs.js';
import type { ContextKind, DrawExchanges, Handlers, Scene, SceneExchanges } from './protocol.js';
import { plainBackdrop } from './replay/backdrop.js';
import { drawRequests } from './replay/draw-requests.js';
import { HeldDraw } from './replay/held-draw.js';
import { Loan } from './replay/loan.js';
import { drawScene, enableExtensions } from './scene-application.js';
import { serve } from './serve.js';

/** Gives a new context, or throws an error that says why the host has none. */
export type ContextFactory = (kind: ContextKind) => GL;

/** The agent for shader files. It runs the built-in application, and holds its draw as it would any other. */
export class SceneAgent {
  /** `gl` is the context as the built-in application sees it. */
  private readonly contexts = new Map<string, { gl: GL; context: TrackedContext }>();
  private current: { held: HeldDraw; scene: Scene; disposeScene(): void } | undefined;
  private lastCall: DrawCall | undefined;
  private recorder: SceneRecorder | undefined;
  // The draw itself never runs: it may hold an endless loop, and its picture comes from a replay.
  private readonly interceptor: Interceptor = new Interceptor({
    observe: (call) =>
      call.isDraw ? void (this.lastCall = readDrawCall(call.name, call.args)) : this.recorder!.observe(call),
  });

  private readonly handlers: Handlers<SceneExchanges & DrawExchanges> = {
    ...drawRequests(() => this.current?.held),
    open: (kind) => capabilitiesOf(this.open(kind).context),
    check: ({ stage, text, ...kind }) => {
      const { gl } = this.open(kind).context;
      const shader = compileShader(gl, stage, text);
      const rejection = shaderRejection(gl, stage, shader);
      gl.deleteShader(shader);
      return { rejection };
    },
    stage: (scene) => this.stage(scene),
    recordScene: (text) => this.record({ ...this.current!.scene, ...text }),
  };

  constructor(private readonly createContext: ContextFactory) {}

  serve(message: Uint8Array): Uint8Array<ArrayBuffer> {
    return serve(this.handlers, message, () => [...this.contexts.values()].some(({ gl }) => gl.isContextLost()));
  }

  private open({ api, isDesktop = false }: ContextKind): { gl: GL; context: TrackedContext } {
    const key = `${api} ${isDesktop}`;
    if (!this.contexts.has(key)) {
      const gl = this.createContext({ api, isDesktop });
      this.contexts.set(key, { gl, context: this.interceptor.adopt(gl) });
      enableExtensions(gl, api);
    }
    return this.contexts.get(key)!;
  }

  private letGo(): void {
    const { held, disposeScene } = this.current ?? {};
    held?.dispose();
    held?.workbench.freeTargets();
    held?.loan.end();
    disposeScene?.();
    this.current = undefined;
  }

  private record(scene: Scene): SceneExchanges['recordScene'][1] {
    const { gl, context } = this.open(scene);
    let drawn: ReturnType<typeof drawScene> | undefined;
    this.letGo();
    this.recorder ??= new SceneRecorder(context, scene.size);
    this.interceptor.watchAll(true);
    try {
      return this.recorder.record(
        scene,
        () => (drawn = drawScene(gl, { ...scene, api: context.api }, () => undefined)),
      );
    } finally {
      this.interceptor.watchAll(false);
      if (drawn && 'dispose' in drawn) drawn.dispose();
    }
  }

  private stage(scene: Scene): SceneExchanges['stage'][1] {
    const { gl, context } = this.open(scene);
    const drawn = drawScene(gl, { ...scene, api: context.api }, () => this.letGo());
    if ('rejection' in drawn) return drawn;
    const backdrop = plainBackdrop(context, scene.size, scene.pipeline.target);
    const groups = scene.native?.groups;
    const held = new HeldDraw(new Loan(context), groups ? dispatchOf(groups) : this.lastCall!, backdrop, scene);
    this.current = { held, scene, disposeScene: drawn.dispose };
    return { draw: held.record };
  }
}
