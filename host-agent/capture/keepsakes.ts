/** What a captured call is about to overwrite, kept so that a replay can start from it. Only the range that changes is kept. */
import { expectNoError } from '../context.js';
import { readVertexBuffer } from '../inspect/buffer-reader.js';
import { boundTexture } from '../intercept/images.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import type { Region } from '../protocol.js';
import { boxOf } from '../replay/colors.js';
import { Loan } from '../replay/loan.js';
import { paintColors } from '../replay/paint.js';
import { Surface } from '../replay/surface.js';
import { C } from '../trace/constants.js';
import type { Write } from '../trace/model/step.js';
import { shapeOf } from '../trace/model/targets.js';

export interface Keepsake {
  readonly bytes: number;
  restore(): void;
  dispose?(): void;
}

const SIZED: Readonly<Record<number, number>> = {
  [C.RGBA]: C.RGBA8,
  [C.RGB]: C.RGB8,
  [C.DEPTH_STENCIL]: C.DEPTH24_STENCIL8,
};
const POINTS = { color: C.COLOR_ATTACHMENT0, depth: C.DEPTH_ATTACHMENT, stencil: C.STENCIL_ATTACHMENT };
const BITS = { color: C.COLOR_BUFFER_BIT, depth: C.DEPTH_BUFFER_BIT, stencil: C.STENCIL_BUFFER_BIT };

/** Lends the context for one piece of work. */
export function borrowing<Result>(context: TrackedContext, work: (loan: Loan) => Result): Result {
  const loan = new Loan(context);
  try {
    return loan.run(() => {
      const result = work(loan);
      expectNoError(context.gl, 'copying it');
      return result;
    });
  } finally {
    loan.end();
  }
}

/** Throws an error that says why, if it cannot be kept. */
export function keep(context: TrackedContext, write: Write, object: object | null): Keepsake {
  if (write.resource.kind === 'buffer') return keepBuffer(context, write, object!);
  if (write.redefines) throw new Error('it is given a new size or format');
  const shape = shapeOf(write.resource, write.level);
  if (!shape) throw new Error('its size is not known');
  const [x, y, width, height] = write.range ?? [0, 0, shape.width, shape.height];
  const layers =
    write.layer >= 0
      ? [write.layer]
      : Array.from({ length: write.resource.target === C.TEXTURE_CUBE_MAP ? 6 : shape.depth }, (_, layer) => layer);
  const parts = layers.map((layer) => keepImage(context, { ...write, layer }, object, { x, y, width, height }));
  return {
    bytes: width * height * layers.length * 4,
    restore: () => parts.forEach((part) => part.restore()),
    dispose: () => parts.forEach((part) => part.dispose?.()),
  };
}

function keepBuffer(context: TrackedContext, { resource, range, redefines }: Write, buffer: WebGLBuffer): Keepsake {
  const { gl, api, indexCopies } = context;
  // WebGL 2 lets a buffer that is bound for transform feedback be bound nowhere else.
  const copying = resource.isRendered && !gl.native ? 'TRANSFORM_FEEDBACK_BUFFER' : 'COPY_WRITE_BUFFER';
  const name = api === 2 ? copying : indexCopies.has(buffer) ? 'ELEMENT_ARRAY_BUFFER' : 'ARRAY_BUFFER';
  const target = C[name];
  const bound = <Result>(work: () => Result): Result =>
    borrowing(context, () => {
      const before = gl.getParameter(C[`${name}_BINDING`]) as WebGLBuffer | null;
      gl.bindBuffer(target, buffer);
      try {
        return work();
      } finally {
        gl.bindBuffer(target, before);
      }
    });
  const [bytes, offset, usage] = bound(() => {
    const [size, use] = [gl.BUFFER_SIZE, gl.BUFFER_USAGE].map((what) => Number(gl.getBufferParameter(target, what)));
    const [from, length] = range ?? [0, size];
    const old = new Uint8Array(Math.max(0, Math.min(length, size - from)));
    if (name === 'ELEMENT_ARRAY_BUFFER') old.set(indexCopies.get(buffer)!.subarray(from, from + old.length));
    else if (api === 1) readVertexBuffer(context, buffer, from, old);
    else gl.getBufferSubData(target, from, old);
    return [old, from, use] as const;
  });
  // A hook keeps WebGL 1's copy of the indices.
  const { bufferData, bufferSubData } = (
    name === 'ELEMENT_ARRAY_BUFFER' ? context.intercepted : gl
  ) as WebGL2RenderingContext;
  const write = (): void =>
    gl.native ? gl.native.writeBuffer(target, offset, bytes) : bufferSubData(target, offset, bytes);
  return { bytes: bytes.length, restore: () => bound(() => (redefines ? bufferData(target, bytes, usage) : write())) };
}

/** Its levels are taken to have been generated from the first. Restore it after that one. */
export function keepMipmaps(context: TrackedContext, texture: WebGLTexture, target: number): Keepsake {
  const { gl } = context;
  const generate = (): void => {
    const bound = boundTexture(context, target);
    gl.bindTexture(target, texture);
    gl.generateMipmap(target);
    gl.bindTexture(target, bound);
  };
  return { bytes: 0, restore: () => borrowing(context, generate) };
}

function keepImage(
  context: TrackedContext,
  write: Write,
  object: object | null,
  region: Region,
): Pick<Keepsake, 'restore' | 'dispose'> {
  const { gl, api } = context;
  const { aspect } = write;
  if (api === 1 && aspect !== 'color') throw new Error('WebGL 1 cannot read it');
  const [holder, copy, store] = [object && gl.createFramebuffer(), gl.createFramebuffer(), gl.createRenderbuffer()];
  const dispose = (): void => {
    // headless-gl takes the deletion of null for an error, which the application would get.
    for (const framebuffer of [holder, copy]) if (framebuffer) gl.deleteFramebuffer(framebuffer);
    gl.deleteRenderbuffer(store);
  };
  const blit = (from: WebGLFramebuffer | null, to: WebGLFramebuffer | null): void => {
    const [{ x, y, width, height }, own] = [region, [0, 0, region.width, region.height] as const];
    const whole = [x, y, x + width, y + height] as const;
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, from);
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, to);
    gl.blitFramebuffer(...(from === copy ? own : whole), ...(from === copy ? whole : own), BITS[aspect], gl.NEAREST);
  };
  try {
    return borrowing(context, (loan) => {
      if (object) attach(context, holder!, write, object);
      if (object && gl.checkFramebufferStatus(gl.FRAMEBUFFER) !== gl.FRAMEBUFFER_COMPLETE)
        throw new Error('its format cannot be read back');
      const surface = new Surface(loan, holder);
      if (aspect === 'color' && (api === 1 || surface.samples > 0 || !object)) {
        const colors = surface.read(region, 0);
        const paint = (): void => {
          gl.bindFramebuffer(gl.FRAMEBUFFER, holder);
          paintColors(context, boxOf(region), colors, surface.colors[0].format);
        };
        return { dispose, restore: () => borrowing(context, paint) };
      }
      if (surface.samples > 0) throw new Error('it is multisampled');
      const { format } = shapeOf(write.resource, write.level)!;
      gl.bindFramebuffer(gl.FRAMEBUFFER, copy);
      gl.bindRenderbuffer(gl.RENDERBUFFER, store);
      gl.renderbufferStorage(
        gl.RENDERBUFFER,
        aspect === 'color' ? (SIZED[format] ?? format) : surface.depthFormat,
        region.width,
        region.height,
      );
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, POINTS[aspect], gl.RENDERBUFFER, store);
      blit(holder, copy);
      return { dispose, restore: () => borrowing(context, () => blit(copy, holder)) };
    });
  } catch (error) {
    dispose();
    throw error;
  }
}

function attach(
  context: TrackedContext,
  framebuffer: WebGLFramebuffer,
  { resource, aspect, level, layer }: Write,
  image: object,
): void {
  const { gl, extensions, api } = context;
  const { kind, target } = resource;
  const point = POINTS[aspect];
  if (api === 2) extensions.borrow('EXT_color_buffer_float');
  gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
  if (kind === 'renderbuffer') gl.framebufferRenderbuffer(gl.FRAMEBUFFER, point, gl.RENDERBUFFER, image);
  else if (target === C.TEXTURE_3D || target === C.TEXTURE_2D_ARRAY || shapeOf(resource, level)!.depth > 1)
    gl.framebufferTextureLayer(gl.FRAMEBUFFER, point, image, level, layer);
  else {
    const isCube = target === C.TEXTURE_CUBE_MAP || layer > 0;
    gl.framebufferTexture2D(
      gl.FRAMEBUFFER,
      point,
      isCube ? C.TEXTURE_CUBE_MAP_POSITIVE_X + layer : (target ?? C.TEXTURE_2D),
      image,
      level,
    );
  }
}
