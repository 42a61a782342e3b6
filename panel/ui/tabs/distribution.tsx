import type { JSX } from 'preact';
import uPlot from 'uplot';
import type { Look } from '../../../debugger/views/paint.js';
import { channelName, type Sheet } from '../../../debugger/views/sheet.js';
import { formatScalar } from '../../../debugger/run/format.js';
import { histogramOf, type Statistics } from '../../../debugger/views/statistics.js';
import { count, short, themeColor } from '../context.js';
import { CHANNEL_COLORS, Plot, type PlotSpec } from '../plot.js';

const BINS = 64;

/** The least, greatest and mean value of each channel, and a histogram of those that are shown. */
export function Distribution({
  sheet,
  statistics,
  look,
}: {
  sheet: Sheet;
  statistics: readonly Statistics[];
  look: Look;
}): JSX.Element {
  const [series] = sheet.series;
  const nameOf = (channel: number): string => channelName(series, channel) || series.name;
  const exact = (value: number): string => (Number.isNaN(value) ? '–' : formatScalar(value, series.type.scalar));

  function histogram(): PlotSpec {
    // Whole numbers get a bin each, if they are few.
    const isFew = series.type.scalar !== 'float' && Math.abs(look.range[1] - look.range[0]) < BINS;
    const [least, most] = [Math.min(...look.range), Math.max(...look.range)];
    const [low, high] = isFew || least === most ? [Math.round(least) - 0.5, Math.round(most) + 0.5] : [least, most];
    const bins = isFew ? high - low : BINS;
    const centres = Array.from({ length: bins }, (_, bin) => low + ((bin + 0.5) * (high - low)) / bins);
    const isAlone = look.channels.length === 1;
    return {
      data: [centres, ...look.channels.map((channel) => histogramOf(sheet, series, channel, [low, high], bins))],
      axes: [
        { label: series.name, range: [low, high], isWhole: isFew },
        { label: 'fragments', isWhole: true, range: (_, __, max) => [0, max || 1] },
      ],
      series: look.channels.map((channel) => {
        const color = themeColor(isAlone ? 'charts-blue' : CHANNEL_COLORS[channel]);
        const shape = isAlone ? { fill: color, width: 0, paths: uPlot.paths.bars!({ size: [0.9] }) } : { width: 1.5 };
        return { label: nameOf(channel), stroke: color, points: { show: false }, ...shape };
      }),
    };
  }

  return (
    <>
      <table class="numbers statistics">
        <tr>
          {['', 'minimum', 'maximum', 'mean', 'finite in'].map((title) => (
            <th>{title}</th>
          ))}
        </tr>
        {statistics.map(({ min, max, mean, finite }, channel) => (
          <tr>
            <th>{nameOf(channel)}</th>
            {[exact(min), exact(max), short(mean), count(finite)].map((text) => (
              <td>{text}</td>
            ))}
          </tr>
        ))}
      </table>
      <Plot name="Histogram of the values" height={150} spec={histogram} inputs={[sheet, JSON.stringify(look)]} />
    </>
  );
}
