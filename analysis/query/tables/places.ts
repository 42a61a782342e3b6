import type { Region } from '../../../host-agent/protocol.js';
import type { Cells } from '../types.js';

export type Places = Int32Array | Uint32Array;

/** The `xy` of pixels that are given by their places in a region. */
export function placesOf({ x, y, width }: Region, pixels: Places): Cells & { channels: Int32Array[] } {
  const [xs, ys] = [new Int32Array(pixels.length), new Int32Array(pixels.length)];
  for (let at = 0; at < pixels.length; at++) {
    const row = (pixels[at] / width) | 0;
    xs[at] = x + pixels[at] - row * width;
    ys[at] = y + row;
  }
  return { channels: [xs, ys] };
}

/** Cuts a region into bands of whole rows, from the bottom, of at most so many pixels. */
export function bandsOf({ x, y, width, height }: Region, most: number): Region[] {
  const rows = Math.max(1, Math.floor(most / width));
  return Array.from({ length: Math.ceil(height / rows) }, (_, band) => ({
    ...{ x, width },
    y: y + band * rows,
    height: Math.min(rows, height - band * rows),
  }));
}

/** Starts each piece of work while the one before is being used. */
export async function* oneAhead<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  let ahead: Promise<Result> | undefined;
  for (const [index, item] of items.entries()) {
    const current = ahead ?? work(item);
    ahead = index + 1 < items.length ? work(items[index + 1]) : undefined;
    // After a cancellation or an earlier failure, nothing waits for it.
    ahead?.catch(() => undefined);
    yield await current;
  }
}
