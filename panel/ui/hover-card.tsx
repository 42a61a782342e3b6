import type { JSX } from 'preact';
import { useEffect, useReducer } from 'preact/hooks';
import { indexIn, STATUS, STATUS_TEXTS, valueText, type Series, type Sheet } from '../../debugger/views/sheet.js';
import { usePanel } from './context.js';

interface Props {
  readonly pixel: readonly [number, number];
  /** What the image under the pointer shows. */
  readonly sheet: Sheet;
}

function Row({ series, index }: { series: Series; index: number }): JSX.Element {
  return (
    <tr>
      <th>{series.name}</th>
      <td>{valueText(series, index)}</td>
    </tr>
  );
}

export function HoverCard({ pixel: [x, y], sheet }: Props): JSX.Element {
  const { state, hoverData } = usePanel();
  const [, refresh] = useReducer<number, void>((version) => version + 1, 0);
  useEffect(() => hoverData.subscribe(refresh), [hoverData]);
  const shown = indexIn(sheet.region, x, y)!;

  function atStop(): JSX.Element | undefined {
    if (state.invocation.stage !== 'fragment') return undefined;
    const hovered = hoverData.at(x, y);
    const index = hovered && 'sheet' in hovered ? indexIn(hovered.sheet.region, x, y)! : 0;
    const status = hovered && 'sheet' in hovered ? hovered.sheet.status[index] : undefined;
    const remark = !hovered
      ? 'reading…'
      : 'error' in hovered
        ? hovered.error
        : status === STATUS.reached
          ? ''
          : STATUS_TEXTS[status!];
    return (
      <>
        <tr>
          <td colSpan={2} class="section">
            At line {state.place.line}
            {remark && `: ${remark}`}
          </td>
        </tr>
        {hovered && 'sheet' in hovered && status === STATUS.reached && (
          <>
            {hovered.sheet.series.map((series) => (
              <Row series={series} index={index} />
            ))}
            {hovered.notes.map((note) => (
              <tr>
                <td colSpan={2} class="hint">
                  {note}
                </td>
              </tr>
            ))}
          </>
        )}
      </>
    );
  }

  return (
    <table class="hover-card" role="tooltip" aria-live="polite">
      <caption>
        Pixel ({x}, {y})
      </caption>
      {sheet.status[shown] === STATUS.reached && <Row series={sheet.series[0]} index={shown} />}
      {atStop()}
    </table>
  );
}
