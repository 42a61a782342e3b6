import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { automaticLook, paint } from '../../../debugger/views/paint.js';
import type { QueryColumn, QueryRows } from '../../protocol.js';
import { Choice, Hint } from '../controls.js';
import type { Pixel } from '../draw-frame.js';
import { Legend } from '../legend.js';
import { PixelViewer } from '../pixel-viewer.js';
import { pictureOf, pixelColumn, sheetOf, shownColumns, valueOf } from './values.js';

interface Props {
  readonly rows: QueryRows;
  readonly frameSize?: readonly [number, number];
  readonly selected: number;
  onSelect(row: number): void;
}

/** One column of a result that has `xy`, as an image. */
export function QueryImage({ rows, frameSize, selected, onSelect }: Props): JSX.Element {
  const xy = pixelColumn(rows)!;
  const numeric = shownColumns(rows).filter((column) => column !== xy && column.type?.columns === 1);
  const choices = numeric.length > 0 ? numeric : [xy];
  const [chosen, setIndex] = useState(Infinity);
  const index = Math.min(chosen, choices.length - 1);
  // Rows that follow the frames only ever widen the picture, so that it stands still.
  const size = useRef(frameSize);
  const picture = useMemo(() => pictureOf(xy, size.current), [rows]);
  size.current = picture.size;
  const sheet = useMemo(() => sheetOf(picture, choices[index]), [picture, index]);
  const look = useMemo(() => automaticLook(sheet, sheet.series[0]), [sheet]);
  const bytes = useMemo(() => paint(sheet, sheet.series[0], look), [look]);
  const rowAt = ([x, y]: Pixel): number => picture.rowAt[y * picture.size[0] + x];
  return (
    <>
      <div class="bar">
        <Choice label="Column" options={choices.map(({ name }) => name)} value={index} onChange={setIndex} />
        {picture.hasOverlaps && <Hint>Where several rows share a pixel, the last is shown.</Hint>}
      </div>
      <PixelViewer
        {...{ sheet, bytes, size: picture.size }}
        selected={selected < 0 ? undefined : [xy.channels[0][selected], xy.channels[1][selected]]}
        action="debugs its row"
        onPick={(pixel) => rowAt(pixel) >= 0 && onSelect(rowAt(pixel))}
        card={(pixel) => (
          <RowCard columns={shownColumns(rows).filter((column) => column !== xy)} row={rowAt(pixel)} pixel={pixel} />
        )}
      />
      <Legend sheet={sheet} look={look} unreached="NULL" />
    </>
  );
}

function RowCard({ columns, row, pixel }: { columns: readonly QueryColumn[]; row: number; pixel: Pixel }): JSX.Element {
  return (
    <table class="hover-card" role="tooltip">
      <caption>
        Pixel ({pixel.join(', ')}){row < 0 && ' has no row'}
      </caption>
      {(row < 0 ? [] : columns.map(valueOf)).map(({ name, columns: scalars }) => (
        <tr>
          <th>{name}</th>
          <td>{scalars.map(({ text }) => text(row)).join(', ')}</td>
        </tr>
      ))}
    </table>
  );
}
