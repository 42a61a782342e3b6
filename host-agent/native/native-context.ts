import type { Features } from '../capabilities.js';
import { NativeTap } from '../capture/native-tap.js';
import type { Sink, Tap } from '../capture/tap.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { functionNamed } from './registry.js';
import type { GL } from '../context.js';
import type { DrawCall } from '../intercept/draw-call.js';
import type { Images } from '../intercept/images.js';
import type { AttributeArray } from '../replay/attributes.js';
import type { InstancedArray } from '../replay/instance-shift.js';
import type { Loan } from '../replay/loan.js';
import type { Scene, SceneAttribute } from '../protocol.js';
import { adapt, readBuffer, writeBuffer } from './adapter.js';
import { issueNativeDraw } from './draws.js';
import { C, NativeDriver, type NativeObject } from './driver.js';
import { fixedArrays, fixedSettings, type FixedArray } from './fixed-function.js';
import type { Value } from '../trace/calls.js';
import { nativeFeatures } from './features.js';
import { NativeImages, targetOfTexture, TEXTURE_TARGETS } from './images.js';
import { Memory } from './memory.js';
import { tryMultiDraw } from './multi-draw-trial.js';
import { NativeQueries } from './queries.js';
import { copyStorageBindings, counterBuffers, imageUnits, outputLocations, storageBlocks } from './resources.js';
import { feedFixedAttribute, setUpNative } from './scene-resources.js';
import { Viewports } from './viewports.js';

/**
 * What the agent needs of a native context that WebGL has no words for. Shared code reaches it as `gl.native`, and imports
 * only its type, so the agent in a page carries none of this.
 */
export class NativeContext extends NativeDriver {
  readonly gl: GL = adapt(this);
  readonly queries = new NativeQueries(this);
  readonly alphaTest = this.isCompatibility ? C.ALPHA_TEST : undefined;
  /** Switches that would spoil an answer, as blending would. */
  readonly colorTests = this.isEs ? [] : [C.COLOR_LOGIC_OP, ...(this.isCompatibility ? [C.ALPHA_TEST] : [])];
  /** Of the program's latest transform feedback, which GL cannot be asked for. */
  feedbackMode: number | undefined;
  private knownFeatures: Features | undefined;

  get features(): Features {
    return (this.knownFeatures ??= this.trying(() => nativeFeatures(this)));
  }

  get profile(): 'es' | 'core' | 'compatibility' {
    return this.isEs ? 'es' : this.isCompatibility ? 'compatibility' : 'core';
  }

  get patchVertices(): number {
    return this.integer(C.PATCH_VERTICES);
  }

  get whyNoProgram(): string {
    if (this.can('pipelines') && this.integer(C.PROGRAM_PIPELINE_BINDING) !== 0)
      return 'this draw uses a pipeline of separate programs, which Shadertap cannot replay';
    return this.isCompatibility
      ? 'this draw uses the fixed-function pipeline, so it has no shader to debug'
      : 'this draw fails, because no program is in use';
  }

  whyNoText(shaders: readonly WebGLShader[]): string {
    const isSpirV = (shader: WebGLShader): boolean => Boolean(this.gl.getShaderParameter(shader, C.SPIR_V_BINARY));
    return this.extensions.includes('GL_ARB_gl_spirv') && shaders.some(isSpirV)
      ? 'This program has a SPIR-V shader, which has no GLSL text to debug. Give the driver the GLSL.'
      : 'This program was loaded as a binary, so it has no GLSL text to debug. Turn off its shader cache.';
  }

  /** Sets what OpenGL ES has without being asked. */
  beLikeEs(): void {
    if (this.isEs) return;
    this.call('glBindVertexArray', this.ask('glGenVertexArrays', 1)[0]);
    for (const capability of [
      C.PROGRAM_POINT_SIZE,
      C.TEXTURE_CUBE_MAP_SEAMLESS,
      ...(this.isCompatibility ? [C.POINT_SPRITE] : []),
    ])
      this.call('glEnable', capability);
  }

  makeTap(sink: Sink): Tap {
    return new NativeTap(sink);
  }

  /** Has a tap of `makeTap`'s record the work's calls, but not its own questions. */
  recording(tap: Tap, context: TrackedContext, work: () => void): void {
    const detour: typeof this.detour = (name, args) => {
      this.detour = undefined;
      const result = (tap as NativeTap).run({ context, called: functionNamed(name), args }, () =>
        this.calls.call(name, args),
      );
      this.detour = detour;
      return result;
    };
    this.detour = detour;
    try {
      this.beLikeEs();
      work();
    } finally {
      this.detour = undefined;
    }
  }

  expectDebuggable(): void {
    if (!this.can('debugging'))
      throw new Error(`this context is ${this.text(C.VERSION)}, and replays need OpenGL 3.3 or OpenGL ES 3.0`);
  }

  issue(call: DrawCall): void {
    issueNativeDraw(this, call);
  }

  /** Throws if the driver drops the draw. */
  countsAcrossParts(loan: Loan, call: DrawCall): boolean {
    return tryMultiDraw(loan, call);
  }

  writeBuffer(target: number, offset: number, bytes: ArrayBufferView): void {
    writeBuffer(this, target, offset, bytes);
  }

  keepMemory(program: WebGLProgram): Memory {
    return new Memory(this.gl, program);
  }

  writesMemory(program: WebGLProgram): boolean {
    return [storageBlocks(this, program), counterBuffers(this, program), imageUnits(this.gl, program)].some(
      ({ length }) => length > 0,
    );
  }

  targetOfTexture(texture: WebGLTexture): number | undefined {
    return targetOfTexture(this, (texture as NativeObject).name);
  }

  fixedArrays(): FixedArray[] {
    return fixedArrays(this);
  }

  fixedSettings(): [string, ...Value[]][][] {
    return fixedSettings(this);
  }

  trackImages(keepErrors: () => void): Images {
    return new NativeImages(this, keepErrors);
  }

  /** Notes how blending differs between draw buffers, since enabling it does so for all. */
  readBlendSwitches(switches: Map<number, boolean>): void {
    const length = this.can('indexedBlending') ? this.integer(C.MAX_DRAW_BUFFERS) : 0;
    const blends = Array.from({ length }, (_, index) => this.call('glIsEnabledi', C.BLEND, index) !== 0);
    switches.clear();
    if (new Set(blends).size > 1) blends.forEach((isOn, index) => switches.set(index, isOn));
  }

  readViewports(): Viewports {
    return new Viewports(this);
  }

  setUp(program: WebGLProgram, scene: Scene): () => void {
    return setUpNative(this.gl, program, scene);
  }

  feedFixed(attribute: SceneAttribute): void {
    feedFixedAttribute(this, attribute);
  }

  feedDoubles(location: number, rows: number, stride: number, offset: number): void {
    this.call('glVertexAttribLPointer', location, rows, C.DOUBLE, stride, offset);
  }

  outputLocations(program: WebGLProgram): Record<string, number> {
    return Object.fromEntries(outputLocations(this, program));
  }

  bindOutputs(program: WebGLProgram, locations: Readonly<Record<string, number>>): void {
    for (const [name, location] of Object.entries(this.isEs ? {} : locations))
      if (!name.startsWith('gl_')) this.call('glBindFragDataLocation', program as NativeObject, location, name);
  }

  copyStorageBindings(from: WebGLProgram, to: WebGLProgram): void {
    copyStorageBindings(this, from, to);
  }

  /** -1 if no index starts a new strip. */
  restartIndex(greatest: number): number {
    if (this.can('fixedRestart') && this.isEnabled(C.PRIMITIVE_RESTART_FIXED_INDEX)) return greatest;
    return !this.isEs && this.isEnabled(C.PRIMITIVE_RESTART) ? this.integer(C.PRIMITIVE_RESTART_INDEX) >>> 0 : -1;
  }

  /** Of the program's own memory. */
  bytesAt(address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    this.calls.read(address, bytes);
    return bytes;
  }

  /** Moves the array by its binding point, which leaves a format that was set apart from it as it is. */
  instancedArray({ location, buffer, divisor }: AttributeArray): InstancedArray | undefined {
    // OpenGL ES has no binding points for its default vertex array.
    if (!buffer || !this.can('resources') || (this.isEs && this.integer(C.VERTEX_ARRAY_BINDING) === 0))
      return undefined;
    const [binding] = this.ask('glGetVertexAttribiv', location, C.VERTEX_ATTRIB_BINDING);
    const [offset, stride] = [C.VERTEX_BINDING_OFFSET, C.VERTEX_BINDING_STRIDE].map(
      (what) => this.ask('glGetIntegeri_v', what, binding)[0],
    );
    return {
      divisor,
      skip: (elements) =>
        void this.call('glBindVertexBuffer', binding, buffer as NativeObject, offset + elements * stride, stride),
    };
  }

  withOwnVertexArray(work: () => void): void {
    const bound = this.integer(C.VERTEX_ARRAY_BINDING);
    const own = this.ask('glGenVertexArrays', 1);
    this.call('glBindVertexArray', own[0]);
    try {
      work();
    } finally {
      this.call('glBindVertexArray', bound);
      this.call('glDeleteVertexArrays', 1, own);
    }
  }

  /** @param samplerType As GL names it, such as `INT_SAMPLER_2D_RECT`. */
  targetOf(samplerType: string): number {
    return C[
      `TEXTURE_${samplerType
        .replace(/^.*SAMPLER_|_SHADOW/g, '')
        .replace('2D_RECT', 'RECTANGLE')
        .replace(/^CUBE$/, 'CUBE_MAP')}`
    ];
  }

  boundTexture(target: number): WebGLTexture | null {
    return this.object('texture', this.integer(TEXTURE_TARGETS.get(target) ?? C.TEXTURE_BINDING_CUBE_MAP));
  }

  /** The one that the bound framebuffer's depth and stencil can be copied into. */
  depthFormat(bits: number, hasStencil: boolean, isOwnFramebuffer: boolean): number {
    const point = isOwnFramebuffer ? C.DEPTH_ATTACHMENT : C.DEPTH;
    const isFloat =
      bits === 32 &&
      this.gl.getFramebufferAttachmentParameter(C.DRAW_FRAMEBUFFER, point, C.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE) ===
        C.FLOAT;
    if (bits === 0 || hasStencil)
      return isFloat ? C.DEPTH32F_STENCIL8 : bits === 0 && hasStencil ? C.STENCIL_INDEX8 : C.DEPTH24_STENCIL8;
    return C[`DEPTH_COMPONENT${bits}${isFloat ? 'F' : ''}`];
  }

  /** Mesa keeps one mode for all feedback objects, so the program's would resume with ours. Call it while ours could still begin. */
  restoreFeedbackMode(): void {
    if (this.feedbackMode === undefined) return;
    this.gl.beginTransformFeedback(this.feedbackMode);
    this.gl.endTransformFeedback();
  }

  countPrimitives(draw: () => void): number {
    const query = this.ask('glGenQueries', 1);
    this.call('glBeginQuery', C.PRIMITIVES_GENERATED, query[0]);
    try {
      draw();
    } finally {
      this.call('glEndQuery', C.PRIMITIVES_GENERATED);
    }
    const [count] = this.ask('glGetQueryObjectuiv', query[0], C.QUERY_RESULT);
    this.call('glDeleteQueries', 1, query);
    return count;
  }

  /** The words that a draw writes into a buffer block of ours. */
  collect(binding: number, length: number, draw: () => void): Uint32Array {
    const target = C.SHADER_STORAGE_BUFFER;
    const [bound, start, size] = ['BINDING', 'START', 'SIZE'].map(
      (what) => this.ask('glGetIntegeri_v', C[`SHADER_STORAGE_BUFFER_${what}`], binding)[0],
    );
    const words = new Uint32Array(length);
    const buffer = this.ask('glGenBuffers', 1);
    return this.withBinding('glBindBuffer', target, C.SHADER_STORAGE_BUFFER_BINDING, buffer[0], () => {
      this.call('glBufferData', target, words.byteLength, words, C.STREAM_READ);
      this.call('glBindBufferBase', target, binding, buffer[0]);
      try {
        draw();
        this.call('glMemoryBarrier', C.BUFFER_UPDATE_BARRIER_BIT);
        readBuffer(this, target, 0, words);
        return words;
      } finally {
        if (size > 0) this.call('glBindBufferRange', target, binding, bound, start, size);
        else this.call('glBindBufferBase', target, binding, bound);
        this.call('glDeleteBuffers', 1, buffer);
      }
    });
  }
}
