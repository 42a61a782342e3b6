/** Records the built-in application, each scene as a frame. Its draw is written down, and never run. */
import type { Recording } from '../application-protocol.js';
import type { Call } from '../intercept/interceptor.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { LIST_MODES, type Scene } from '../protocol.js';
import { CONTEXT_FIELDS, contextFactsOf, implied, type TraceCall, type Value } from '../trace/calls.js';
import { C } from '../trace/constants.js';
import { functionOf } from '../trace/functions.js';
import { Recorder } from './recorder.js';
import type { Sink, Tap } from './tap.js';
import { WebGlTap } from './webgl-tap.js';

export class SceneRecorder implements Sink {
  readonly isLive = false;
  readonly isSync = false;
  private readonly recorder = new Recorder(false, () => undefined);
  private readonly tap: Tap;

  constructor(
    private readonly context: TrackedContext,
    private readonly size: Scene['size'],
  ) {
    const { native, canvas } = context.gl;
    this.tap = native?.makeTap(this) ?? new WebGlTap(this, canvas ? 'browser' : 'headless-gl', () => false);
  }

  /** The context that holds scenes has no canvas to speak of, so the trace gets the one that the scene asks for. */
  add(call: TraceCall): boolean {
    const [width, height] = this.size;
    if (call.name !== 'createContext') return functionOf(call).role === 'question' || this.recorder.add(call);
    const facts = { ...contextFactsOf(call), width, height, alphaBits: 8, depthBits: 24, stencilBits: 8, samples: 0 };
    return this.recorder.add({ ...call, args: CONTEXT_FIELDS.map((name) => facts[name]) });
  }

  warn(text: string): void {
    this.recorder.warn(text);
  }

  /** Takes each of WebGL's calls but the draw. A native context's are recorded one level down, where all of them pass. */
  observe(call: Call): unknown {
    return this.tap instanceof WebGlTap ? this.tap.run(call, call.run, undefined, undefined) : call.run();
  }

  /** @param setUp Makes the scene's calls. */
  record(scene: Scene, setUp: () => void): Recording {
    const { context, tap } = this;
    const { color, depth, stencil } = scene.pipeline.target;
    const write = (name: string, ...args: Value[]): boolean => this.add({ name, args, context: context.id });
    tap.announce(context);
    this.add(implied(context.id, 'glDisable', C.SCISSOR_TEST));
    write('glClearColor', ...color);
    write('glClearDepthf', depth);
    write('glClearStencil', stencil);
    write('glClear', C.COLOR_BUFFER_BIT | C.DEPTH_BUFFER_BIT | C.STENCIL_BUFFER_BIT);
    if (context.gl.native) context.gl.native.recording(tap, context, setUp);
    else setUp();
    if (scene.native?.groups) write('glDispatchCompute', ...scene.native.groups);
    else if (scene.indices) write('glDrawElements', LIST_MODES[scene.mode], scene.indices.length, C.UNSIGNED_INT, 0);
    else write('glDrawArrays', LIST_MODES[scene.mode], 0, scene.vertexCount);
    tap.endFrame(context);
    return this.recorder.take();
  }
}
