import { scalarText, STATUS, type Sheet } from '../../debugger/views/sheet.js';
import { themeColor } from './context.js';

/** Where the frame stands in the canvas: its top left corner, and the size of one of its pixels. */
export interface Placement {
  readonly left: number;
  readonly top: number;
  readonly scale: number;
}

export type Pixel = readonly [number, number];

export interface Drawing {
  readonly image: HTMLCanvasElement;
  /** The image's RGBA. */
  readonly bytes: Uint8ClampedArray;
  readonly sheet: Sheet;
  readonly placement: Placement;
  readonly selected?: Pixel;
  readonly cursor?: Pixel;
}

/** Room for the axes. */
export const MARGIN = { left: 40, bottom: 22, top: 4, right: 4 };
const GRID_SCALE = 12;
const NUMBER_SCALE = 56;

export function drawFrame(context: CanvasRenderingContext2D, width: number, height: number, drawing: Drawing): void {
  const { image, placement, selected, cursor } = drawing;
  const { left, top, scale } = placement;
  context.save();
  context.beginPath();
  context.rect(MARGIN.left, 0, width, height - MARGIN.bottom);
  context.clip();
  context.imageSmoothingEnabled = false;
  context.drawImage(image, left, top, image.width * scale, image.height * scale);
  context.strokeStyle = themeColor('panel-border');
  context.strokeRect(left - 0.5, top - 0.5, image.width * scale + 1, image.height * scale + 1);
  if (scale >= GRID_SCALE) drawCells(context, width, height, drawing);
  if (cursor) outline(context, drawing, cursor, 0, '#ffffff');
  if (selected) outline(context, drawing, selected, 11, '#ffcc00');
  context.restore();
  drawAxes(context, width, height, drawing);
}

function outline(
  context: CanvasRenderingContext2D,
  { image, placement: { left, top, scale } }: Drawing,
  [x, y]: Pixel,
  leastSide: number,
  color: string,
): void {
  const side = Math.max(scale, leastSide);
  const box = [
    left + (x + 0.5) * scale - side / 2,
    top + (image.height - y - 0.5) * scale - side / 2,
    side,
    side,
  ] as const;
  for (const [lineWidth, strokeStyle] of [
    [4, '#000000'],
    [2, color],
  ] as const)
    Object.assign(context, { lineWidth, strokeStyle }).strokeRect(...box);
}

function drawCells(
  context: CanvasRenderingContext2D,
  width: number,
  height: number,
  { image, bytes, sheet, placement: { left, top, scale } }: Drawing,
): void {
  const visible = (start: number, extent: number, total: number): number[] => {
    const first = Math.max(0, Math.floor(-start / scale));
    return Array.from(
      { length: Math.max(0, Math.min(total, Math.ceil((extent - start) / scale)) - first) },
      (_, index) => first + index,
    );
  };
  const [series] = sheet.series;
  const channels = series.channels.slice(0, 4);
  const size = Math.min(13, scale / 7.5);
  Object.assign(context, {
    font: `${size}px ${themeColor('editor-font-family')}`,
    textAlign: 'center',
    textBaseline: 'middle',
  });
  for (const row of visible(top, height, image.height)) {
    for (const column of visible(left, width, image.width)) {
      const [x, y] = [left + column * scale, top + row * scale];
      Object.assign(context, { lineWidth: 1, strokeStyle: 'rgba(0, 0, 0, 0.25)' }).strokeRect(x, y, scale, scale);
      const index = (image.height - 1 - row) * image.width + column;
      if (scale < NUMBER_SCALE || sheet.status[index] !== STATUS.reached) continue;
      const [red, green, blue] = bytes.subarray((row * image.width + column) * 4);
      context.fillStyle = 0.3 * red + 0.59 * green + 0.11 * blue > 140 ? '#000000' : '#ffffff';
      channels.forEach((_, channel) => {
        const line = [
          scalarText(series, channel, index),
          x + scale / 2,
          y + scale / 2 + (channel - (channels.length - 1) / 2) * size * 1.25,
          scale - 4,
        ] as const;
        context.fillText(...line);
      });
    }
  }
}

function drawAxes(
  context: CanvasRenderingContext2D,
  width: number,
  height: number,
  { image, placement: { left, top, scale } }: Drawing,
): void {
  const spacing = 2 ** Math.max(0, Math.ceil(Math.log2(48 / scale)));
  const [axisX, axisY] = [Math.max(left, MARGIN.left), Math.min(top + image.height * scale, height - MARGIN.bottom)];
  Object.assign(context, {
    font: `11px ${themeColor('font-family')}`,
    fillStyle: themeColor('descriptionForeground'),
    textAlign: 'center',
    textBaseline: 'middle',
  });
  const right = Math.min(left + image.width * scale, width) - 6;
  for (let x = 0; x < image.width; x += spacing) {
    const at = left + (x + 0.5) * scale;
    if (at >= axisX && at < right - 18) context.fillText(String(x), at, axisY + 12);
  }
  context.fillText('x', right, axisY + 12);
  context.textAlign = 'right';
  const highest = Math.max(top, 0) + 7;
  for (let y = 0; y < image.height; y += spacing) {
    const at = top + (image.height - y - 0.5) * scale;
    if (at <= axisY && at > highest + 14) context.fillText(String(y), axisX - 6, at);
  }
  context.fillText('y', axisX - 6, highest);
}
