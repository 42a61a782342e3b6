import { plainText } from '../analysis/query/formats.js';
import { ORIGIN_PREFIX } from '../analysis/query/language/translate.js';
import type { Result } from '../analysis/query/result.js';
import type { QueryColumn, QueryRows } from './protocol.js';

/** Enough for a vector at each pixel of 1920×1080. A text takes the room of many numbers. */
const MOST_NUMBERS = 20_000_000;
const TEXT_WEIGHT = 50;

/** As many of a result's rows as a webview can take, in typed arrays. */
export async function rowsOf(result: Result): Promise<QueryRows> {
  const width = result.columns.reduce((sum, { type }) => sum + (type ? type.rows * type.columns : TEXT_WEIGHT), 0);
  const count = Math.min(result.rowCount, Math.floor(MOST_NUMBERS / width));
  const columns = result.columns.map(({ name, type }): QueryColumn & { texts: Record<number, string> } => {
    const length = type ? type.rows * type.columns : 1;
    const Numbers = type?.scalar === 'float' || type?.scalar === 'bool' ? Float32Array : Float64Array;
    const isOrigin = name.startsWith(ORIGIN_PREFIX);
    return {
      ...{ name: isOrigin ? name.slice(ORIGIN_PREFIX.length) : name, type, isOrigin, texts: {} },
      channels: Array.from({ length }, () => new Numbers(count)),
      nulls: Array.from({ length }, () => new Uint8Array(count)),
    };
  });
  let first = 0;
  for await (const chunk of result.chunks(count)) {
    columns.forEach(({ type, channels, nulls, texts }, at) =>
      chunk[at].forEach((values, channel) => {
        for (let row = 0; row < values.length; row++) {
          const value = values[row];
          if (value === null) nulls[channel][first + row] = 1;
          else if (type) channels[channel][first + row] = Number(value);
          if (value !== null && (!type || (typeof value === 'string' && channels.length === 1)))
            texts[first + row] = plainText(value);
        }
      }),
    );
    first += chunk[0][0].length;
  }
  return { columns, count, total: result.rowCount, notes: result.notes };
}
