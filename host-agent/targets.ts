import type { Context } from './context.js';
import type { Region } from './protocol.js';

export type Format = 'float' | 'int' | 'uint';

/** An offscreen framebuffer of four 32-bit words a pixel. */
export class Target {
  private readonly framebuffer: WebGLFramebuffer;
  private readonly texture: WebGLTexture;
  private readonly depth: WebGLRenderbuffer | undefined;

  constructor(
    private readonly context: Context,
    [width, height]: readonly [number, number],
    private readonly format: Format,
    private readonly location: number,
    hasDepth: boolean,
  ) {
    const { gl, api } = context;
    const bound = gl.getParameter(gl.TEXTURE_BINDING_2D) as WebGLTexture | null;
    this.texture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, this.texture);
    if (api === 1) gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, width, height, 0, gl.RGBA, gl.FLOAT, null);
    else
      gl.texStorage2D(
        gl.TEXTURE_2D,
        1,
        { float: gl.RGBA32F, int: gl.RGBA32I, uint: gl.RGBA32UI }[format],
        width,
        height,
      );
    gl.bindTexture(gl.TEXTURE_2D, bound);

    const attachment = gl.COLOR_ATTACHMENT0 + location;
    this.framebuffer = gl.createFramebuffer();
    this.bind();
    gl.framebufferTexture2D(gl.FRAMEBUFFER, attachment, gl.TEXTURE_2D, this.texture, 0);
    if (api === 2) {
      gl.drawBuffers([...Array<number>(location).fill(gl.NONE), attachment]);
      gl.readBuffer(attachment);
    }
    if (hasDepth) {
      this.depth = gl.createRenderbuffer();
      gl.bindRenderbuffer(gl.RENDERBUFFER, this.depth);
      gl.renderbufferStorage(gl.RENDERBUFFER, api === 2 ? gl.DEPTH_COMPONENT24 : gl.DEPTH_COMPONENT16, width, height);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.RENDERBUFFER, this.depth);
    }
    if (gl.checkFramebufferStatus(gl.FRAMEBUFFER) !== gl.FRAMEBUFFER_COMPLETE) {
      throw new Error(
        `this driver cannot render ${width}×${height} pixels of 32-bit ${format}s, so exact values cannot be read`,
      );
    }
  }

  /** Runs each draw on a cleared region, and returns the region's words after each. */
  capture(region: Region, draws: readonly (() => void)[]): Uint32Array {
    const { gl, api } = this.context;
    const { x, y, width, height } = region;
    const size = width * height * 4;
    const words = new Uint32Array(size * draws.length);
    this.bind();
    gl.enable(gl.SCISSOR_TEST);
    gl.scissor(x, y, width, height);
    // Reading into a buffer waits for the GPU once, and not after every draw.
    const buffer = api === 2 ? gl.createBuffer() : undefined;
    if (buffer) {
      gl.bindBuffer(gl.PIXEL_PACK_BUFFER, buffer);
      gl.bufferData(gl.PIXEL_PACK_BUFFER, words.byteLength, gl.STREAM_COPY);
    }
    const layout = this.format === 'float' ? gl.RGBA : gl.RGBA_INTEGER;
    const type = { float: gl.FLOAT, int: gl.INT, uint: gl.UNSIGNED_INT }[this.format];
    draws.forEach((draw, index) => {
      this.clear();
      draw();
      const offset = index * size * 4;
      if (buffer) gl.readPixels(x, y, width, height, layout, type, offset);
      else gl.readPixels(x, y, width, height, layout, type, new Float32Array(words.buffer, offset, size));
    });
    if (buffer) {
      gl.getBufferSubData(gl.PIXEL_PACK_BUFFER, 0, words);
      gl.deleteBuffer(buffer);
    }
    return words;
  }

  dispose(): void {
    const { gl } = this.context;
    gl.deleteFramebuffer(this.framebuffer);
    gl.deleteTexture(this.texture);
    if (this.depth) gl.deleteRenderbuffer(this.depth);
  }

  private bind(): void {
    const { gl } = this.context;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
  }

  private clear(): void {
    const { gl, api } = this.context;
    const zeros = [0, 0, 0, 0];
    if (api === 1) gl.clear(gl.COLOR_BUFFER_BIT);
    else if (this.format === 'float') gl.clearBufferfv(gl.COLOR, this.location, zeros);
    else if (this.format === 'int') gl.clearBufferiv(gl.COLOR, this.location, zeros);
    else gl.clearBufferuiv(gl.COLOR, this.location, zeros);
    if (this.depth) gl.clear(gl.DEPTH_BUFFER_BIT);
  }
}
