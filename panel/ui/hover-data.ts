import { indexIn, type Sheet } from '../../debugger/views/sheet.js';
import type { PanelState } from '../protocol.js';
import { ask } from './bridge.js';

/** Past this, only the tiles that the pointer visits are fetched, and the oldest are dropped. */
const MOST_BYTES = 384 * 2 ** 20;

export type Hovered = { readonly sheet: Sheet; readonly notes: readonly string[] } | { readonly error: string };

/**
 * The watches and locals of every fragment at one stop. Once the pointer has entered the picture they are
 * fetched tile by tile, nearest to the pointer first, and hovering then needs no replay.
 */
export class HoverData {
  private readonly tiles = new Map<string, Hovered>();
  private readonly listeners = new Set<() => void>();
  private readonly controller = new AbortController();
  private pointer: readonly [number, number] = [0, 0];
  private isFetching = false;
  private error: string | undefined;

  constructor(private readonly state: PanelState) {}

  /** Undefined until its tile has come. */
  at(x: number, y: number): Hovered | undefined {
    this.pointer = [x, y];
    void this.fetch();
    if (this.error) return { error: this.error };
    return [...this.tiles.values()].find((tile) => 'sheet' in tile && indexIn(tile.sheet.region, x, y) !== undefined);
  }

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  dispose(): void {
    this.controller.abort();
  }

  private async fetch(): Promise<void> {
    if (this.isFetching || this.error) return;
    this.isFetching = true;
    try {
      for (let next = this.next(); next; next = this.next()) {
        this.tiles.set(String(next), await ask('hover', { x: next[0], y: next[1] }, this.controller.signal));
        this.listeners.forEach((listener) => listener());
      }
    } catch (error) {
      this.error = (error as Error).message;
      this.listeners.forEach((listener) => listener());
    }
    this.isFetching = false;
  }

  /** The corner of the tile to fetch next. */
  private next(): readonly [number, number] | undefined {
    const { size, tileSide } = this.state;
    const [first] = this.tiles.values();
    const scalars =
      first && 'sheet' in first ? first.sheet.series.reduce((sum, { channels }) => sum + channels.length, 1) : 1;
    const isFull = this.tiles.size * tileSide ** 2 * scalars * 4 > MOST_BYTES;
    const starts = (total: number): number[] =>
      Array.from({ length: Math.ceil(total / tileSide) }, (_, index) => index * tileSide);
    const distance = (corner: readonly number[]): number =>
      Math.max(...corner.map((start, axis) => Math.abs(start + (tileSide - 1) / 2 - this.pointer[axis])));
    const [nearest] = starts(size[0])
      .flatMap((x) => starts(size[1]).map((y) => [x, y] as const))
      .filter((corner) => !this.tiles.has(String(corner)))
      .sort((a, b) => distance(a) - distance(b));
    if (!nearest || !isFull) return nearest;
    if (distance(nearest) > tileSide / 2) return undefined;
    this.tiles.delete(this.tiles.keys().next().value!);
    return nearest;
  }
}
