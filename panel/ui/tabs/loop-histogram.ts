import uPlot from 'uplot';
import { entriesOf, type LoopBar } from '../../../debugger/views/loop-bars.js';
import type { Exit } from '../../../glsl-instrument/loop-census.js';
import { categoryColor } from '../categories.js';
import { count, themeColor } from '../context.js';
import { cssColor } from '../controls.js';
import type { PlotSpec } from '../plot.js';

/** Past this, only the iterations at which something leaves are plotted. */
const MOST_DENSE = 4_000;

export const EXIT_LABELS: Record<Exit, string> = {
  test: 'test',
  break: 'break',
  return: 'return',
  discard: 'discard',
  limit: 'loop limit',
};
export const EXIT_NAMES = Object.keys(EXIT_LABELS) as Exit[];

/** Bars for the entries that leave at each iteration, stacked by exit, under a line for those that are still running. */
export function histogramSpec(
  bars: readonly LoopBar[],
  kept: readonly LoopBar[] | undefined,
  onIteration: (iteration: number) => void,
): PlotSpec {
  const all = [...new Set([...bars, ...(kept ?? [])].map(({ iterations }) => iterations))].sort((a, b) => a - b);
  const [first, last] = [Math.min(all[0], 1), all.at(-1)!];
  const iterations =
    last <= MOST_DENSE
      ? Array.from({ length: last - first + 1 }, (_, index) => first + index)
      : [...new Set([first, ...all])];
  const leaving = (from: readonly LoopBar[], exits?: readonly Exit[]): number[] => {
    const counts = new Map(from.map((bar) => [bar.iterations, entriesOf([bar], exits)]));
    return iterations.map((iteration) => counts.get(iteration) ?? 0);
  };
  const running = (from: readonly LoopBar[]): number[] => {
    let left = entriesOf(from);
    return leaving(from).map((gone) => (left -= gone) + gone);
  };
  const line = (label: string, color: string, style: Partial<uPlot.Series>): uPlot.Series => ({
    ...{ label, stroke: themeColor(color), points: { show: false }, ...style },
    value: (_, value) => (value === null ? '–' : count(value)),
  });

  // Each bar is drawn as high as the stack up to it, tallest first.
  const exits = EXIT_NAMES.filter((exit) => entriesOf(bars, [exit]) > 0);
  const stacks = exits.toReversed().map((exit): [number[], uPlot.Series] => {
    const own = leaving(bars, [exit]);
    const fill = cssColor(categoryColor(EXIT_NAMES.indexOf(exit)));
    const shape = {
      fill,
      stroke: fill,
      width: 0,
      points: { show: false },
      paths: uPlot.paths.bars!({ size: [0.85, 60, 1] }),
    };
    return [
      leaving(bars, exits.slice(0, exits.indexOf(exit) + 1)),
      {
        label: `leave by ${EXIT_LABELS[exit]}`,
        ...shape,
        value: (_, __, ___, index) => (index === null ? '–' : count(own[index])),
      },
    ];
  });
  const lines: [number[], uPlot.Series][] = [
    [running(bars), line('still running', 'charts-foreground', { scale: 'right', width: 2 })],
  ];
  if (kept) {
    lines.push([leaving(kept), line('kept: leave', 'charts-purple', { width: 1.5 })]);
    lines.push([
      running(kept),
      line('kept: still running', 'charts-purple', { scale: 'right', width: 2, dash: [6, 4] }),
    ]);
  }
  const fromZero: uPlot.Scale.Range = (_, __, max) => [0, (max || 1) * 1.04];
  return {
    data: [iterations, ...[...stacks, ...lines].map(([values]) => values)],
    series: [...stacks, ...lines].map(([, series]) => series),
    axes: [
      { label: 'iteration', isWhole: true, range: [first - 0.6, last + 0.6] },
      { label: 'leave', isWhole: true, range: fromZero },
      { label: 'still running', isWhole: true, range: fromZero },
    ],
    onClick: (plot, { offsetX }) => onIteration(iterations[plot.posToIdx(offsetX)]),
  };
}
