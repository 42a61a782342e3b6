import type { JSX } from 'preact';
import type { FrameStatistics, Report } from '../../../analysis/report/data.js';
import { themeColor } from '../context.js';
import { Plot, type PlotSpec } from '../plot.js';
import { countText } from './parts.js';

const COLORS = ['charts-blue', 'charts-red', 'charts-green'];
const MOST_DOTS = 60;

type Reading = (frame: FrameStatistics) => number | undefined;

const CHARTS: Readonly<Record<string, Readonly<Record<string, Reading>>>> = {
  Calls: { all: ({ calls }) => calls, draws: ({ draws }) => draws },
  Bytes: { uploaded: ({ bytesUploaded }) => bytesUploaded },
  Primitives: {
    submitted: ({ primitives }) => primitives.submitted,
    culled: ({ primitives }) => primitives.culled,
    degenerate: ({ primitives }) => primitives.degenerate,
  },
  Fragments: { shaded: ({ fragments }) => fragments.shaded, discarded: ({ fragments }) => fragments.discarded },
  Overdraw: { 'fragments a pixel': ({ overdraw }) => overdraw },
  Textures: { fetches: ({ textureFetches }) => textureFetches },
};

export function Statistics({
  report: { frames },
  frame,
  goTo,
}: {
  report: Report;
  frame: number;
  goTo(frame: number): void;
}): JSX.Element {
  const own = frames.find((one) => one.frame === frame)!;
  const byName = Object.entries(own.callsByName);
  const spec = (title: string): PlotSpec => ({
    data: [
      frames.map((one) => one.frame),
      ...Object.values(CHARTS[title]).map((read) => frames.map((one) => read(one) ?? null)),
    ],
    axes: [
      { label: 'frame', isWhole: true, range: [frames[0].frame - 0.5, frames.at(-1)!.frame + 0.5] },
      { label: '', isWhole: title !== 'Overdraw', range: (_, __, most) => [0, (most || 1) * 1.1] },
    ],
    series: Object.keys(CHARTS[title]).map((label, at) => {
      const color = themeColor(COLORS[at]);
      const isSparse = frames.filter((one) => CHARTS[title][label](one) !== undefined).length <= MOST_DOTS;
      return { label, stroke: color, width: 1.5, points: { show: isSparse, fill: color } };
    }),
    hasLegend: false,
    onClick: (plot) => goTo(plot.posToVal(plot.cursor.left!, 'x')),
  });
  return (
    <>
      <p class="hint">
        The numbers are frame {frame}'s. A dash stands for a count that needs a replay of the frame, or that the replay
        could not give.
      </p>
      <div class="charts">
        {Object.entries(CHARTS).map(([title, readings]) => (
          <div>
            <h3>{title}</h3>
            {Object.entries(readings).map(([label, read], at) => (
              <span class="reading">
                <span style={{ color: themeColor(COLORS[at]) }}>●</span> {label} <strong>{countText(read(own))}</strong>
              </span>
            ))}
            <Plot name={`${title} by frame`} height={150} spec={() => spec(title)} inputs={[frames]} />
          </div>
        ))}
      </div>
      <h3>Calls by name</h3>
      <table class="listing names">
        {byName.map(([name, calls]) => (
          <tr>
            <td>
              <code>{name}</code>
            </td>
            <td class="number">{countText(calls)}</td>
            <td class="share">
              <span class="length" style={{ width: `${(100 * calls) / byName[0][1]}%` }} />
            </td>
          </tr>
        ))}
      </table>
    </>
  );
}
