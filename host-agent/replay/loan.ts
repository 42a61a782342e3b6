import { setEnabled, takeErrors, type GL } from '../context.js';
import { CONSTANTS } from '../generated/constants.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import type { Viewports } from '../native/viewports.js';
import type { Region } from '../protocol.js';
import { boxOf, intersection } from './colors.js';

const CAPABILITIES = [
  ...['BLEND', 'CULL_FACE', 'DEPTH_TEST', 'DITHER', 'SCISSOR_TEST', 'STENCIL_TEST'],
  ...['SAMPLE_ALPHA_TO_COVERAGE', 'SAMPLE_COVERAGE'],
];

/** What the agent's reads and uploads rely on. */
const PIXEL_STORE = {
  PACK_ALIGNMENT: 4,
  UNPACK_ALIGNMENT: 4,
  UNPACK_FLIP_Y_WEBGL: 0,
  UNPACK_PREMULTIPLY_ALPHA_WEBGL: 0,
};
const PIXEL_STORE_2 = Object.fromEntries(
  ['PACK', 'UNPACK'].flatMap((way) => ['ROW_LENGTH', 'SKIP_ROWS', 'SKIP_PIXELS'].map((name) => [`${way}_${name}`, 0])),
);

type Mask = [boolean, boolean, boolean, boolean];

interface IndexedFunctions {
  enablei(capability: number, buffer: number): void;
  disablei(capability: number, buffer: number): void;
  colorMaski(buffer: number, ...mask: Mask): void;
}

/**
 * The application's context, lent to the agent while a call is held. Its state is read once, and put back after each
 * piece of work, so it is right whenever the debugger may go away. Vertex attributes and stencil settings are put
 * back by the few that change them.
 */
export class Loan {
  readonly gl: GL;
  readonly program: WebGLProgram | null;
  readonly framebuffer: WebGLFramebuffer | null;
  readonly viewport: Region;
  readonly colorMask: Mask;
  readonly depthMask: boolean;
  private readonly scissorBox: Region;
  private readonly viewports: Viewports | undefined;
  private readonly stencilMasks: readonly number[];
  private readonly enabled = new Map<number, boolean>();
  private readonly indexedMasks: readonly Mask[];
  private readonly preparations: (() => void)[] = [];
  private readonly restorations: (() => void)[] = [];
  private isInUse = false;

  constructor(readonly context: TrackedContext) {
    const { gl, api, extensions } = context;
    this.gl = gl;
    gl.native?.expectDebuggable();
    context.errors.collect();
    gl.native?.queries.findActive();
    this.program = this.read(gl.CURRENT_PROGRAM);
    this.framebuffer = this.read(gl.FRAMEBUFFER_BINDING);
    [this.viewport, this.scissorBox] = [gl.VIEWPORT, gl.SCISSOR_BOX].map((name) => {
      const [x, y, width, height] = this.read<Int32Array>(name);
      return { x, y, width, height };
    });
    this.colorMask = this.read(gl.COLOR_WRITEMASK);
    this.depthMask = this.read(gl.DEPTH_WRITEMASK);
    this.stencilMasks = [gl.STENCIL_WRITEMASK, gl.STENCIL_BACK_WRITEMASK].map((name) => this.read(name));
    const length =
      extensions.has('OES_draw_buffers_indexed') || gl.native?.can('indexedBlending')
        ? this.read<number>(gl.MAX_DRAW_BUFFERS)
        : 0;
    this.indexedMasks = Array.from({ length }, (_, index) => gl.getIndexedParameter(gl.COLOR_WRITEMASK, index) as Mask);
    for (const name of [...CAPABILITIES, ...(api === 2 ? ['RASTERIZER_DISCARD'] : [])])
      this.enabled.set(CONSTANTS[name], gl.isEnabled(CONSTANTS[name]));
    for (const code of gl.native?.colorTests ?? []) this.enabled.set(code, gl.isEnabled(code));
    gl.native?.readBlendSwitches(context.blendSwitches);
    this.viewports = gl.native?.readViewports();
    this.saveBindings();
    this.savePixelStore({ ...PIXEL_STORE, ...(api === 2 && PIXEL_STORE_2) });
    if (api === 2) this.saveWebGl2();
  }

  isEnabled(capability: number): boolean {
    return this.enabled.get(capability) ?? false;
  }

  /** In any viewport. */
  get isScissored(): boolean {
    return this.isEnabled(this.gl.SCISSOR_TEST) || Boolean(this.viewports?.isScissored);
  }

  /** That of the first viewport, which is the one for clears and blits. */
  passesScissor(pixel: Region): boolean {
    const { width, height } = intersection(pixel, this.scissorBox);
    return !this.isEnabled(this.gl.SCISSOR_TEST) || width * height > 0;
  }

  /** `work` starts with all tests off but culling, all masks open, and plain pixel transfers. */
  run<Result>(work: () => Result): Result {
    if (this.isInUse) return work();
    const { native } = this.gl;
    return native ? native.quietly(() => this.borrow(work)) : this.borrow(work);
  }

  private borrow<Result>(work: () => Result): Result {
    const { gl } = this;
    this.isInUse = true;
    this.context.queries.interrupt();
    for (const prepare of this.preparations) prepare();
    for (const capability of this.enabled.keys()) if (capability !== gl.CULL_FACE) gl.disable(capability);
    this.openMasks();
    try {
      return work();
    } catch (error) {
      this.dropErrors();
      throw error;
    } finally {
      this.restore();
      this.isInUse = false;
    }
  }

  /** The application is about to go on. */
  end(): void {
    this.context.queries.resume();
    this.dropErrors();
  }

  openMasks(): void {
    const { gl } = this;
    gl.colorMask(true, true, true, true);
    gl.depthMask(true);
    gl.stencilMask(0xff);
  }

  useViewports(): void {
    this.gl.viewport(...boxOf(this.viewport));
    this.viewports?.use();
  }

  /** Narrows the scissor boxes, whose tests must be on, to what the application's let through of a region. */
  scissorWithin(region: Region): void {
    const { gl } = this;
    gl.scissor(...boxOf(this.isEnabled(gl.SCISSOR_TEST) ? intersection(region, this.scissorBox) : region));
    this.viewports?.scissorWithin(region);
  }

  useDepthAndStencilMasks(): void {
    const { gl, stencilMasks } = this;
    gl.depthMask(this.depthMask);
    gl.stencilMaskSeparate(gl.FRONT, stencilMasks[0]);
    gl.stencilMaskSeparate(gl.BACK, stencilMasks[1]);
  }

  /** Blending and the colour masks, as the application has them for each draw buffer. */
  useColorSettings(): void {
    const gl = this.gl as GL & IndexedFunctions;
    gl.colorMask(...this.colorMask);
    this.indexedMasks.forEach((mask, buffer) => gl.colorMaski(buffer, ...mask));
    setEnabled(gl, gl.BLEND, this.isEnabled(gl.BLEND));
    for (const code of gl.native?.colorTests ?? []) setEnabled(gl, code, this.isEnabled(code));
    for (const [buffer, isOn] of this.context.blendSwitches) gl[isOn ? 'enablei' : 'disablei'](gl.BLEND, buffer);
  }

  private read<Value>(name: number): Value {
    return this.gl.getParameter(name) as Value;
  }

  private save<Value>(name: number, set: (value: Value) => void): void {
    const value = this.read<Value>(name);
    this.restorations.push(() => set(value));
  }

  private saveBindings(): void {
    const { gl } = this;
    this.save<WebGLRenderbuffer>(gl.RENDERBUFFER_BINDING, (bound) => gl.bindRenderbuffer(gl.RENDERBUFFER, bound));
    this.save<WebGLBuffer>(gl.ARRAY_BUFFER_BINDING, (bound) => gl.bindBuffer(gl.ARRAY_BUFFER, bound));
    this.save<number>(gl.ACTIVE_TEXTURE, (unit) => gl.activeTexture(unit));
    this.save<Float32Array>(gl.COLOR_CLEAR_VALUE, ([red, green, blue, alpha]) =>
      gl.clearColor(red, green, blue, alpha),
    );
    this.save<number>(gl.DEPTH_FUNC, (test) => gl.depthFunc(test));
    this.save<number>(gl.DEPTH_CLEAR_VALUE, (depth) => gl.clearDepth(depth));
    this.save<number>(gl.STENCIL_CLEAR_VALUE, (stencil) => gl.clearStencil(stencil));
  }

  private savePixelStore(wanted: Readonly<Record<string, number>>): void {
    for (const [name, plain] of Object.entries(wanted)) {
      const given = Number(this.read(CONSTANTS[name]));
      if (given === plain) continue;
      this.preparations.push(() => this.gl.pixelStorei(CONSTANTS[name], plain));
      this.restorations.push(() => this.gl.pixelStorei(CONSTANTS[name], given));
    }
  }

  private saveWebGl2(): void {
    const { gl } = this;
    this.save<WebGLFramebuffer>(gl.READ_FRAMEBUFFER_BINDING, (bound) => gl.bindFramebuffer(gl.READ_FRAMEBUFFER, bound));
    for (const name of ['PIXEL_PACK_BUFFER', 'PIXEL_UNPACK_BUFFER'] as const) {
      this.preparations.push(() => gl.bindBuffer(gl[name], null));
      this.save<WebGLBuffer>(gl[`${name}_BINDING`], (bound) => gl.bindBuffer(gl[name], bound));
    }
    const { TRANSFORM_FEEDBACK, TRANSFORM_FEEDBACK_BUFFER } = gl;
    this.save<WebGLTransformFeedback>(gl.TRANSFORM_FEEDBACK_BINDING, (bound) =>
      gl.bindTransformFeedback(TRANSFORM_FEEDBACK, bound),
    );
    this.save<WebGLBuffer>(gl.TRANSFORM_FEEDBACK_BUFFER_BINDING, (bound) =>
      gl.bindBuffer(TRANSFORM_FEEDBACK_BUFFER, bound),
    );
    if (!this.read(gl.TRANSFORM_FEEDBACK_ACTIVE)) return;
    // It keeps its offset while paused. It can be resumed only once its program is back.
    if (!this.read(gl.TRANSFORM_FEEDBACK_PAUSED)) {
      this.preparations.push(() => gl.pauseTransformFeedback());
      this.restorations.push(() => gl.resumeTransformFeedback());
    }
    // Mesa takes no varyings for any program while an active one is bound.
    let idle: WebGLTransformFeedback | null = null;
    this.preparations.push(() => gl.bindTransformFeedback(TRANSFORM_FEEDBACK, (idle = gl.createTransformFeedback())));
    this.restorations.push(() => gl.deleteTransformFeedback(idle));
  }

  private restore(): void {
    const { gl } = this;
    gl.useProgram(this.program);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    this.useViewports();
    gl.scissor(...boxOf(this.scissorBox));
    for (const [capability, isOn] of this.enabled) setEnabled(gl, capability, isOn);
    this.viewports?.restoreScissors();
    this.useDepthAndStencilMasks();
    this.useColorSettings();
    for (const restoration of this.restorations) restoration();
  }

  /** They are the agent's, but for the loss of the context. */
  private dropErrors(): void {
    const { CONTEXT_LOST_WEBGL } = this.gl;
    if (takeErrors(this.gl).includes(CONTEXT_LOST_WEBGL)) this.context.errors.raise(CONTEXT_LOST_WEBGL);
  }
}
