import { paint, type Color } from '../../debugger/views/paint.js';
import { STATUS, type Sheet } from '../../debugger/views/sheet.js';

/** Okabe and Ito's colours, which stay apart for colour-blind eyes. */
export const CATEGORY_COLORS: readonly Color[] = [
  [230, 159, 0, 255],
  [86, 180, 233, 255],
  [0, 158, 115, 255],
  [204, 121, 167, 255],
  [213, 94, 0, 255],
  [240, 228, 66, 255],
  [0, 114, 178, 255],
];

export function categoryColor(category: number): Color {
  return CATEGORY_COLORS[category % CATEGORY_COLORS.length];
}

/** Paints a sheet of small whole numbers, each with a colour of its own. */
export function paintCategories(sheet: Sheet, colorOf: (value: number) => Color): Uint8ClampedArray<ArrayBuffer> {
  const [series] = sheet.series;
  const { width, height } = sheet.region;
  const bytes = paint(sheet, series, { channels: [0], range: [0, 1], colorMap: 'grey' });
  series.channels[0].forEach((value, index) => {
    if (sheet.status[index] === STATUS.reached)
      bytes.set(colorOf(value), ((height - 1 - Math.floor(index / width)) * width + (index % width)) * 4);
  });
  return bytes;
}
