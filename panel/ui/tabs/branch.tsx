import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { STATUS } from '../../../debugger/views/sheet.js';
import { categoryColor, paintCategories } from '../categories.js';
import { count, percent, usePanel } from '../context.js';
import { Hint, Swatch } from '../controls.js';
import { Legend } from '../legend.js';
import { useView } from '../use-view.js';
import { Viewer } from '../viewer.js';

export function BranchTab({ isActive }: { isActive: boolean }): JSX.Element {
  const { state, act } = usePanel();
  const { data: sheet, status } = useView('branch', {}, state.positionKey, isActive && state.isAtBranch);
  const hasImage = state.invocation.stage === 'fragment';
  const bytes = useMemo(() => (sheet && hasImage ? paintCategories(sheet, categoryColor) : undefined), [sheet]);
  const totals = useMemo(() => {
    const sums = [0, 0];
    sheet?.series[0].channels[0].forEach(
      (value, index) => (sums[value] += Number(sheet.status[index] === STATUS.reached)),
    );
    return sums;
  }, [sheet]);
  if (!state.isAtBranch)
    return <Hint>Stop at an if, or at the test of a loop, to see which way each invocation goes.</Hint>;

  return (
    <>
      {status}
      {sheet && (
        <table class="numbers branch">
          {[true, false].map((side) => (
            <tr>
              <th>
                <Swatch color={categoryColor(Number(side))} /> {String(side)}
              </th>
              <td>{count(totals[Number(side)])}</td>
              <td>{percent(totals[Number(side)], totals[0] + totals[1])}</td>
              <td>
                <button disabled={totals[Number(side)] === 0} onClick={() => act('follow', { side })}>
                  Follow {String(side)}
                </button>
              </td>
            </tr>
          ))}
        </table>
      )}
      {hasImage && <Viewer sheet={sheet} bytes={bytes} />}
      {sheet && <Legend sheet={sheet} />}
    </>
  );
}
