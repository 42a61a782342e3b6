/** Values for many invocations. This file and its neighbours without `scan` in their imports also run in the panel. */
import type { NumericType, Scalar } from '../../glsl/types.js';
import type { Column } from '../../glsl-instrument/table.js';
import type { Region } from '../../host-agent/protocol.js';
import { formatScalar } from '../run/format.js';

export const STATUS = { absent: 0, reached: 1, notReached: 2, discarded: 3, unfinished: 4 } as const;

export const STATUS_TEXTS = [
  'no fragment here',
  'reached',
  'does not reach this place',
  'discarded',
  'did not end within the loop limit',
];

/** One expression's value in each invocation. */
export interface Series {
  readonly name: string;
  readonly type: Pick<NumericType, 'name' | 'scalar'>;
  /** One for each scalar. */
  readonly channels: readonly Column[];
  /** A bit for each scalar that rests on something uninitialized, out of range, or missing in a neighbour. */
  readonly undefinedBits?: Float32Array;
}

/** A rectangle of pixels, bottom row first; or a run of vertices, as one row. */
export interface Sheet {
  readonly region: Region;
  readonly status: Uint8Array;
  readonly series: readonly Series[];
}

export function indexIn({ x, y, width, height }: Region, column: number, row: number): number | undefined {
  const isInside = column >= x && column < x + width && row >= y && row < y + height;
  return isInside ? (row - y) * width + column - x : undefined;
}

export function isDefined({ undefinedBits }: Series, channel: number, index: number): boolean {
  return !undefinedBits || (undefinedBits[index] & (1 << channel)) === 0;
}

export function scalarText(series: Series, channel: number, index: number): string {
  return isDefined(series, channel, index)
    ? formatScalar(series.channels[channel][index], series.type.scalar)
    : 'undefined';
}

export function valueText(series: Series, index: number): string {
  const texts = series.channels.map((_, channel) => scalarText(series, channel, index));
  return texts.length === 1 || texts.every((text) => text === 'undefined')
    ? texts[0]
    : `${series.type.name}(${texts.join(', ')})`;
}

export function channelName({ channels, type }: Series, channel: number): string {
  return channels.length === 1 ? '' : type.name.includes('mat') ? `#${channel}` : 'xyzw'[channel];
}

export function newColumn(scalar: Scalar, length: number): Column {
  return new { float: Float32Array, double: Float64Array, uint: Uint32Array, int: Int32Array, bool: Int32Array }[
    scalar
  ](length);
}

/** Copies a tile's numbers into their place in a larger region's. */
export function paste(
  whole: Column | Uint8Array,
  region: Region,
  part: Column | Uint8Array,
  { x, y, width, height }: Region,
): void {
  for (let row = 0; row < height; row++)
    whole.set(part.subarray(row * width, (row + 1) * width), indexIn(region, x, y + row));
}

/** One of the four numbers of each pixel. */
export function channelOf<Numbers extends Column>(pixels: Numbers, channel: number): Numbers {
  const values = pixels.slice(0, pixels.length / 4) as Numbers;
  for (let index = 0; index < values.length; index++) values[index] = pixels[index * 4 + channel];
  return values;
}
