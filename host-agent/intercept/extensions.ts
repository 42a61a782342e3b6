/**
 * WebGL cannot turn an extension off. So one that only the agent has enabled is hidden: a call that needs it fails
 * as it would have without it.
 */
import type { GL } from '../context.js';
import { CONSTANTS } from '../generated/constants.js';
import type { Hook, Hooks } from './hook.js';
import { boundFramebuffer } from './images.js';
import type { TrackedContext } from './tracked-context.js';

/** Each has its rule below. */
export type Borrowable =
  'EXT_color_buffer_float' | 'OES_texture_float' | 'OES_element_index_uint' | 'WEBGL_debug_renderer_info';

export class Extensions {
  /** The application's, in lower case, as `getExtension` ignores case. */
  private readonly enabled = new Set<string>();
  private readonly hidden = new Set<string>();
  /** As the application wrote them. */
  readonly names: string[] = [];

  constructor(
    private readonly gl: GL,
    private readonly onHiding: () => void,
  ) {}

  get hidesAny(): boolean {
    return this.hidden.size > 0;
  }

  has(name: string): boolean {
    return this.enabled.has(name.toLowerCase());
  }

  hides(name: Borrowable): boolean {
    return this.hidden.has(name.toLowerCase());
  }

  enabledByApplication(name: string): void {
    if (!this.has(name)) this.names.push(name);
    this.enabled.add(name.toLowerCase());
    this.hidden.delete(name.toLowerCase());
  }

  /** Enables it for the agent's use. False if the driver lacks it. */
  borrow(name: Borrowable): boolean {
    if (this.has(name) || this.hides(name)) return true;
    if (!this.gl.getExtension(name)) return false;
    this.hidden.add(name.toLowerCase());
    this.onHiding();
    return true;
  }
}

const codes = (names: string): number[] => names.split(' ').map((name) => CONSTANTS[name]);
const HALF_FORMATS = codes('R16F RG16F RGBA16F');
const FLOAT_FORMATS = [...HALF_FORMATS, ...codes('R32F RG32F RGBA32F R11F_G11F_B10F')];
const RENDERER_INFO = codes('UNMASKED_VENDOR_WEBGL UNMASKED_RENDERER_WEBGL');

function isSecretlyRenderable({ api, extensions }: TrackedContext, format: number): boolean {
  // In WebGL 1, float textures bring float renderbuffers with them.
  if (api === 1)
    return (
      format === CONSTANTS.RGBA32F &&
      extensions.hides('OES_texture_float') &&
      !extensions.has('WEBGL_color_buffer_float')
    );
  if (HALF_FORMATS.includes(format) && extensions.has('EXT_color_buffer_half_float')) return false;
  return FLOAT_FORMATS.includes(format) && extensions.hides('EXT_color_buffer_float');
}

function isSecretlyComplete(context: TrackedContext, framebuffer: WebGLFramebuffer | null): boolean {
  return (
    framebuffer !== null &&
    context.images.attachedTo(framebuffer).some(({ format }) => isSecretlyRenderable(context, format))
  );
}

/** @param errorOf Gives the error that the call would have had, if any. */
function failing(errorOf: (context: TrackedContext, args: number[]) => number | false, result?: null): Hook {
  return (context, args, proceed) => {
    const error = context.extensions.hidesAny && errorOf(context, args);
    if (!error) return proceed();
    context.errors.raise(error);
    return result;
  };
}

function drawError(context: TrackedContext): number | false {
  return isSecretlyComplete(context, context.images.framebuffer) && context.gl.INVALID_FRAMEBUFFER_OPERATION;
}

const drawing = failing(drawError);
const drawingIndices = failing((context, [, , type]) => {
  const { gl, extensions } = context;
  return type === gl.UNSIGNED_INT && extensions.hides('OES_element_index_uint') ? gl.INVALID_ENUM : drawError(context);
});
const uploading = failing(
  ({ gl, extensions }, args) => args.at(-2) === gl.FLOAT && extensions.hides('OES_texture_float') && gl.INVALID_ENUM,
);
const reserving = failing((context, args) => isSecretlyRenderable(context, args.at(-3)!) && context.gl.INVALID_ENUM);

export const HIDING_HOOKS: Hooks = {
  getParameter: failing(
    ({ gl, extensions }, [name]) =>
      RENDERER_INFO.includes(name) && extensions.hides('WEBGL_debug_renderer_info') && gl.INVALID_ENUM,
    null,
  ),
  texImage2D: uploading,
  texSubImage2D: uploading,
  renderbufferStorage: reserving,
  renderbufferStorageMultisample: reserving,
  checkFramebufferStatus: (context, [target]: [number], proceed) =>
    context.extensions.hidesAny && isSecretlyComplete(context, boundFramebuffer(context, target))
      ? context.gl.FRAMEBUFFER_INCOMPLETE_ATTACHMENT
      : proceed(),
  readPixels: failing((context) => {
    const { READ_FRAMEBUFFER, INVALID_FRAMEBUFFER_OPERATION } = context.gl;
    return isSecretlyComplete(context, boundFramebuffer(context, READ_FRAMEBUFFER)) && INVALID_FRAMEBUFFER_OPERATION;
  }),
  clear: drawing,
  clearBufferfv: drawing,
  drawArrays: drawing,
  drawArraysInstanced: drawing,
  drawRangeElements: drawing,
  drawElements: drawingIndices,
  drawElementsInstanced: drawingIndices,
};
