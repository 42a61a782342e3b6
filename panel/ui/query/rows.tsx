import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { QueryRows } from '../../protocol.js';
import { count, useShell } from '../context.js';
import { Choice, Hint } from '../controls.js';
import { Space } from '../vertices/space.js';
import { VertexTable } from '../vertices/table.js';
import { QueryImage } from './image.js';
import { keysOf, pixelColumn, shownColumns, valueOf } from './values.js';

/** A result, in whichever of the views fit its columns. */
export function Rows({ rows, frameSize }: { rows: QueryRows; frameSize?: readonly [number, number] }): JSX.Element {
  const { act } = useShell();
  const values = useMemo(() => shownColumns(rows).map(valueOf), [rows]);
  const vectors = useMemo(
    () => values.filter(({ name, columns }) => name !== 'xy' && columns.length > 1 && columns.length <= 4),
    [values],
  );
  const views = [
    ...(pixelColumn(rows) && rows.count > 0 ? ['Image'] : []),
    'Table',
    ...(vectors.length > 0 && rows.count > 0 ? ['3D'] : []),
  ];
  const [index, setIndex] = useState(0);
  const [selected, setSelected] = useState(-1);
  const onSelect = (row: number): void => {
    setSelected(row);
    act('debugRow', keysOf(rows, row));
  };
  const common = { total: rows.count, selected, onSelect };
  const total = `${count(rows.total)} row${rows.total === 1 ? '' : 's'}`;
  return (
    <>
      <div class="bar">
        <Choice label="Show as" options={views} value={index} onChange={setIndex} />
        <Hint>
          {rows.count < rows.total ? `Only the first ${count(rows.count)} of ${total} are shown.` : `${total}.`} A click
          debugs a row.
        </Hint>
      </div>
      {rows.notes.map((note) => (
        <Hint>{note}</Hint>
      ))}
      {views[index] === 'Image' && <QueryImage {...{ rows, frameSize, selected, onSelect }} />}
      {views[index] === 'Table' && rows.count > 0 && (
        <VertexTable {...common} values={values} noun="row" label="Rows" />
      )}
      {views[index] === '3D' && <Space {...common} values={vectors} noun="row" />}
    </>
  );
}
