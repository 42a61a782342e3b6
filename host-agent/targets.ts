import type { Context } from './context.js';
import type { Region, TargetContents } from './protocol.js';

export interface TargetShape {
  readonly size: readonly [number, number];
  readonly format: 'float' | 'int' | 'uint';
  /** The first fragment output that it takes, and how many. */
  readonly location: number;
  readonly outputs: number;
  readonly hasDepthAndStencil: boolean;
}

/** An offscreen framebuffer, each of whose attachments has four 32-bit words a pixel. */
export class Target {
  private readonly framebuffer: WebGLFramebuffer;
  private readonly textures: WebGLTexture[];
  private readonly locations: number[];
  private readonly depthAndStencil: WebGLRenderbuffer | undefined;

  constructor(
    private readonly context: Context,
    private readonly shape: TargetShape,
  ) {
    const { gl, api } = context;
    const { size, format, location, outputs } = shape;
    this.framebuffer = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    this.locations = Array.from({ length: outputs }, (_, index) => location + index);
    this.textures = this.locations.map((at) => this.attachTexture(at));
    if (api === 2)
      gl.drawBuffers([
        ...Array<number>(location).fill(gl.NONE),
        ...this.locations.map((at) => gl.COLOR_ATTACHMENT0 + at),
      ]);
    if (shape.hasDepthAndStencil) {
      this.depthAndStencil = gl.createRenderbuffer();
      gl.bindRenderbuffer(gl.RENDERBUFFER, this.depthAndStencil);
      gl.renderbufferStorage(gl.RENDERBUFFER, api === 2 ? gl.DEPTH24_STENCIL8 : gl.DEPTH_STENCIL, ...size);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.DEPTH_STENCIL_ATTACHMENT, gl.RENDERBUFFER, this.depthAndStencil);
    }
    if (gl.checkFramebufferStatus(gl.FRAMEBUFFER) !== gl.FRAMEBUFFER_COMPLETE) {
      throw new Error(
        `this driver cannot render ${size.join('×')} pixels of 32-bit ${format}s, so exact values cannot be read`,
      );
    }
  }

  /** Runs each draw on a region that was reset to `contents`, and returns each attachment's words after each. */
  capture(region: Region, contents: TargetContents, draws: readonly (() => void)[]): Uint32Array {
    const { gl, api } = this.context;
    const { format } = this.shape;
    const box = [region.x, region.y, region.width, region.height] as const;
    const size = region.width * region.height * 4;
    const words = new Uint32Array(size * draws.length * this.locations.length);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    gl.enable(gl.SCISSOR_TEST);
    // Reading into a buffer waits for the GPU once, and not after every draw.
    const buffer = api === 2 ? gl.createBuffer() : undefined;
    if (buffer) {
      gl.bindBuffer(gl.PIXEL_PACK_BUFFER, buffer);
      gl.bufferData(gl.PIXEL_PACK_BUFFER, words.byteLength, gl.STREAM_COPY);
    }
    const layout = format === 'float' ? gl.RGBA : gl.RGBA_INTEGER;
    const type = { float: gl.FLOAT, int: gl.INT, uint: gl.UNSIGNED_INT }[format];
    let offset = 0;
    for (const draw of draws) {
      gl.scissor(...box);
      this.clear(contents);
      draw();
      for (const location of this.locations) {
        if (buffer) gl.readBuffer(gl.COLOR_ATTACHMENT0 + location);
        if (buffer) gl.readPixels(...box, layout, type, offset);
        else gl.readPixels(...box, layout, type, new Float32Array(words.buffer, offset, size));
        offset += size * 4;
      }
    }
    if (buffer) {
      gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 0, words);
      gl.deleteBuffer(buffer);
    }
    return words;
  }

  dispose(): void {
    const { gl } = this.context;
    gl.deleteFramebuffer(this.framebuffer);
    this.textures.forEach((texture) => gl.deleteTexture(texture));
    if (this.depthAndStencil) gl.deleteRenderbuffer(this.depthAndStencil);
  }

  private attachTexture(location: number): WebGLTexture {
    const { gl, api } = this.context;
    const { size, format } = this.shape;
    const bound = gl.getParameter(gl.TEXTURE_BINDING_2D) as WebGLTexture | null;
    const texture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, texture);
    if (api === 1) gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, ...size, 0, gl.RGBA, gl.FLOAT, null);
    else gl.texStorage2D(gl.TEXTURE_2D, 1, { float: gl.RGBA32F, int: gl.RGBA32I, uint: gl.RGBA32UI }[format], ...size);
    gl.bindTexture(gl.TEXTURE_2D, bound);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0 + location, gl.TEXTURE_2D, texture, 0);
    return texture;
  }

  private clear({ color, depth, stencil }: TargetContents): void {
    const { gl, api } = this.context;
    if (api === 1) {
      gl.clearColor(...color);
      gl.clear(gl.COLOR_BUFFER_BIT);
    } else {
      const clearBuffer = ({ float: 'clearBufferfv', int: 'clearBufferiv', uint: 'clearBufferuiv' } as const)[
        this.shape.format
      ];
      for (const location of this.locations) gl[clearBuffer](gl.COLOR, location, [...color]);
    }
    if (!this.depthAndStencil) return;
    gl.clearDepth(depth);
    gl.clearStencil(stencil);
    gl.clear(gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
  }
}
