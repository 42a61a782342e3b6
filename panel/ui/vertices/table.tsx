import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { useSize } from '../controls.js';
import type { VertexViewProps } from './columns.js';
import { sortedVertices } from './order.js';

const ROW_HEIGHT = 20;
/** Browsers cannot lay out much more. A longer table scrolls in proportion. */
const MOST_HEIGHT = 10_000_000;

/** Only the rows in sight exist, so a million cost no more than twenty. */
export function VertexTable({
  values,
  total,
  selected,
  onSelect,
  noun = 'vertex',
  label = 'Vertices',
}: VertexViewProps): JSX.Element {
  const [box, { height }] = useSize<HTMLDivElement>();
  const [scrollTop, setScrollTop] = useState(0);
  const [sort, setSort] = useState<{ name: string; direction: 1 | -1 }>({ name: noun, direction: 1 });
  const [cursor, setCursor] = useState(0);
  const columns = useMemo(
    () => [
      { name: noun, number: (vertex: number) => vertex, text: String },
      ...values.flatMap((value) => value.columns),
    ],
    [values],
  );
  const order = useMemo(() => {
    const column = columns.find(({ name }) => name === sort.name) ?? columns[0];
    return column === columns[0] && sort.direction === 1
      ? undefined
      : sortedVertices(total, column.number, sort.direction);
  }, [columns, sort]);

  const shown = Math.max(1, Math.min(total, Math.floor(height / ROW_HEIGHT) - 1));
  const travel = Math.min((total - shown) * ROW_HEIGHT, MOST_HEIGHT);
  const first = travel === 0 ? 0 : Math.min(total - shown, Math.round((scrollTop / travel) * (total - shown)));
  const vertexAt = (row: number): number => order?.[row] ?? row;
  const moveTo = (wanted: number): void => {
    const row = Math.min(Math.max(wanted, 0), total - 1);
    setCursor(row);
    const top = row < first ? row : row >= first + shown ? row - shown + 1 : undefined;
    if (top !== undefined) box.current!.scrollTop = (top / (total - shown)) * travel;
  };
  useEffect(() => moveTo(order ? order.indexOf(selected) : selected), [selected, height > 0]);

  function onKeyDown(event: KeyboardEvent): void {
    const by = { ArrowUp: -1, ArrowDown: 1, PageUp: -shown, PageDown: shown, Home: -total, End: total }[event.key];
    if (event.target !== event.currentTarget || (by === undefined && event.key !== 'Enter')) return;
    event.preventDefault();
    if (by === undefined) onSelect(vertexAt(cursor));
    else moveTo(cursor + by);
  }

  return (
    <div
      class="vertex-table"
      ref={box}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onScroll={(event) => setScrollTop(event.currentTarget.scrollTop)}
    >
      <div style={{ height: `${travel + height}px` }}>
        <table role="grid" aria-label={label} aria-rowcount={total}>
          <tr>
            {columns.map(({ name }) => {
              const direction = name === sort.name ? sort.direction : 0;
              return (
                <th aria-sort={(['descending', 'none', 'ascending'] as const)[direction + 1]}>
                  <button
                    class="link"
                    title={name}
                    onClick={() => setSort({ name, direction: direction === 1 ? -1 : 1 })}
                  >
                    {name}
                    {direction !== 0 && <i class={`codicon codicon-arrow-small-${direction === 1 ? 'up' : 'down'}`} />}
                  </button>
                </th>
              );
            })}
          </tr>
          {Array.from({ length: shown }, (_, offset) => first + offset).map((row) => (
            <tr
              aria-rowindex={row + 1}
              aria-selected={vertexAt(row) === selected}
              class={row === cursor ? 'cursor' : ''}
              onClick={() => onSelect(vertexAt(row))}
            >
              {columns.map(({ text }) => (
                <td>{text(vertexAt(row))}</td>
              ))}
            </tr>
          ))}
        </table>
      </div>
    </div>
  );
}
