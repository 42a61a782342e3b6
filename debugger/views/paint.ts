import { interpolateInferno, interpolateRdBu, interpolateTurbo, interpolateViridis } from 'd3-scale-chromatic';
import { isDefined, STATUS, type Series, type Sheet } from './sheet.js';
import { automaticRange, statisticsOf } from './statistics.js';

export type Color = readonly [number, number, number, number];

export const COLOR_MAPS = {
  viridis: interpolateViridis,
  inferno: interpolateInferno,
  turbo: interpolateTurbo,
  'blue to red': (t: number): string => interpolateRdBu(1 - t),
  grey: (t: number): string =>
    `rgb(${Array(3)
      .fill(Math.round(t * 255))
      .join(', ')})`,
};
export type ColorMap = keyof typeof COLOR_MAPS;

/** What is not a finite value. Where there is no fragment, the image is transparent. */
export const MARKS = {
  NaN: [255, 0, 255, 255],
  '+Inf': [0, 255, 255, 255],
  '-Inf': [255, 128, 0, 255],
  undefined: [200, 190, 150, 255],
  'not reached': [96, 96, 104, 110],
  discarded: [150, 60, 60, 110],
  'loop limit': [255, 0, 0, 255],
} as const satisfies Record<string, Color>;

const STATUS_MARKS: Record<number, Color> = {
  [STATUS.absent]: [0, 0, 0, 0],
  [STATUS.notReached]: MARKS['not reached'],
  [STATUS.discarded]: MARKS.discarded,
  [STATUS.unfinished]: MARKS['loop limit'],
};

export interface Look {
  /** One goes through the colour map. Two or three become red, green and blue. */
  readonly channels: readonly number[];
  readonly range: readonly [number, number];
  readonly colorMap: ColorMap;
}

export function automaticLook(sheet: Sheet, series: Series): Look {
  const channels = series.channels.slice(0, 3).map((_, channel) => channel);
  const range =
    series.type.scalar === 'bool'
      ? ([0, 1] as const)
      : automaticRange(channels.map((channel) => statisticsOf(sheet, series, channel)));
  return { channels, range, colorMap: 'viridis' };
}

export function paletteOf(map: ColorMap): Color[] {
  return Array.from({ length: 256 }, (_, level) => {
    const text = COLOR_MAPS[map](level / 255);
    const [red, green, blue] = text.startsWith('#')
      ? text.match(/\w\w/g)!.map((hex) => parseInt(hex, 16))
      : text.match(/[\d.]+/g)!.map(Number);
    return [red, green, blue, 255];
  });
}

/** RGBA bytes, top row first. */
export function paint(
  sheet: Sheet,
  series: Series,
  { channels, range: [low, high], colorMap }: Look,
): Uint8ClampedArray<ArrayBuffer> {
  const { width, height } = sheet.region;
  const bytes = new Uint8ClampedArray(width * height * 4);
  const palette = paletteOf(colorMap);
  // A value that is the same everywhere takes the middle of the map.
  const levelOf = (value: number): number =>
    high === low ? 128 : Math.round(Math.min(Math.max((value - low) / (high - low), 0), 1) * 255);
  const mixed: [number, number, number, number] = [0, 0, 0, 255];
  const colorAt = (index: number): Color => {
    if (sheet.status[index] !== STATUS.reached) return STATUS_MARKS[sheet.status[index]];
    let infinity: Color | undefined;
    for (let slot = 0; slot < channels.length; slot++) {
      const value = series.channels[channels[slot]][index];
      if (!isDefined(series, channels[slot], index)) return MARKS.undefined;
      if (Number.isNaN(value)) return MARKS.NaN;
      if (!Number.isFinite(value)) infinity = MARKS[value > 0 ? '+Inf' : '-Inf'];
      mixed[slot] = levelOf(value);
    }
    return infinity ?? (channels.length === 1 ? palette[mixed[0]] : mixed);
  };
  for (let row = 0; row < height; row++) {
    for (let column = 0, at = (height - 1 - row) * width * 4; column < width; column++, at += 4) {
      const color = colorAt(row * width + column);
      for (let part = 0; part < 4; part++) bytes[at + part] = color[part];
    }
  }
  return bytes;
}
