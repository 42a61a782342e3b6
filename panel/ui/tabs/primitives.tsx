import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Emissions, Emitter, ShownVertex } from '../../../debugger/views/emissions.js';
import { count, usePanel } from '../context.js';
import { Hint, IconButton } from '../controls.js';
import { useView } from '../use-view.js';

/** Each input primitive, with the strips and vertices that it emits. */
export function PrimitivesTab({ isActive }: { isActive: boolean }): JSX.Element {
  const { state, act } = usePanel();
  const selected = 'index' in state.invocation ? state.invocation.index : 0;
  const [shown, setShown] = useState(selected);
  useEffect(() => setShown(selected), [selected]);
  const { data, status } = useView(
    'emissions',
    { index: shown },
    `${state.positionKey} ${state.watches.join('\n')}`,
    isActive,
  );
  if (!data) return <>{status}</>;
  const { emitters, columns, total, pageSize, notes } = data;
  const first = emitters[0].index;
  return (
    <>
      <div class="bar">
        {first > 0 && (
          <IconButton icon="chevron-left" label="Earlier primitives" onClick={() => setShown(first - pageSize)} />
        )}
        {first + pageSize < total && (
          <IconButton icon="chevron-right" label="Later primitives" onClick={() => setShown(first + pageSize)} />
        )}
        <Hint>
          {count(first)} to {count(first + emitters.length - 1)} of {count(total)}. Values are as they were at each
          emission; dashed is not yet emitted.
        </Hint>
      </div>
      <Sketch emissions={data} selected={selected} />
      <div class="emissions">
        <table>
          <thead>
            <tr>
              <th>Emitted</th>
              {columns.map((name) => (
                <th>{name}</th>
              ))}
            </tr>
          </thead>
          {emitters.map((emitter) => (
            <tbody aria-selected={emitter.index === selected} ref={emitter.index === selected ? scrollTo : undefined}>
              <tr>
                <th colSpan={columns.length + 1}>
                  <button onClick={() => act('select', { invocation: { stage: 'geometry', index: emitter.index } })}>
                    {emitter.name}
                  </button>{' '}
                  {summaryOf(emitter)}
                </th>
              </tr>
              {stripsOf(emitter).flatMap((strip, number) =>
                strip.map(({ values, isPending, stream }, corner) => (
                  <tr class={isPending ? 'pending' : ''}>
                    <td>
                      {stream > 0 && `stream ${stream}, `}strip {number}, vertex {corner}
                      {isPending && ' (not yet)'}
                    </td>
                    {values.map((value) => (
                      <td>{value}</td>
                    ))}
                  </tr>
                )),
              )}
            </tbody>
          ))}
        </table>
      </div>
      {notes.map((note) => (
        <Hint>{note}</Hint>
      ))}
    </>
  );
}

function stripsOf({ vertices }: Emitter<ShownVertex>): ShownVertex[][] {
  return [...new Set(vertices.map(({ primitive }) => primitive))].map((strip) =>
    vertices.filter(({ primitive }) => primitive === strip),
  );
}

function summaryOf({ vertices, reachesPlace }: Emitter<ShownVertex>): string {
  const pending = vertices.filter(({ isPending }) => isPending).length;
  const emitted = `${vertices.length - pending} of ${vertices.length} vertices emitted`;
  return reachesPlace ? emitted : `does not come to this place; emits ${vertices.length} in all`;
}

/** Where they fall in the viewport. */
function Sketch({ emissions: { emitters, mode }, selected }: { emissions: Emissions; selected: number }): JSX.Element {
  const neighbours = mode === 'triangles' ? [1, 2] : mode === 'lines' ? [1] : [];
  const draw = (strip: ShownVertex[]): JSX.Element[] =>
    strip.flatMap(({ point, isPending }, at) => {
      if (!point) return [];
      const kind = isPending ? 'pending' : '';
      const edges = neighbours.flatMap((back) => (strip[at - back]?.point ? [strip[at - back].point!] : []));
      return [
        <circle class={kind} cx={point[0]} cy={-point[1]} r={0.018} />,
        ...edges.map(([x, y]) => <line class={kind} x1={x} y1={-y} x2={point[0]} y2={-point[1]} />),
      ];
    });
  return (
    <svg class="sketch" viewBox="-1.05 -1.05 2.1 2.1" role="img" aria-label="The emitted primitives in the viewport">
      <rect x={-1} y={-1} width={2} height={2} />
      {emitters.map((emitter) => (
        <g class={emitter.index === selected ? 'selected' : ''}>{stripsOf(emitter).flatMap(draw)}</g>
      ))}
    </svg>
  );
}

function scrollTo(rows: HTMLElement | null): void {
  // The table is laid out only afterwards.
  requestAnimationFrame(() =>
    rows?.closest('.emissions')?.scrollTo(0, rows.offsetTop - rows.parentElement!.firstElementChild!.clientHeight),
  );
}
