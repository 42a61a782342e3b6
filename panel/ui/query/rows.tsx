import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { QueryRows } from '../../protocol.js';
import { count, useShell } from '../context.js';
import { Choice, Hint } from '../controls.js';
import { Space } from '../vertices/space.js';
import { VertexTable } from '../vertices/table.js';
import { QueryImage } from './image.js';
import { useLiveRows } from './use-live-rows.js';
import { keysOf, pixelColumn, shownColumns, valueOf } from './values.js';

interface Props {
  readonly first: QueryRows;
  readonly isActive: boolean;
  readonly frameSize?: readonly [number, number];
  /** Of a shader file. */
  readonly pictureKey?: string;
}

/** A result, in whichever of the views fit its columns. */
export function Rows({ first, isActive, frameSize, pictureKey }: Props): JSX.Element {
  const { act } = useShell();
  const { rows, isStale, failure } = useLiveRows(first, isActive, pictureKey);
  const values = useMemo(() => shownColumns(rows).map(valueOf), [rows]);
  const vectors = useMemo(
    () => values.filter(({ name, columns }) => name !== 'xy' && columns.length > 1 && columns.length <= 4),
    [values],
  );
  // One frame with no rows must not take away the view that the user is watching.
  const hasRows = rows.count > 0 || rows.live !== undefined;
  const views = [
    ...(pixelColumn(rows) && hasRows ? ['Image'] : []),
    'Table',
    ...(vectors.length > 0 && hasRows ? ['3D'] : []),
  ];
  const [chosen, setChosen] = useState('');
  const index = Math.max(0, views.indexOf(chosen));
  const [picked, setPicked] = useState<{ rows: QueryRows; row: number }>();
  const selected = picked?.rows === rows ? picked.row : -1;
  const onSelect = (row: number): void => {
    setPicked({ rows, row });
    act('debugRow', keysOf(rows, row));
  };
  const common = { total: rows.count, selected, onSelect };
  const total = `${count(rows.total)} row${rows.total === 1 ? '' : 's'}`;
  return (
    <>
      <div class="bar">
        <Choice label="Show as" options={views} value={index} onChange={(own) => setChosen(views[own])} />
        <Hint>
          {rows.count < rows.total ? `Only the first ${count(rows.count)} of ${total} are shown.` : `${total}.`} A click
          debugs a row.
        </Hint>
        {rows.live && !failure && (
          <Hint>
            {isStale
              ? 'Refreshing…'
              : rows.live.frame === undefined
                ? 'Waiting for a frame.'
                : `As of frame ${rows.live.frame}, and refreshed with each.`}
          </Hint>
        )}
      </div>
      {failure && (
        <div class="problem" role="alert">
          <code class="message">{`${failure}\nThese rows are no longer refreshed.`}</code>
        </div>
      )}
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
