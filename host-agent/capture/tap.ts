/** Turns an application's calls into a trace's. What is here is the same for WebGL and native programs. */
import { rendererOf } from '../capabilities.js';
import { takeErrors } from '../context.js';
import { samplerTarget } from '../inspect/samplers.js';
import { glslTypeName } from '../inspect/enums.js';
import { boundFramebuffer } from '../intercept/images.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { activeAttributes } from '../programs.js';
import { CONTEXT_FIELDS, implied, type ContextFacts, type TraceCall } from '../trace/calls.js';
import { blockBindings, blockNames } from '../uniform-blocks.js';
import { activeUniforms, isSampler, readUniforms, type UniformType } from '../uniforms.js';

/** Takes calls before they run, but for those whose results it needs. Their arrays are still the application's. */
export interface Sink {
  /** Whether the calls are to be replayed in this very process. */
  readonly isLive: boolean;
  /** Whether each must be safe before it runs. */
  readonly isSync: boolean;
  /** False if the call is not to run now. */
  add(call: TraceCall, context: TrackedContext): boolean;
  /** Something cannot be recorded. */
  warn(text: string): void;
}

export abstract class Tap {
  /** The context that was last announced. */
  latest: TrackedContext | undefined;
  private readonly sizes = new Map<TrackedContext, readonly [number, number]>();

  constructor(
    protected readonly sink: Sink,
    private readonly host: string,
  ) {}

  abstract nameOf(context: TrackedContext, object: object | null): number;

  /** Only for a live capture. */
  abstract objectOf(context: TrackedContext, kind: string, name: number): object | null;

  /** One element of a uniform, by the location that the trace has for it. */
  abstract readUniform(
    context: TrackedContext,
    program: number,
    location: number,
    element: number,
    scalar: UniformType['scalar'],
  ): ArrayLike<number>;

  /** Why the calls that it has seen cannot be replayed in place. */
  get whyNotInPlace(): string | undefined {
    return undefined;
  }

  /** Follows a buffer that was mapped for good before a live capture began. Gives its mapped range, if it is one. */
  adoptMapping?(context: TrackedContext, buffer: number): readonly number[] | undefined;

  /** The context must be current. */
  announce(context: TrackedContext): void {
    this.latest = context;
    if (this.sizes.has(context)) return;
    const { gl } = context;
    const [width, height] = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    const other = [...this.sizes.keys()].find(({ programs }) => programs === context.programs);
    this.sizes.set(context, [width, height]);
    const facts = {
      ...this.asking(context, () => factsOf(context)),
      host: this.host,
      width,
      height,
      sharesWith: other?.id ?? 0,
    };
    this.imply(context, 'createContext', ...CONTEXT_FIELDS.map((name) => facts[name]));
    for (const name of context.extensions.names)
      this.sink.add({ ...implied(context.id, 'getExtension', name), result: 1 }, context);
  }

  endFrame(context: TrackedContext): void {
    this.announce(context);
    this.imply(context, 'endFrame');
  }

  /** What a replay and the analysis must know of a linked program. */
  describeProgram(context: TrackedContext, program: WebGLProgram): TraceCall[] {
    const { gl, api, id } = context;
    const name = this.nameOf(context, program);
    const none = new Int32Array(0);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS))
      return [implied(id, 'describeProgram', name, 0, none, [], none, none, 0)];
    const units = readUniforms(gl, program, isSampler);
    const samplers = activeUniforms(gl, program)
      .filter(({ code }) => glslTypeName(code).includes('sampler'))
      .flatMap((uniform) =>
        Array.from(units[uniform.name], (unit, element) => {
          const full = uniform.length > 1 ? `${uniform.name}[${element}]` : uniform.name;
          const location = gl.native?.call('glGetUniformLocation', name, full) ?? -1;
          return { name: full, facts: [samplerTarget(context, uniform.code), unit, location] };
        }),
      );
    const attributes = activeAttributes(gl, program).flatMap(({ location, columns }) =>
      Array.from({ length: columns }, (_, column) => location + column),
    );
    const args = [
      ...[
        name,
        1,
        Int32Array.from(attributes),
        samplers.map((one) => one.name),
        Int32Array.from(samplers.flatMap(({ facts }) => facts)),
      ],
      ...[
        Int32Array.from(api === 2 ? blockBindings(gl, program).values() : []),
        Number(gl.native?.writesMemory(program) ?? false),
      ],
    ];
    const blocks = (api === 2 ? blockNames(gl, program) : []).map((block, result) => ({
      ...implied(id, 'glGetUniformBlockIndex', name, block),
      result,
    }));
    return [implied(id, 'describeProgram', ...args), ...blocks];
  }

  /** Questions of ours leave no error for the application to find. */
  asking<Result>({ gl, errors }: TrackedContext, work: () => Result): Result {
    errors.collect();
    const result = gl.native ? gl.native.trying(work) : work();
    takeErrors(gl);
    return result;
  }

  protected imply(context: TrackedContext, name: string, ...args: TraceCall['args']): void {
    this.sink.add(implied(context.id, name, ...args), context);
  }

  /** True if it has changed. */
  protected noteSize(context: TrackedContext): boolean {
    const { drawingBufferWidth: width, drawingBufferHeight: height } = context.gl;
    const known = this.sizes.get(context)!;
    if (known[0] === width && known[1] === height) return false;
    this.sizes.set(context, [width, height]);
    this.imply(context, 'resize', width, height);
    return true;
  }

  /** Another driver would choose other places for the attributes, so the link comes after calls that fix them. */
  protected link<Result>(
    context: TrackedContext,
    call: TraceCall,
    program: WebGLProgram | null,
    run: () => Result,
  ): Result {
    const { sink } = this;
    const { gl } = context;
    if (sink.isSync || !program) sink.add(call, context);
    const result = run();
    if (!program) return result;
    const [attributes, description] = this.asking(context, () =>
      gl.isProgram(program) ? [activeAttributes(gl, program), this.describeProgram(context, program)] : [[], []],
    );
    for (const { name, location } of attributes)
      if (location >= 0) this.imply(context, 'glBindAttribLocation', call.args[0], location, name);
    for (const one of [sink.isSync ? { ...call, isImplied: true } : call, ...description]) sink.add(one, context);
    return result;
  }
}

function factsOf(context: TrackedContext): Omit<ContextFacts, 'host' | 'width' | 'height' | 'sharesWith'> {
  const { gl, api } = context;
  const { native } = gl;
  const attributes = gl.getContextAttributes();
  const [drawn, read] = [gl.FRAMEBUFFER, gl.READ_FRAMEBUFFER].map((target) => boundFramebuffer(context, target));
  if (drawn) gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  const [alphaBits, depthBits, stencilBits, samples] = [gl.ALPHA_BITS, gl.DEPTH_BITS, gl.STENCIL_BITS, gl.SAMPLES].map(
    (name) => Number(gl.getParameter(name)),
  );
  if (drawn) gl.bindFramebuffer(gl.FRAMEBUFFER, drawn);
  if (drawn && api === 2) gl.bindFramebuffer(gl.READ_FRAMEBUFFER, read);
  return {
    ...{ alphaBits, depthBits, stencilBits, samples, renderer: rendererOf(context) },
    api: native ? native.profile : api === 2 ? 'webgl2' : 'webgl1',
    version: native?.version ?? api + 1,
    premultipliedAlpha: Number(attributes?.premultipliedAlpha ?? false),
  };
}
