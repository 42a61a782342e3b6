import type { Exit } from '../../glsl-instrument/loop-census.js';
import type { Point } from '../select/tiles.js';

/** The entries into a loop that were left after its body had begun `iterations` times. */
export interface LoopBar {
  readonly iterations: number;
  readonly exits: Readonly<Record<Exit, number>>;
  /** An invocation that has such an entry. */
  readonly example: Point;
}

/** @param exits Default: all. */
export function entriesOf(bars: readonly LoopBar[], exits?: readonly Exit[]): number {
  const counts = bars.flatMap((bar) => exits?.map((exit) => bar.exits[exit]) ?? Object.values(bar.exits));
  return counts.reduce((sum, count) => sum + count, 0);
}

/** The histogram of two draws together. */
export function addBars(first: readonly LoopBar[], second: readonly LoopBar[]): LoopBar[] {
  const bars = new Map(first.map((bar) => [bar.iterations, bar]));
  for (const bar of second) {
    const earlier = bars.get(bar.iterations);
    const exits = Object.entries(bar.exits).map(([exit, count]) => [exit, count + (earlier?.exits[exit as Exit] ?? 0)]);
    bars.set(bar.iterations, { ...bar, ...earlier, exits: Object.fromEntries(exits) as LoopBar['exits'] });
  }
  return [...bars.values()].sort((a, b) => a.iterations - b.iterations);
}
