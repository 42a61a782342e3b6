import type { GL } from '../context.js';
import type { Colors, Region } from '../protocol.js';

/** How an image stores a colour, as far as that changes what is blended into it or read from it. */
export type ColorFormat = 'byte' | 'srgb' | 'half' | 'float' | 'int' | 'uint';

export function boxOf({ x, y, width, height }: Region): [number, number, number, number] {
  return [x, y, width, height];
}

export function intersection(a: Region, b: Region): Region {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.max(0, Math.min(a.x + a.width, b.x + b.width) - x);
  return { x, y, width, height: Math.max(0, Math.min(a.y + a.height, b.y + b.height) - y) };
}

export function isBytes(format: ColorFormat): boolean {
  return format === 'byte' || format === 'srgb';
}

/** The format and type with which pixels are read and uploaded. */
export function transferOf(gl: GL, format: ColorFormat): [layout: number, type: number] {
  if (format === 'int' || format === 'uint') return [gl.RGBA_INTEGER, format === 'int' ? gl.INT : gl.UNSIGNED_INT];
  return [gl.RGBA, isBytes(format) ? gl.UNSIGNED_BYTE : gl.FLOAT];
}

/** From the framebuffer that is bound for reading. Bytes come as fractions of 255. */
export function readColors(gl: GL, region: Region, format: ColorFormat): Colors {
  const length = region.width * region.height * 4;
  const Kind = isBytes(format)
    ? Uint8Array
    : format === 'int'
      ? Int32Array
      : format === 'uint'
        ? Uint32Array
        : Float32Array;
  const numbers = new Kind(length);
  gl.readPixels(...boxOf(region), ...transferOf(gl, format), numbers);
  if (!(numbers instanceof Uint8Array)) return numbers;
  const fractions = new Float32Array(length);
  for (let at = 0; at < length; at++) fractions[at] = numbers[at] / 255;
  return fractions;
}
