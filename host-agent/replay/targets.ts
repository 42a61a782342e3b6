import type { GL } from '../context.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import type { Colors, Region } from '../protocol.js';
import { boxOf, isBytes, readColors, transferOf, type ColorFormat } from './colors.js';

const DEPTH_COMPONENT32 = 0x81a7;

type Size = readonly [number, number];

export interface TargetShape {
  readonly size: Size;
  readonly format: ColorFormat;
  /** The first fragment output that it takes, and how many. */
  readonly location: number;
  readonly outputs: number;
}

/** A depth buffer, a stencil buffer or both, which any target of its size can use. */
export class DepthStore {
  readonly image: WebGLRenderbuffer | WebGLTexture;
  private readonly isTexture: boolean;
  private readonly attachment: number;

  constructor(
    private readonly context: TrackedContext,
    size: Size,
    format: number,
    isSampled = false,
  ) {
    const { gl } = context;
    const hasBoth = ([gl.DEPTH_STENCIL, gl.DEPTH24_STENCIL8, gl.DEPTH32F_STENCIL8] as number[]).includes(format);
    this.attachment = hasBoth
      ? gl.DEPTH_STENCIL_ATTACHMENT
      : format === gl.STENCIL_INDEX8
        ? gl.STENCIL_ATTACHMENT
        : gl.DEPTH_ATTACHMENT;
    // OpenGL ES may give a window this format, and has no renderbuffer of it.
    const isUnsized = format === DEPTH_COMPONENT32 && gl.native!.isEs;
    this.isTexture = isSampled || isUnsized;
    this.image = this.isTexture ? gl.createTexture() : gl.createRenderbuffer();
    if (this.isTexture) {
      withTexture(gl, this.image, () =>
        isUnsized
          ? gl.texImage2D(gl.TEXTURE_2D, 0, gl.DEPTH_COMPONENT, ...size, 0, gl.DEPTH_COMPONENT, gl.UNSIGNED_INT, null)
          : gl.texStorage2D(gl.TEXTURE_2D, 1, format, ...size),
      );
      return;
    }
    gl.bindRenderbuffer(gl.RENDERBUFFER, this.image);
    gl.renderbufferStorage(gl.RENDERBUFFER, format, ...size);
  }

  /** To the framebuffer that is bound. */
  attach(isWanted: boolean): void {
    const { gl } = this.context;
    const image = isWanted ? this.image : null;
    if (this.isTexture) gl.framebufferTexture2D(gl.FRAMEBUFFER, this.attachment, gl.TEXTURE_2D, image, 0);
    else gl.framebufferRenderbuffer(gl.FRAMEBUFFER, this.attachment, gl.RENDERBUFFER, image);
  }

  dispose(): void {
    this.context.gl[this.isTexture ? 'deleteTexture' : 'deleteRenderbuffer'](this.image);
  }
}

/** An offscreen framebuffer of the agent's own. */
export class Target {
  readonly framebuffer: WebGLFramebuffer;
  private readonly textures: WebGLTexture[];
  private readonly locations: number[];
  private depth: DepthStore | undefined;

  constructor(
    private readonly context: TrackedContext,
    readonly shape: TargetShape,
  ) {
    const { gl, api, extensions } = context;
    const { size, format, location, outputs } = shape;
    if (format === 'float' || format === 'half')
      extensions.borrow(api === 2 ? 'EXT_color_buffer_float' : 'OES_texture_float');
    this.framebuffer = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    this.locations = Array.from({ length: outputs }, (_, index) => location + index);
    this.textures = this.locations.map((at) => this.attachTexture(at));
    if (api === 2)
      gl.drawBuffers([
        ...Array<number>(location).fill(gl.NONE),
        ...this.locations.map((at) => gl.COLOR_ATTACHMENT0 + at),
      ]);
    if (gl.checkFramebufferStatus(gl.FRAMEBUFFER) === gl.FRAMEBUFFER_COMPLETE) return;
    this.dispose();
    throw new Error(
      `this driver cannot render ${size.join('×')} pixels of 32-bit ${format}s, so exact values cannot be read`,
    );
  }

  /** Makes it the framebuffer, with these depth and stencil buffers or none. */
  bind(depth?: DepthStore): this {
    const { gl } = this.context;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    if (depth === this.depth) return this;
    this.depth?.attach(false);
    depth?.attach(true);
    this.depth = depth;
    return this;
  }

  /** Runs each draw, and returns each attachment's 32-bit words in the region after each. */
  capture(region: Region, draws: readonly (() => void)[]): Uint32Array {
    const { gl, api } = this.context;
    const { format } = this.shape;
    const size = region.width * region.height * 4;
    const words = new Uint32Array(size * draws.length * this.locations.length);
    // Reading into a buffer waits for the GPU once, and not after every draw.
    const buffer = api === 2 && draws.length * this.locations.length > 1 ? gl.createBuffer() : undefined;
    if (buffer) {
      gl.bindBuffer(gl.PIXEL_PACK_BUFFER, buffer);
      gl.bufferData(gl.PIXEL_PACK_BUFFER, words.byteLength, gl.STREAM_COPY);
    }
    try {
      let offset = 0;
      for (const draw of draws) {
        draw();
        for (const location of this.locations) {
          if (api === 2) gl.readBuffer(gl.COLOR_ATTACHMENT0 + location);
          if (buffer) gl.readPixels(...boxOf(region), ...transferOf(gl, format), offset * 4);
          else words.set(new Uint32Array(readColors(gl, region, format).buffer), offset);
          offset += size;
        }
      }
      if (buffer) gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 0, words);
      return words;
    } finally {
      if (buffer) gl.deleteBuffer(buffer);
    }
  }

  /** The first attachment's colours. */
  read(region: Region): Colors {
    const { gl, api } = this.context;
    if (api === 2) gl.readBuffer(gl.COLOR_ATTACHMENT0 + this.shape.location);
    return readColors(gl, region, this.shape.format);
  }

  write(region: Region, colors: Colors): void {
    const { gl } = this.context;
    const { format } = this.shape;
    const pixels = isBytes(format) ? new Uint8Array(colors.map((value) => Math.round(value * 255))) : colors;
    withTexture(gl, this.textures[0], () =>
      gl.texSubImage2D(gl.TEXTURE_2D, 0, ...boxOf(region), ...transferOf(gl, format), pixels),
    );
  }

  /** Within the scissor box. */
  clearColor(color: readonly [number, number, number, number]): void {
    const { gl, api } = this.context;
    const { format } = this.shape;
    if (api === 1) {
      gl.clearColor(...color);
      return gl.clear(gl.COLOR_BUFFER_BIT);
    }
    const clearBuffer = format === 'int' ? 'clearBufferiv' : format === 'uint' ? 'clearBufferuiv' : 'clearBufferfv';
    for (const location of this.locations) gl[clearBuffer](gl.COLOR, location, [...color]);
  }

  clearDepthAndStencil(depth: number, stencil: number): void {
    if (!this.depth) return;
    const { gl } = this.context;
    gl.clearDepth(depth);
    gl.clearStencil(stencil);
    gl.clear(gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
  }

  dispose(): void {
    const { gl } = this.context;
    gl.deleteFramebuffer(this.framebuffer);
    this.textures.forEach((texture) => gl.deleteTexture(texture));
  }

  private attachTexture(location: number): WebGLTexture {
    const { gl, api } = this.context;
    const { size, format } = this.shape;
    const { RGBA8, SRGB8_ALPHA8, RGBA16F, RGBA32F, RGBA32I, RGBA32UI } = gl;
    const sized = { byte: RGBA8, srgb: SRGB8_ALPHA8, half: RGBA16F, float: RGBA32F, int: RGBA32I, uint: RGBA32UI }[
      format
    ];
    const texture = gl.createTexture();
    withTexture(gl, texture, () => {
      if (api === 1) gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, ...size, 0, ...transferOf(gl, format), null);
      else gl.texStorage2D(gl.TEXTURE_2D, 1, sized, ...size);
    });
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0 + location, gl.TEXTURE_2D, texture, 0);
    return texture;
  }
}

/** The application's texture goes back at once, as the next replay may sample it. */
function withTexture(gl: GL, texture: WebGLTexture, work: () => void): void {
  const bound = gl.getParameter(gl.TEXTURE_BINDING_2D) as WebGLTexture | null;
  gl.bindTexture(gl.TEXTURE_2D, texture);
  work();
  gl.bindTexture(gl.TEXTURE_2D, bound);
}
