/** The time of each draw, in buckets of draws that have the same state. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { DrawReport } from '../../../analysis/report/data.js';
import { percent } from '../context.js';
import { countText, Notes, timeText, type FrameProps } from './parts.js';

const GROUPINGS = { program: 'Program', raster: 'Raster state', target: 'Target' } as const;
const METHODS = {
  'timer queries': "the driver's timer queries",
  waiting: 'the clock, waiting for the driver before and after each draw, as there are no true timer queries here',
};

interface Row {
  readonly name: string;
  readonly draws: readonly number[];
  readonly time?: number;
  readonly primitives?: number;
  readonly fragments?: number;
}

const COLUMNS = {
  Name: ({ name }: Row) => name,
  Time: ({ time }: Row) => time,
  Draws: ({ draws }: Row) => draws.length,
  Primitives: ({ primitives }: Row) => primitives,
  Fragments: ({ fragments }: Row) => fragments,
};

function rowOf(all: readonly DrawReport[], name: string, draws: readonly number[]): Row {
  const total = (read: (draw: DrawReport) => number | undefined): number | undefined => {
    const sum = draws.reduce((so, draw) => so + (read(all[draw]) ?? NaN), 0);
    return Number.isNaN(sum) ? undefined : sum;
  };
  return {
    name,
    draws,
    time: total((one) => one.milliseconds),
    primitives: total(({ measure }) => measure.primitives),
    fragments: total(({ measure }) => measure.shaded),
  };
}

export function Profiler({ detail: { frame, draws, timing, notes }, show }: FrameProps): JSX.Element {
  const [keys, setKeys] = useState<readonly (keyof typeof GROUPINGS)[]>(['program']);
  const [order, setOrder] = useState<{ column: keyof typeof COLUMNS; sign: number }>({ column: 'Time', sign: -1 });
  const [open, setOpen] = useState<string>();
  const sorted = (rows: Row[]): Row[] =>
    rows.sort((a, b) => {
      const [one, other] = [a, b].map((row) => COLUMNS[order.column](row) ?? -1);
      return (
        order.sign *
        (typeof one === 'string'
          ? one.localeCompare(other as string, 'en', { numeric: true })
          : one - (other as number))
      );
    });
  const groups = new Map<string, number[]>();
  draws.forEach((one, draw) => {
    const name = keys.map((key) => one[key]).join(' · ');
    (groups.get(name) ?? groups.set(name, []).get(name)!).push(draw);
  });
  const whole = rowOf(draws, '', [...draws.keys()]).time;

  const line = (row: Row, kind: string, onClick: () => void): JSX.Element => (
    <tr class={kind}>
      <td>
        <button class="link" aria-expanded={kind === 'bucket' ? open === row.name : undefined} onClick={onClick}>
          {row.name}
        </button>
      </td>
      <td class="number">{timeText(row.time)}</td>
      {[row.draws.length, row.primitives, row.fragments].map((value) => (
        <td class="number">{countText(value)}</td>
      ))}
      <td class="share">
        {row.time !== undefined && whole ? (
          <>
            <span class="length" style={{ width: `${(80 * row.time) / whole}%` }} /> {percent(row.time, whole)}
          </>
        ) : (
          ''
        )}
      </td>
    </tr>
  );
  const linesOf = (numbers: readonly number[]): JSX.Element[] =>
    sorted(numbers.map((draw) => rowOf(draws, `${draw}: ${draws[draw].call}`, [draw]))).map((row) =>
      line(row, 'one', () => show(frame, row.draws[0])),
    );
  return (
    <>
      <p>
        {timing &&
          `The draws take ${timeText(whole)}. Each time is the median of ${timing.replays} replays, measured with ${METHODS[timing.method]}.`}
      </p>
      <Notes notes={notes} />
      <div class="scrub">
        Buckets by
        {(Object.keys(GROUPINGS) as (keyof typeof GROUPINGS)[]).map((key) => (
          <label>
            <input
              type="checkbox"
              checked={keys.includes(key)}
              onChange={() => setKeys(keys.includes(key) ? keys.filter((one) => one !== key) : [...keys, key])}
            />{' '}
            {GROUPINGS[key]}
          </label>
        ))}
      </div>
      <table class="listing profile">
        <thead>
          <tr>
            {(Object.keys(COLUMNS) as (keyof typeof COLUMNS)[]).map((column) => (
              <th
                class={column === 'Name' ? '' : 'number'}
                aria-sort={column !== order.column ? undefined : order.sign > 0 ? 'ascending' : 'descending'}
              >
                <button
                  class="link"
                  onClick={() =>
                    setOrder({ column, sign: column === order.column ? -order.sign : column === 'Name' ? 1 : -1 })
                  }
                >
                  {column}
                </button>
              </th>
            ))}
            <th>Share</th>
          </tr>
        </thead>
        <tbody>
          {keys.length === 0
            ? linesOf([...draws.keys()])
            : sorted([...groups].map(([name, numbers]) => rowOf(draws, name, numbers))).flatMap((row) => [
                line(row, 'bucket', () => setOpen(open === row.name ? undefined : row.name)),
                ...(open === row.name ? linesOf(row.draws) : []),
              ])}
        </tbody>
      </table>
    </>
  );
}
