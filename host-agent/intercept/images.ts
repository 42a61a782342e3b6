/** WebGL tells nothing of a texture's size or format, so they are noted as it is filled. */
import { noting, type Hook, type Hooks } from './hook.js';
import type { TrackedContext } from './tracked-context.js';

export interface ImageShape {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly format: number;
  /** Set where all its levels were reserved at once. */
  readonly levels?: number;
  readonly samples?: number;
}

export class Images {
  /** The framebuffer that is bound for drawing, as far as the calls tell. */
  framebuffer: WebGLFramebuffer | null = null;
  private readonly levels = new WeakMap<object, Map<number, ImageShape>>();
  private readonly attachments = new WeakMap<WebGLFramebuffer, Map<number, { image: object; level: number }>>();

  define(image: object, level: number, shape: ImageShape): void {
    this.levels.set(image, (this.levels.get(image) ?? new Map<number, ImageShape>()).set(level, shape));
  }

  /** Of a texture or a renderbuffer. A level that was generated or reserved is half the one before. */
  shapeOf(image: object, level = 0): ImageShape | undefined {
    const shape = this.levels.get(image)?.get(level);
    if (shape || level <= 0) return shape;
    const larger = this.shapeOf(image, level - 1);
    return larger && { ...larger, width: Math.max(1, larger.width >> 1), height: Math.max(1, larger.height >> 1) };
  }

  levelsOf(texture: object): number {
    return this.shapeOf(texture)?.levels ?? this.levels.get(texture)?.size ?? 1;
  }

  samplesOf(renderbuffer: object): number {
    return this.shapeOf(renderbuffer)?.samples ?? 0;
  }

  attach(framebuffer: WebGLFramebuffer, attachment: number, image: object | null, level: number): void {
    const attached = this.attachments.get(framebuffer) ?? new Map<number, { image: object; level: number }>();
    this.attachments.set(framebuffer, attached);
    if (image) attached.set(attachment, { image, level });
    else attached.delete(attachment);
  }

  attachedTo(framebuffer: WebGLFramebuffer): ImageShape[] {
    const attached = [...(this.attachments.get(framebuffer)?.values() ?? [])];
    return attached.flatMap(({ image, level }) => this.shapeOf(image, level) ?? []);
  }
}

export function boundTexture({ gl, api }: TrackedContext, target: number): WebGLTexture | null {
  if (gl.native) return gl.native.boundTexture(target);
  const isCube = target >= gl.TEXTURE_CUBE_MAP && target <= gl.TEXTURE_CUBE_MAP_NEGATIVE_Z;
  const layered = api === 2 && {
    [gl.TEXTURE_3D]: gl.TEXTURE_BINDING_3D,
    [gl.TEXTURE_2D_ARRAY]: gl.TEXTURE_BINDING_2D_ARRAY,
  };
  const flat = target === gl.TEXTURE_2D ? gl.TEXTURE_BINDING_2D : layered && layered[target as 0x806f];
  const binding = isCube ? gl.TEXTURE_BINDING_CUBE_MAP : flat;
  return binding ? (gl.getParameter(binding) as WebGLTexture | null) : null;
}

export function boundFramebuffer({ gl, api }: TrackedContext, target: number): WebGLFramebuffer | null {
  const isRead = api === 2 && target === gl.READ_FRAMEBUFFER;
  return gl.getParameter(isRead ? gl.READ_FRAMEBUFFER_BINDING : gl.FRAMEBUFFER_BINDING) as WebGLFramebuffer | null;
}

export function sizeOfSource(source: Record<string, number | undefined>): number[] {
  const side = (name: string): number =>
    source[`video${name}`] ?? source[`natural${name}`] ?? source[`display${name}`] ?? source[name.toLowerCase()] ?? 0;
  return [side('Width'), side('Height')];
}

/** @param sizeOf Finds the width, the height and any depth among the arguments. */
function definingTexture(hasLevel: boolean, sizeOf: (args: number[]) => number[]): Hook {
  return noting((context, args: number[]) => {
    const texture = boundTexture(context, args[0]);
    const [width, height, depth = 1] = sizeOf(args).map(Math.trunc);
    if (texture)
      context.images.define(texture, hasLevel ? args[1] : 0, {
        width,
        height,
        depth,
        format: args[2],
        levels: hasLevel ? undefined : args[1],
      });
  });
}

const definingRenderbuffer = noting(({ gl, images }, args: number[]) => {
  const renderbuffer = gl.getParameter(gl.RENDERBUFFER_BINDING) as WebGLRenderbuffer | null;
  const [format, width, height] = args.slice(-3).map(Math.trunc);
  if (renderbuffer)
    images.define(renderbuffer, 0, { width, height, depth: 1, format, samples: args.length > 4 ? args[1] : 0 });
});

function attaching(imageAt: number): Hook {
  return noting((context, args: number[]) => {
    const framebuffer = boundFramebuffer(context, args[0]);
    const image = args[imageAt] as unknown as object | null;
    if (framebuffer) context.images.attach(framebuffer, args[1], image, args[imageAt + 1] ?? 0);
  });
}

const flatSize = (args: number[]): number[] => args.slice(3, 5);
const solidSize = (args: number[]): number[] => args.slice(3, 6);

export const IMAGE_HOOKS: Hooks = {
  texImage2D: definingTexture(true, (args) => (args.length === 6 ? sizeOfSource(args[5] as never) : flatSize(args))),
  texImage3D: definingTexture(true, solidSize),
  compressedTexImage2D: definingTexture(true, flatSize),
  compressedTexImage3D: definingTexture(true, solidSize),
  copyTexImage2D: definingTexture(true, (args) => args.slice(5, 7)),
  texStorage2D: definingTexture(false, flatSize),
  texStorage3D: definingTexture(false, solidSize),
  renderbufferStorage: definingRenderbuffer,
  renderbufferStorageMultisample: definingRenderbuffer,
  framebufferTexture2D: attaching(3),
  framebufferRenderbuffer: attaching(3),
  framebufferTextureLayer: attaching(2),
  bindFramebuffer: noting(({ gl, images }, [target, framebuffer]: [number, WebGLFramebuffer?]) => {
    if (target !== gl.READ_FRAMEBUFFER) images.framebuffer = framebuffer ?? null;
  }),
  deleteFramebuffer: noting(({ images }, [framebuffer]: [WebGLFramebuffer]) => {
    if (images.framebuffer === framebuffer) images.framebuffer = null;
  }),
};
