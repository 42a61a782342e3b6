/** A lane for each resource, a mark for each call that writes it, and arrows to the calls that read it. */
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { TimelineCall } from '../../../analysis/report/data.js';
import { categoryColor } from '../categories.js';
import { useSize } from '../controls.js';
import { dependenciesOf, directDependencies, type Dependency } from './dependencies.js';
import type { FrameProps } from './parts.js';

const [LANE, TOP, LEFT, LEAST_STEP, MOST_STEP] = [24, 22, 130, 16, 64];
const [MOST_FAINT, MOST_LISTED] = [1500, 200];
const ORDERS = { 'First order': 1, 'Two orders': 2, 'All orders': Infinity };

export function Timeline({ detail: { frame, timeline }, draw, choose, show }: FrameProps): JSX.Element {
  const [orders, setOrders] = useState<keyof typeof ORDERS>('All orders');
  const [hasBuffers, setBuffers] = useState(false);
  const [other, setOther] = useState<number>();
  const [box, { width }] = useSize<HTMLDivElement>();
  const calls = useMemo(() => new Map(timeline.map((call) => [call.index, call])), [timeline]);
  const chosen = calls.get(other ?? -1) ?? timeline.find((call) => call.frame === frame && call.draw === draw)!;

  const isShown = (resource: string): boolean => hasBuffers || !resource.startsWith('buffer');
  const isWanted = ({ resource }: Dependency): boolean => isShown(resource);
  const lanesOf = ({ outputs, draw: number }: TimelineCall): string[] =>
    outputs.some(isShown) || number === undefined ? outputs.filter(isShown) : ['no image'];
  const shown = timeline.filter((call) => lanesOf(call).length > 0 || call === chosen);
  const lanes = new Map([...new Set(shown.flatMap(lanesOf))].map((resource, lane) => [resource, lane]));
  const columns = new Map(shown.map((call, column) => [call, column]));
  const step = Math.max(LEAST_STEP, Math.min(MOST_STEP, (width - LEFT) / (shown.length + 1)));
  const x = (call: TimelineCall): number => LEFT + (columns.get(call)! + 0.5) * step;
  const y = (resource: string): number => TOP + ((lanes.get(resource) ?? 0) + 0.5) * LANE;
  const colorOf = (resource: string): string =>
    `rgb(${categoryColor(lanes.get(resource) ?? 0)
      .slice(0, 3)
      .join()})`;
  const [right, bottom] = [Math.max(width, LEFT + shown.length * step), TOP + lanes.size * LANE];

  const found = dependenciesOf(calls, chosen, ORDERS[orders], isWanted);
  const faint = shown
    .flatMap((call) => directDependencies(calls, call, 0))
    .filter((one) => isWanted(one) && one.as !== 'target');

  function arrow({ producer, consumer, resource, order }: Dependency): JSX.Element | false {
    if (!columns.has(producer) || !columns.has(consumer)) return false;
    const [x0, y0, x1] = [x(producer), y(resource), x(consumer)];
    const end = y(lanesOf(consumer)[0]);
    // Within a lane it arcs above the marks. Between lanes it runs along its own, and then turns.
    const side = end > y0 ? 1 : -1;
    const [y1, bend] = end === y0 ? [end - 7, y0 - LANE * 0.8] : [end - side * 7, y0];
    const head = end === y0 ? 1 : side;
    return (
      <g class={`arrow order-${Math.min(order, 2)}`} style={{ color: colorOf(resource) }}>
        <path d={`M${x0},${y0} C${end === y0 ? x0 : x1},${bend} ${x1},${bend} ${x1},${y1}`} />
        <polygon points={`${x1},${y1 + head} ${x1 - 3.5},${y1 - head * 5} ${x1 + 3.5},${y1 - head * 5}`} />
      </g>
    );
  }

  function pick(call: TimelineCall): void {
    const isOwnDraw = call.frame === frame && call.draw !== undefined;
    setOther(isOwnDraw ? undefined : call.index);
    if (isOwnDraw) choose(call.draw);
  }

  return (
    <>
      <div class="scrub">
        <select
          aria-label="Orders"
          value={orders}
          onChange={({ currentTarget }) => setOrders(currentTarget.value as typeof orders)}
        >
          {Object.keys(ORDERS).map((name) => (
            <option>{name}</option>
          ))}
        </select>
        <label>
          <input type="checkbox" checked={hasBuffers} onChange={() => setBuffers(!hasBuffers)} /> Buffers
        </label>
        <span class="hint">
          ● draw, ■ upload, □ clear, ◆ copy. Solid arrows lead to the chosen call, dashed ones to its producers.
        </span>
      </div>
      <div class="timeline" ref={box}>
        <svg width={right} height={bottom + 4} role="group" aria-label="Dependencies">
          {[...lanes.keys()].map((resource) => (
            <g style={{ color: colorOf(resource) }}>
              <line class="lane" x1={LEFT} x2={right} y1={y(resource)} y2={y(resource)} />
              <text class="resource" x={LEFT - 8} y={y(resource) + 4}>
                {resource}
              </text>
            </g>
          ))}
          {shown
            .filter((call, at) => call.frame !== shown[at - 1]?.frame)
            .map((call) => (
              <g class="boundary">
                <line x1={x(call) - step / 2} x2={x(call) - step / 2} y1={0} y2={bottom} />
                <text x={x(call) - step / 2 + 4} y={11}>
                  frame {call.frame}
                </text>
              </g>
            ))}
          {faint.slice(0, MOST_FAINT).map(arrow)}
          {found.toReversed().map(arrow)}
          {shown.map((call) => (
            <g
              class={`mark ${call.kind}`}
              role="button"
              tabindex={0}
              aria-label={nameOf(call)}
              aria-pressed={call === chosen}
              onClick={() => pick(call)}
              onKeyDown={({ key }) => key === 'Enter' && pick(call)}
            >
              <title>{`${nameOf(call)}: ${call.call}`}</title>
              {lanesOf(call).map((resource) => (
                <rect
                  x={x(call) - 5}
                  y={y(resource) - 5}
                  width={10}
                  height={10}
                  rx={call.kind === 'draw' ? 5 : 0}
                  style={{ color: colorOf(resource) }}
                />
              ))}
            </g>
          ))}
        </svg>
      </div>
      <p class="call">
        <strong>{nameOf(chosen)}</strong> <code>{chosen.call}</code>{' '}
        {chosen.draw !== undefined && (
          <button class="link" onClick={() => show(chosen.frame, chosen.draw)}>
            Show in the scrubber
          </button>
        )}
      </p>
      {found.length === 0 && <p class="hint">It reads nothing that a listed call has made.</p>}
      <table class="listing dependencies" hidden={found.length === 0}>
        <thead>
          <tr>
            {['Order', 'Resource', 'Read as', 'Read by', 'Made by', ''].map((title) => (
              <th>{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {found.slice(0, MOST_LISTED).map(({ order, resource, as, consumer, producer }) => (
            <tr>
              <td>{order}</td>
              <td>
                <span style={{ color: colorOf(resource) }}>■</span> {resource}
              </td>
              <td>{as}</td>
              <td>{nameOf(consumer)}</td>
              <td>
                <button class="link" onClick={() => pick(producer)}>
                  {nameOf(producer)}
                </button>
              </td>
              <td>
                <code>{producer.call}</code>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {found.length > MOST_LISTED && <p class="hint">And {found.length - MOST_LISTED} more.</p>}
    </>
  );
}

function nameOf({ frame, draw, index, isEarlier }: TimelineCall): string {
  if (isEarlier) return 'before the capture';
  return `frame ${frame}, ${draw === undefined ? `call ${index}` : `draw ${draw}`}`;
}
