import { channelName, isDefined, scalarText, STATUS, type Series, type Sheet } from '../../../debugger/views/sheet.js';
import type { VertexSheets } from '../../../debugger/views/vertices.js';

/** One scalar of each vertex. */
export interface VertexColumn {
  readonly name: string;
  /** NaN where it has no value. */
  number(vertex: number): number;
  text(vertex: number): string;
}

export interface VertexValue {
  readonly name: string;
  readonly columns: readonly VertexColumn[];
}

function valueOf({ status }: Sheet, series: Series, name: string): VertexValue {
  const columns = series.channels.map((values, channel) => ({
    name: channelName(series, channel) ? `${name}.${channelName(series, channel)}` : name,
    number: (vertex: number) =>
      status[vertex] === STATUS.reached && isDefined(series, channel, vertex) ? values[vertex] : NaN,
    text: (vertex: number) =>
      status[vertex] === STATUS.reached
        ? scalarText(series, channel, vertex)
        : status[vertex] === STATUS.unfinished
          ? 'did not end'
          : 'not reached',
  }));
  return { name, columns };
}

/** The watches and locals at the stop, then the attributes and the final outputs. */
export function vertexValues({ atStop, atEnd }: VertexSheets): VertexValue[] {
  const taken = new Set(atStop.series.map(({ name }) => name));
  return [
    ...atStop.series.map((series) => valueOf(atStop, series, series.name)),
    ...atEnd.series.map((series) =>
      valueOf(atEnd, series, taken.has(series.name) ? `final ${series.name}` : series.name),
    ),
  ];
}

/** The vertex nearest to a point, among those that have a place. */
export function nearestVertex(
  total: number,
  placeOf: (vertex: number) => readonly [number, number],
  x: number,
  y: number,
): number | undefined {
  let nearest: { vertex?: number; distance: number } = { distance: Infinity };
  for (let vertex = 0; vertex < total; vertex++) {
    const [left, top] = placeOf(vertex);
    const distance = (left - x) ** 2 + (top - y) ** 2;
    if (distance < nearest.distance) nearest = { vertex, distance };
  }
  return nearest.vertex;
}

export interface VertexViewProps {
  readonly values: readonly VertexValue[];
  readonly total: number;
  readonly selected: number;
  /** What one of them is called, and all. Default: vertices. */
  readonly noun?: string;
  readonly label?: string;
  onSelect(vertex: number): void;
}
