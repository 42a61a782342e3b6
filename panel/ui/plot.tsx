import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { short, themeColor, useShell } from './context.js';
import { useSize } from './controls.js';

export const CHANNEL_COLORS = ['charts-red', 'charts-green', 'charts-blue', 'charts-foreground'];
const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power));
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact' });

export interface Axis {
  readonly label: string;
  readonly isWhole?: boolean;
  readonly range?: uPlot.Scale.Range;
}

export interface PlotSpec {
  readonly data: uPlot.AlignedData;
  /** Without the first, which is x. Those with `scale: 'right'` use the third axis. */
  readonly series: readonly uPlot.Series[];
  readonly axes: readonly [x: Axis, y: Axis, right?: Axis];
  readonly hasLegend?: boolean;
  readonly draw?: (plot: uPlot) => void;
  readonly onClick?: (plot: uPlot, event: MouseEvent) => void;
}

/** @param spec Is called again when any of `inputs`, the width or the theme changes. */
export function Plot({
  name,
  height,
  spec,
  inputs,
}: {
  name: string;
  height: number;
  spec(): PlotSpec;
  inputs: unknown[];
}): JSX.Element {
  const { theme } = useShell();
  const [box, { width }] = useSize<HTMLDivElement>();
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (width === 0) return undefined;
    const { data, series, axes, hasLegend = true, draw, onClick } = spec();
    const scales = ['x', 'y', 'right'].slice(0, axes.length);
    const font = `11px ${themeColor('font-family')}`;
    const lines = { stroke: 'rgba(128, 128, 128, 0.2)', width: 1 };
    const options: uPlot.Options = {
      ...{
        width,
        height,
        legend: { show: hasLegend },
        cursor: { y: false, drag: { x: !onClick }, points: { show: false } },
      },
      scales: Object.fromEntries(
        scales.map((key, index) => [key, { time: false, ...(axes[index]!.range && { range: axes[index]!.range }) }]),
      ),
      axes: scales.map((scale, index): uPlot.Axis => {
        const { label, isWhole } = axes[index]!;
        return {
          ...{
            scale,
            label,
            font,
            labelFont: font,
            labelSize: 16,
            side: [2, 3, 1][index],
            size: index === 0 ? 26 : 50,
          },
          ...{ stroke: themeColor('foreground'), ticks: { ...lines, size: 4 }, grid: { ...lines, show: index < 2 } },
          ...(isWhole && { incrs: WHOLE_STEPS }),
          values: (_, ticks) => ticks.map((tick) => (isWhole && index > 0 ? COMPACT.format(tick) : short(tick))),
        };
      }),
      series: [{ label: axes[0].label, value: (_, value) => (value === null ? '–' : short(value)) }, ...series],
      hooks: draw ? { draw: [draw] } : {},
    };
    const plot = new uPlot(options, data, holder.current!);
    if (onClick) plot.over.addEventListener('click', (event) => onClick(plot, event));
    plot.over.classList.toggle('clickable', Boolean(onClick));
    return () => plot.destroy();
  }, [...inputs, width, theme]);
  return (
    <div class="plot" ref={box} role="figure" aria-label={name}>
      <div ref={holder} />
    </div>
  );
}
