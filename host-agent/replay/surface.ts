import type { Picture } from '../application-protocol.js';
import { expectNoError, screenName } from '../context.js';
import type { Colors, Region } from '../protocol.js';
import { packedDepthFormat, type Backdrop } from './backdrop.js';
import { readColors, type ColorFormat } from './colors.js';
import type { Loan } from './loan.js';
import type { Target } from './targets.js';

export interface Attachment {
  /** A texture or a renderbuffer. The canvas has none. */
  readonly image?: object;
  readonly level: number;
}

export interface ColorAttachment extends Attachment {
  readonly location: number;
  /** What `readBuffer` calls it. */
  readonly point: number;
  readonly format: ColorFormat;
  readonly hasAlpha: boolean;
}

/** The canvas, or a framebuffer of the application's. Make it, and use it, while the loan runs. */
export class Surface implements Backdrop {
  readonly name: string;
  readonly size: readonly [number, number];
  readonly samples: number;
  readonly hasDepth: boolean;
  readonly hasStencil: boolean;
  readonly depthFormat: number;
  readonly knowsDepth: boolean;
  readonly hasPicture: boolean;
  readonly colors: readonly ColorAttachment[];
  readonly depth: Attachment | undefined;
  private readonly lastClear: readonly [depth: number, stencil: number];

  constructor(
    private readonly loan: Loan,
    readonly framebuffer = loan.framebuffer,
  ) {
    const { gl, api, names, images } = loan.context;
    const number = (name: number): number => gl.getParameter(name) as number;
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    this.name = framebuffer ? (names.of(framebuffer) ?? 'a framebuffer') : screenName(gl);
    if (gl.checkFramebufferStatus(gl.FRAMEBUFFER) !== gl.FRAMEBUFFER_COMPLETE)
      throw new Error(`nothing can be drawn into ${this.name}, because it is not complete`);
    this.samples = number(gl.SAMPLES);
    this.hasDepth = number(gl.DEPTH_BITS) > 0;
    this.hasStencil = number(gl.STENCIL_BITS) > 0;
    this.lastClear = [number(gl.DEPTH_CLEAR_VALUE), number(gl.STENCIL_CLEAR_VALUE)];
    this.knowsDepth = api === 2 || !(this.hasDepth || this.hasStencil);
    this.colors = this.findColors();
    this.hasPicture = this.colors.length > 0;
    const depthPoints = [
      gl.DEPTH_ATTACHMENT,
      gl.STENCIL_ATTACHMENT,
      ...(api === 1 ? [gl.DEPTH_STENCIL_ATTACHMENT] : []),
    ];
    this.depth = framebuffer ? depthPoints.map((point) => this.attachmentAt(point)).find(Boolean) : { level: 0 };
    this.depthFormat = this.findDepthFormat();
    const { image, level } = this.colors.at(0) ?? this.depth ?? {};
    const shape = image
      ? images.shapeOf(image, level)
      : { width: gl.drawingBufferWidth, height: gl.drawingBufferHeight };
    const { x, y, width, height } = loan.viewport;
    this.size = shape ? [shape.width, shape.height] : [x + width, y + height];
  }

  colorAt(location: number): ColorAttachment | undefined {
    return this.colors.find((color) => color.location === location);
  }

  /** It leaves the application's framebuffer bound. */
  read(region: Region, location: number): Colors {
    const { gl, api } = this.loan.context;
    const { format, image, point } = this.colorAt(location)!;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    if (api === 1 && location > 0) throw new Error('WebGL 1 can read only the first attachment of a framebuffer');
    if (api === 1) return readColors(gl, region, format);
    const readBuffer = gl.getParameter(gl.READ_BUFFER) as number;
    gl.readBuffer(point);
    try {
      return image && this.samples > 0 ? this.readResolved(region, image, format) : readColors(gl, region, format);
    } finally {
      gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
      gl.readBuffer(readBuffer);
    }
  }

  picture(location: number): Picture {
    const [width, height] = this.size;
    const colors = this.read({ x: 0, y: 0, width, height }, location);
    expectNoError(this.loan.gl, 'reading the target');
    return { size: this.size, colors };
  }

  copyColor(target: Target, region: Region): void {
    const { gl } = this.loan;
    if (!this.colorAt(target.shape.location)) return target.clearColor([0, 0, 0, 0]);
    target.write(region, this.read(region, target.shape.location));
    gl.bindFramebuffer(gl.FRAMEBUFFER, target.framebuffer);
  }

  copyDepth(target: Target, region: Region): void {
    const { gl } = this.loan;
    if (!this.knowsDepth) return target.clearDepthAndStencil(...this.lastClear);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, this.framebuffer);
    this.blit(region, (this.hasDepth ? gl.DEPTH_BUFFER_BIT : 0) | (this.hasStencil ? gl.STENCIL_BUFFER_BIT : 0));
    gl.bindFramebuffer(gl.FRAMEBUFFER, target.framebuffer);
  }

  private blit({ x, y, width, height }: Region, mask: number): void {
    const corners = [x, y, x + width, y + height] as const;
    this.loan.gl.blitFramebuffer(...corners, ...corners, mask, this.loan.gl.NEAREST);
  }

  /** Samples are joined only by a blit into an image of the very same format. */
  private readResolved(region: Region, renderbuffer: WebGLRenderbuffer, format: ColorFormat): Colors {
    const { gl } = this.loan;
    gl.bindRenderbuffer(gl.RENDERBUFFER, renderbuffer);
    const storage = gl.getRenderbufferParameter(gl.RENDERBUFFER, gl.RENDERBUFFER_INTERNAL_FORMAT) as number;
    const [framebuffer, resolved] = [gl.createFramebuffer(), gl.createRenderbuffer()];
    const isScissored = gl.isEnabled(gl.SCISSOR_TEST);
    gl.disable(gl.SCISSOR_TEST);
    gl.bindRenderbuffer(gl.RENDERBUFFER, resolved);
    gl.renderbufferStorage(gl.RENDERBUFFER, storage, ...this.size);
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, framebuffer);
    gl.framebufferRenderbuffer(gl.DRAW_FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, resolved);
    this.blit(region, gl.COLOR_BUFFER_BIT);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, framebuffer);
    const colors = readColors(gl, region, format);
    gl.deleteFramebuffer(framebuffer);
    gl.deleteRenderbuffer(resolved);
    if (isScissored) gl.enable(gl.SCISSOR_TEST);
    expectNoError(gl, 'reading a multisampled target');
    return colors;
  }

  private parameter(point: number, name: number): number {
    const { gl } = this.loan;
    return gl.getFramebufferAttachmentParameter(gl.FRAMEBUFFER, point, name) as number;
  }

  private attachmentAt(point: number): Attachment | undefined {
    const { gl } = this.loan;
    const type = this.parameter(point, gl.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE);
    if (!type) return undefined;
    const image = this.parameter(point, gl.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME) as unknown as object;
    return { image, level: type === gl.TEXTURE ? this.parameter(point, gl.FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL) : 0 };
  }

  /** Those that a draw writes to. */
  private findColors(): ColorAttachment[] {
    const { gl, api, extensions } = this.loan.context;
    const number = (name: number): number => gl.getParameter(name) as number;
    if (!this.framebuffer) {
      const format = number(gl.RED_BITS) > 8 ? 'half' : 'byte';
      const point = gl.native?.isEs === false ? number(gl.DRAW_BUFFER0) : gl.BACK;
      return [{ location: 0, point, level: 0, format, hasAlpha: number(gl.ALPHA_BITS) > 0 }];
    }
    const hasSeveral = api === 2 || extensions.has('WEBGL_draw_buffers');
    return Array.from({ length: hasSeveral ? number(gl.MAX_DRAW_BUFFERS) : 1 }).flatMap((_, location) => {
      const point = hasSeveral ? number(gl.DRAW_BUFFER0 + location) : gl.COLOR_ATTACHMENT0;
      const attachment = point !== gl.NONE && this.attachmentAt(point);
      if (!attachment) return [];
      const alphaBits = api === 2 ? this.parameter(point, gl.FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE) : number(gl.ALPHA_BITS);
      return { ...attachment, location, point, format: this.formatAt(point), hasAlpha: alphaBits > 0 };
    });
  }

  private formatAt(point: number): ColorFormat {
    const { gl, api } = this.loan.context;
    if (api === 1) return (gl.getParameter(gl.RED_BITS) as number) > 8 ? 'float' : 'byte';
    const type = this.parameter(point, gl.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE);
    if (type === gl.INT || type === gl.UNSIGNED_INT) return type === gl.INT ? 'int' : 'uint';
    if (type === gl.FLOAT) return this.parameter(point, gl.FRAMEBUFFER_ATTACHMENT_RED_SIZE) === 32 ? 'float' : 'half';
    return this.parameter(point, gl.FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING) === gl.SRGB ? 'srgb' : 'byte';
  }

  private findDepthFormat(): number {
    const { context } = this.loan;
    const { gl, api, images } = context;
    const bits = gl.getParameter(gl.DEPTH_BITS) as number;
    if (api === 1) return bits === 16 && !this.hasStencil ? gl.DEPTH_COMPONENT16 : gl.DEPTH_STENCIL;
    if (gl.native) return gl.native.depthFormat(bits, this.hasStencil, this.framebuffer !== null);
    // Browsers give a canvas both in one buffer, whichever it asked for.
    const { image, level } = this.depth ?? {};
    const format = image && images.shapeOf(image, level)?.format;
    return !format || format === gl.DEPTH_STENCIL ? packedDepthFormat(context) : format;
  }
}

/** The canvas or the window. A program that has none shows where it last drew. */
export function framePicture(loan: Loan, lastTarget: WebGLFramebuffer | null = null): Picture {
  const { gl } = loan;
  const hasNoWindow = gl.native && gl.drawingBufferWidth * gl.drawingBufferHeight <= 1;
  const surface = new Surface(loan, hasNoWindow && lastTarget && gl.isFramebuffer(lastTarget) ? lastTarget : null);
  if (surface.colors.length === 0) throw new Error(`${surface.name} has no colours`);
  return surface.picture(surface.colors[0].location);
}
