import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { automaticLook, MARKS, paint, paletteOf, type Look } from '../../debugger/views/paint.js';
import { STATUS, type Sheet } from '../../debugger/views/sheet.js';
import { countByStatus, type Statistics } from '../../debugger/views/statistics.js';
import { count, short, usePanel } from './context.js';
import { cssColor, Swatch } from './controls.js';
import { Viewer } from './viewer.js';

interface Props {
  readonly sheet: Sheet;
  /** Absent where the caller explains the colours itself. */
  readonly look?: Look;
  readonly statistics?: readonly Statistics[];
  /** What "not reached" means in this view. */
  readonly unreached?: string;
}

/** The colour scale, and the marks that the image holds, each with how many invocations have it. */
export function Legend({ sheet, look, statistics = [], unreached = 'not reached' }: Props): JSX.Element {
  const counts = useMemo(() => countByStatus(sheet), [sheet]);
  const most = (key: 'nan' | 'infinite' | 'undefined'): number =>
    Math.max(0, ...statistics.map((channel) => channel[key]));
  const marks = [
    ['NaN', [MARKS.NaN], most('nan')],
    ['+Inf, -Inf', [MARKS['+Inf'], MARKS['-Inf']], most('infinite')],
    ['undefined', [MARKS.undefined], most('undefined')],
    [unreached, [MARKS['not reached']], counts[STATUS.notReached]],
    ['discarded', [MARKS.discarded], counts[STATUS.discarded]],
    ['did not end', [MARKS['loop limit']], counts[STATUS.unfinished]],
  ] as const;
  const colors =
    look?.channels.length === 1
      ? paletteOf(look.colorMap)
          .filter((_, level) => level % 15 === 0)
          .map(cssColor)
      : ['#000', '#fff'];
  return (
    <div class="legend">
      {look && (
        <span class="scale">
          <code>{sheet.series[0].name}</code>
          {short(look.range[0])}
          <span class="ramp" style={{ background: `linear-gradient(to right, ${colors.join()})` }} />
          {short(look.range[1])}
        </span>
      )}
      {marks
        .filter(([, , total]) => total > 0)
        .map(([name, swatches, total]) => (
          <span>
            {swatches.map((color) => (
              <Swatch color={color} />
            ))}
            {name}: {count(total)}
          </span>
        ))}
    </div>
  );
}

/** A count for each pixel, as an image with its legend. Vertices have no image. */
export function CountImage({ sheet, unreached }: { sheet?: Sheet; unreached?: string }): JSX.Element | null {
  const hasImage = usePanel().state.invocation.stage === 'fragment';
  const look = useMemo(
    () => sheet && { ...automaticLook(sheet, sheet.series[0]), colorMap: 'inferno' as const },
    [sheet],
  );
  const bytes = useMemo(() => (hasImage && sheet && look ? paint(sheet, sheet.series[0], look) : undefined), [look]);
  if (!hasImage) return null;
  return (
    <>
      <Viewer sheet={sheet} bytes={bytes} />
      {sheet && <Legend sheet={sheet} look={look} unreached={unreached} />}
    </>
  );
}
