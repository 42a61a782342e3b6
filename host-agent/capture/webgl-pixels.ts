/**
 * WebGL takes pixels from images, videos and canvases, and flips and premultiplies them on the way. A trace has the
 * bytes that the texture got, laid out as the pixel store says.
 */
import { boundFramebuffer, boundTexture } from '../intercept/images.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { bytesOf, viewAs, type TraceCall } from '../trace/calls.js';
import { C, codesOf } from '../trace/constants.js';
import { numberOf } from '../trace/functions.js';
import { CHANNELS, imageLayout, type Ask, type ImageLayout } from '../trace/sizes.js';
import { sourceBytes } from './from-webgl.js';

const ONLY_IN_WEBGL_2 = codesOf(
  'UNPACK_ROW_LENGTH UNPACK_IMAGE_HEIGHT UNPACK_SKIP_IMAGES UNPACK_SKIP_ROWS UNPACK_SKIP_PIXELS',
);
const PACKED_BITS = new Map([
  [C.UNSIGNED_SHORT_5_6_5, [5, 6, 5]],
  [C.UNSIGNED_SHORT_4_4_4_4, [4, 4, 4, 4]],
  [C.UNSIGNED_SHORT_5_5_5_1, [5, 5, 5, 1]],
]);

/** The settings that choose a part of an image, a video or a canvas. The trace has just that part, so they are zero for its call. */
export function sourceWindow({ gl, api }: TrackedContext, args: readonly unknown[]): [name: number, value: number][] {
  const source = args.at(-1);
  if (api === 1 || typeof source !== 'object' || source === null || ArrayBuffer.isView(source)) return [];
  return ONLY_IN_WEBGL_2.map((name): [number, number] => [name, gl.getParameter(name) as number]).filter(
    ([, value]) => value !== 0,
  );
}

/** @param call With all its arguments but the pixels. Undefined if they cannot be had. */
export function uploadedPixels(
  context: TrackedContext,
  call: TraceCall,
  source: object,
  offset: unknown,
): Uint8Array | undefined {
  const { gl, api } = context;
  const ask: Ask = (name) =>
    (api === 1 || !ArrayBuffer.isView(source)) && ONLY_IN_WEBGL_2.includes(name) ? 0 : Number(gl.getParameter(name));
  const layout = imageLayout(call, ask);
  const [format, type] = [numberOf(call, 'format')!, numberOf(call, 'type')!];
  if (Number.isNaN(layout.end)) return undefined;
  if (!ArrayBuffer.isView(source)) {
    const colors = throughTexture(context, call, source, layout);
    return colors && packed(colors, layout, format, type);
  }
  const given = sourceBytes(source, offset)!.subarray(0, layout.end);
  const premultiplies = ask(C.UNPACK_PREMULTIPLY_ALPHA_WEBGL) && (format === C.RGBA || format === C.LUMINANCE_ALPHA);
  if (given.length < layout.end || (!premultiplies && !ask(C.UNPACK_FLIP_Y_WEBGL))) return given;
  if (premultiplies && type !== C.FLOAT) {
    const isBytes = type === C.UNSIGNED_BYTE || PACKED_BITS.has(type);
    const colors = isBytes && format === C.RGBA ? throughTexture(context, call, source, layout, offset) : undefined;
    return colors && packed(colors, layout, format, type);
  }
  const bytes = new Uint8Array(given);
  const {
    size: [width, height],
    start,
    row,
    pixel,
  } = layout;
  for (let y = 0; y < height; y++) {
    const [from, to] = [ask(C.UNPACK_FLIP_Y_WEBGL) ? height - 1 - y : y, y].map((line) => start + line * row);
    bytes.set(given.subarray(from, from + width * pixel), to);
  }
  const [floats, channels] = [viewAs(Float32Array, bytes), CHANNELS.get(format)!];
  if (premultiplies)
    for (let at = 0; at < floats.length; at++)
      if (at % channels < channels - 1) floats[at] *= floats[at - (at % channels) + channels - 1];
  return bytes;
}

/** Lets the browser do the same upload to a texture of ours, and reads that as RGBA bytes. */
function throughTexture(
  context: TrackedContext,
  call: TraceCall,
  source: object,
  { size }: ImageLayout,
  offset?: unknown,
): Uint8Array | undefined {
  const { gl, api } = context;
  const [width, height, depth] = size;
  const isSolid = numberOf(call, 'depth') !== undefined;
  const target = isSolid ? gl.TEXTURE_2D_ARRAY : gl.TEXTURE_2D;
  const type = PACKED_BITS.has(numberOf(call, 'type')!) ? numberOf(call, 'type')! : gl.UNSIGNED_BYTE;
  const format = type === gl.UNSIGNED_SHORT_5_6_5 ? gl.RGB : gl.RGBA;
  const reading = api === 2 ? gl.READ_FRAMEBUFFER : gl.FRAMEBUFFER;
  const packing = codesOf(
    api === 2 ? 'PACK_ALIGNMENT PACK_ROW_LENGTH PACK_SKIP_ROWS PACK_SKIP_PIXELS' : 'PACK_ALIGNMENT',
  );
  const saved = {
    ...{ texture: boundTexture(context, target), framebuffer: boundFramebuffer(context, reading) },
    buffer: api === 2 ? (gl.getParameter(gl.PIXEL_PACK_BUFFER_BINDING) as WebGLBuffer | null) : null,
    packing: packing.map((name) => gl.getParameter(name) as number),
  };
  const [texture, framebuffer] = [gl.createTexture(), gl.createFramebuffer()];
  const colors = new Uint8Array(width * height * depth * 4);
  try {
    gl.bindTexture(target, texture);
    const upload = gl[isSolid ? 'texImage3D' : 'texImage2D'] as (...args: unknown[]) => void;
    const sides = api === 1 && !ArrayBuffer.isView(source) ? [] : [...size.slice(0, isSolid ? 3 : 2), 0];
    upload(target, 0, format, ...sides, format, type, source, ...(offset ? [offset] : []));
    gl.bindFramebuffer(reading, framebuffer);
    if (saved.buffer) gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null);
    packing.forEach((name, index) => gl.pixelStorei(name, index === 0 ? 4 : 0));
    for (let layer = 0; layer < depth; layer++) {
      if (isSolid) gl.framebufferTextureLayer(reading, gl.COLOR_ATTACHMENT0, texture, 0, layer);
      else gl.framebufferTexture2D(reading, gl.COLOR_ATTACHMENT0, target, texture, 0);
      gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, colors.subarray(layer * width * height * 4));
    }
    return gl.getError() === gl.NO_ERROR || colors.length === 0 ? colors : undefined;
  } finally {
    packing.forEach((name, index) => gl.pixelStorei(name, saved.packing[index]));
    if (saved.buffer) gl.bindBuffer(gl.PIXEL_PACK_BUFFER, saved.buffer);
    gl.bindFramebuffer(reading, saved.framebuffer);
    gl.bindTexture(target, saved.texture);
    gl.deleteFramebuffer(framebuffer);
    gl.deleteTexture(texture);
  }
}

/** For a value from 0 to 1. */
function halfOf(value: number): number {
  const [bits] = new Uint32Array(Float32Array.of(value).buffer);
  return value === 0 ? 0 : (bits - (112 << 23) + 0x1000) >>> 13;
}

function packed(
  colors: Uint8Array,
  { size, start, end, layer, row, pixel }: ImageLayout,
  format: number,
  type: number,
): Uint8Array | undefined {
  const [width, height, depth] = size;
  const picks =
    format === C.ALPHA ? [3] : format === C.LUMINANCE_ALPHA ? [0, 3] : [0, 1, 2, 3].slice(0, CHANNELS.get(format));
  const bits = PACKED_BITS.get(type);
  const isHalf = type === C.HALF_FLOAT || type === C.HALF_FLOAT_OES;
  const Type =
    type === C.UNSIGNED_BYTE ? Uint8Array : type === C.FLOAT ? Float32Array : bits || isHalf ? Uint16Array : undefined;
  if (!Type) return undefined;
  const levels = Array.from({ length: 256 }, (_, byte) =>
    isHalf ? halfOf(byte / 255) : type === C.FLOAT ? byte / 255 : byte,
  );
  const numbers = new Type(end / Type.BYTES_PER_ELEMENT);
  for (let line = 0, from = 0; line < height * depth; line++) {
    let to = (start + Math.floor(line / height) * layer + (line % height) * row) / Type.BYTES_PER_ELEMENT;
    if (pixel === 4 && Type === Uint8Array) numbers.set(colors.subarray(from, (from += width * 4)), to);
    else
      for (let x = 0; x < width; x++, from += 4) {
        if (bits)
          numbers[to++] = bits.reduce(
            (word, count, at) => (word << count) | Math.round((colors[from + at] / 255) * (2 ** count - 1)),
            0,
          );
        else for (const pick of picks) numbers[to++] = levels[colors[from + pick]];
      }
  }
  return bytesOf(numbers);
}
