import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type uPlot from 'uplot';
import { themeColor } from '../context.js';
import { Choice } from '../controls.js';
import { Plot, type PlotSpec } from '../plot.js';
import { nearestVertex, type VertexColumn, type VertexViewProps } from './columns.js';

function extentOf({ number }: VertexColumn, total: number): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let vertex = 0; vertex < total; vertex++) {
    const value = number(vertex);
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  const padding = (high - low) * 0.04 || 1;
  return low > high ? [0, 1] : [low - padding, high + padding];
}

export function Scatter({ values, total, selected, onSelect }: VertexViewProps): JSX.Element {
  const columns = values.flatMap((value) => value.columns);
  const names = columns.map(({ name }) => name);
  const [chosen, choose] = useState(['gl_Position.x', 'gl_Position.y']);
  const indices = chosen.map((name, axis) =>
    names.includes(name) ? names.indexOf(name) : Math.min(axis, names.length - 1),
  );
  const [x, y] = indices.map((index) => columns[index]);

  function spec(): PlotSpec {
    const extents = [extentOf(x, total), extentOf(y, total)];
    const placeIn = (plot: uPlot, vertex: number, onCanvas: boolean): [number, number] => [
      plot.valToPos(x.number(vertex), 'x', onCanvas),
      plot.valToPos(y.number(vertex), 'y', onCanvas),
    ];
    return {
      data: [extents[0], extents[1]],
      axes: [
        { label: x.name, range: extents[0] },
        { label: y.name, range: extents[1] },
      ],
      series: [{ paths: () => null, points: { show: false } }],
      hasLegend: false,
      draw(plot) {
        const dot = (vertex: number, side: number): void => {
          const [left, top] = placeIn(plot, vertex, true);
          plot.ctx.fillRect(left - side / 2, top - side / 2, side, side);
        };
        plot.ctx.save();
        plot.ctx.fillStyle = themeColor('charts-blue');
        for (let vertex = 0; vertex < total; vertex++) dot(vertex, (total > 20_000 ? 1 : 3) * devicePixelRatio);
        plot.ctx.fillStyle = themeColor('charts-yellow');
        dot(selected, 9 * devicePixelRatio);
        plot.ctx.restore();
      },
      onClick(plot, { offsetX, offsetY }) {
        const vertex = nearestVertex(total, (candidate) => placeIn(plot, candidate, false), offsetX, offsetY);
        if (vertex !== undefined) onSelect(vertex);
      },
    };
  }

  return (
    <>
      <div class="bar">
        {['Across', 'Up'].map((label, axis) => (
          <Choice
            label={label}
            options={names}
            value={indices[axis]}
            onChange={(index) => choose(chosen.with(axis, names[index]))}
          />
        ))}
      </div>
      <Plot name="Scatter plot of the vertices" height={380} spec={spec} inputs={[x, y, selected]} />
    </>
  );
}
