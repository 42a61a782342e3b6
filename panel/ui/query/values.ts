/** A query's rows in the shapes that the vertex and pixel views take. */
import type { RowKeys } from '../../../analysis/query/debug-row.js';
import { scalarNames } from '../../../analysis/query/types.js';
import { formatScalar } from '../../../debugger/run/format.js';
import { STATUS, type Sheet } from '../../../debugger/views/sheet.js';
import type { QueryColumn, QueryRows } from '../../protocol.js';
import type { VertexValue } from '../vertices/columns.js';

const MOST_SIDE = 8192;
const KEYS = {
  stateID: /^stateID$/i,
  frame: /^frame(ID)?$/i,
  draw: /^(draw|blockID)$/i,
  xy: /^xy$/i,
  layer: /^layer$/i,
  primID: /^primID$/i,
  vertID: /^vertID$/i,
};

export function shownColumns({ columns }: QueryRows): QueryColumn[] {
  return columns.filter(({ isOrigin }) => !isOrigin);
}

export function valueOf({ name, type, channels, nulls, texts }: QueryColumn): VertexValue {
  let ranks: Map<string, number> | undefined;
  const rankOf = (row: number): number =>
    (ranks ??= new Map([...new Set(Object.values(texts))].sort().map((text, rank) => [text, rank]))).get(texts[row])!;
  const columns = scalarNames(name, type).map((own, channel) => ({
    name: own,
    number: (row: number) => (nulls[channel][row] ? NaN : type ? channels[channel][row] : rankOf(row)),
    text: (row: number) =>
      nulls[channel][row]
        ? 'NULL'
        : (texts[row] ?? formatScalar(channels[channel][row], type!.scalar).replace(/lf$/, '')),
  }));
  return { name, columns };
}

/** The hidden keys are the row's true origin. Where there are none, those that the query shows serve. */
export function keysOf(rows: QueryRows, row: number): RowKeys {
  const origins = rows.columns.filter(({ isOrigin }) => isOrigin);
  const entries = Object.entries(KEYS).flatMap(([key, pattern]) => {
    const column = (origins.length > 0 ? origins : rows.columns).find(
      ({ name, type }) => pattern.test(name) && type?.scalar === 'int',
    );
    const isKnown = column?.channels.length === (key === 'xy' ? 2 : 1) && !column.nulls.some((nulls) => nulls[row]);
    return isKnown
      ? [[key, key === 'xy' ? column.channels.map((values) => values[row]) : column.channels[0][row]]]
      : [];
  });
  return Object.fromEntries(entries) as RowKeys;
}

export function pixelColumn(rows: QueryRows): QueryColumn | undefined {
  return shownColumns(rows).find(({ name, type }) => KEYS.xy.test(name) && type?.rows === 2 && type.columns === 1);
}

export interface Picture {
  readonly size: readonly [number, number];
  /** The last row at each pixel, or -1. */
  readonly rowAt: Int32Array;
  readonly hasOverlaps: boolean;
}

/** @param least The size of the frame, where that is known. */
export function pictureOf(
  { channels: [xs, ys], nulls }: QueryColumn,
  least: readonly [number, number] = [1, 1],
): Picture {
  const isPixel = (row: number): boolean =>
    !nulls[0][row] && !nulls[1][row] && xs[row] >= 0 && ys[row] >= 0 && xs[row] < MOST_SIDE && ys[row] < MOST_SIDE;
  let [width, height] = least;
  for (let row = 0; row < xs.length; row++) {
    if (isPixel(row))
      [width, height] = [Math.max(width, Math.floor(xs[row]) + 1), Math.max(height, Math.floor(ys[row]) + 1)];
  }
  const rowAt = new Int32Array(width * height).fill(-1);
  let hasOverlaps = false;
  for (let row = 0; row < xs.length; row++) {
    if (!isPixel(row)) continue;
    const place = Math.floor(ys[row]) * width + Math.floor(xs[row]);
    hasOverlaps ||= rowAt[place] >= 0;
    rowAt[place] = row;
  }
  return { size: [width, height], rowAt, hasOverlaps };
}

export function sheetOf(
  { size: [width, height], rowAt }: Picture,
  { name, type, channels, nulls }: QueryColumn,
): Sheet {
  const [status, undefinedBits] = [new Uint8Array(rowAt.length), new Float32Array(rowAt.length)];
  const values = channels.map(() => new Float64Array(rowAt.length));
  rowAt.forEach((row, place) => {
    if (row < 0) return;
    channels.forEach((own, channel) => {
      values[channel][place] = own[row];
      undefinedBits[place] += nulls[channel][row] << channel;
    });
    status[place] = undefinedBits[place] === 2 ** channels.length - 1 ? STATUS.notReached : STATUS.reached;
  });
  return {
    region: { x: 0, y: 0, width, height },
    status,
    series: [{ name, type: type!, channels: values, undefinedBits }],
  };
}
