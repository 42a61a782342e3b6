import type { WebGlAgent } from '../application/webgl-agent.js';
import type { GL } from '../context.js';
import { boundFramebuffer } from '../intercept/images.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { isWebGl, TraceFault, type ContextFacts, type TraceCall } from '../trace/calls.js';
import { C } from '../trace/constants.js';
import { functionOf, numberOf } from '../trace/functions.js';
import { expectFitForWebGl, isReference, keyOf, toWebGl, type Reference, type WebGlCall } from '../trace/to-webgl.js';
import type { Opener } from './play-trace.js';
import type { Playback } from './player.js';

interface Canvas {
  readonly gl: GL;
  resize(width: number, height: number): void;
}

/** OpenGL ES makes an object of any name that is bound. */
const MADE_BY_BINDING = {
  buffer: 'createBuffer',
  texture: 'createTexture',
  framebuffer: 'createFramebuffer',
  renderbuffer: 'createRenderbuffer',
} as const;

export function webGlOpener(
  agent: WebGlAgent,
  create: (facts: ContextFacts, attributes: WebGLContextAttributes) => Canvas,
): Opener {
  return (facts) => {
    const { gl, resize } = create(facts, { ...expectFitForWebGl(facts), preserveDrawingBuffer: true });
    const context = agent.interceptor.adopt(gl);
    if (!isWebGl(facts))
      for (const name of context.gl.getSupportedExtensions() ?? []) context.intercepted.getExtension(name);
    return new WebGlPlayback(context, new Map(), { resize, isFromEs: !isWebGl(facts) });
  };
}

export class WebGlPlayback implements Playback {
  private program = 0;

  /** @param objects By `keyOf`. */
  constructor(
    readonly context: TrackedContext,
    private readonly objects = new Map<string, unknown>(),
    private readonly trace?: Pick<Canvas, 'resize'> & { readonly isFromEs: boolean },
  ) {}

  programNamed(name: number): WebGLProgram | null {
    return (this.objects.get(`program ${name}`) as WebGLProgram | undefined) ?? null;
  }

  issue(call: TraceCall): void {
    const { gl, api, intercepted } = this.context;
    const { verb } = functionOf(call);
    if (verb === 'resize') return this.trace?.resize(...(call.args as [number, number]));
    if (verb === 'getExtension') return void (call.result && intercepted.getExtension(call.args[0] as string));
    if (verb === 'clearCanvas') return this.clearCanvas();
    if (verb === 'UseProgram') this.program = call.args[0] as number;
    // A trace's pixels are already as the texture got them.
    const conversions = /^Tex(Sub)?Image/.test(verb)
      ? [C.UNPACK_FLIP_Y_WEBGL, C.UNPACK_PREMULTIPLY_ALPHA_WEBGL].filter((name) => gl.getParameter(name))
      : [];
    for (const name of conversions) intercepted.pixelStorei(name, 0);
    for (const one of toWebGl(call, this.trace?.isFromEs && api === 2))
      this.make(one, numberOf(call, 'program') ?? this.program);
    for (const name of conversions) intercepted.pixelStorei(name, 1);
  }

  private make({ name, args, makes }: WebGlCall, program: number): void {
    const { intercepted } = this.context;
    if (!Object.hasOwn(intercepted, name)) throw new TraceFault(`it calls ${name}, which this host has not`);
    const values = args.map((value) => (isReference(value) ? this.find(value, program) : value));
    try {
      const result = (Reflect.get(intercepted, name) as (...given: unknown[]) => unknown)(...values);
      if (makes) this.objects.set(keyOf(makes.kind, makes.name, program), result);
    } catch (error) {
      // The application got the same exception, unless it was not a WebGL one.
      if (!(error instanceof TypeError)) throw error;
      if (this.trace?.isFromEs) throw new TraceFault(`WebGL does not take its arguments to ${name}`);
    }
    const [gone] = args;
    if (name.startsWith('delete') && isReference(gone) && gone.kind !== 'program' && gone.kind !== 'shader')
      this.objects.delete(keyOf(gone.kind, gone.name, program));
  }

  private find(reference: Reference, program: number): unknown {
    const key = keyOf(reference.kind, reference.name, program);
    if (this.objects.has(key)) return this.objects.get(key);
    if (reference.kind === 'block') return reference.name;
    if (!this.trace?.isFromEs) return null;
    if (reference.kind === 'location')
      throw new TraceFault('it uses a uniform location that it never asked for, which WebGL cannot do');
    const create = MADE_BY_BINDING[reference.kind as 'buffer'] as 'createBuffer' | undefined;
    return create ? this.objects.set(key, this.context.intercepted[create]()).get(key) : null;
  }

  private clearCanvas(): void {
    const { gl, api, intercepted } = this.context;
    const target = api === 2 ? gl.DRAW_FRAMEBUFFER : gl.FRAMEBUFFER;
    const bound = boundFramebuffer(this.context, target);
    if (bound) intercepted.bindFramebuffer(target, null);
    intercepted.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    if (bound) intercepted.bindFramebuffer(target, bound);
  }
}
