import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { categoryColor, paintCategories } from '../categories.js';
import { count, usePanel } from '../context.js';
import { Hint, Swatch } from '../controls.js';
import { Legend } from '../legend.js';
import { useView } from '../use-view.js';
import { Viewer } from '../viewer.js';

export function NanTab({ isActive }: { isActive: boolean }): JSX.Element {
  const { state, act } = usePanel();
  const { data, status } = useView('nan', {}, state.stageKey, isActive);
  const hasImage = state.invocation.stage === 'fragment';
  const bytes = useMemo(
    () => (data && hasImage ? paintCategories(data.sheet, (origin) => categoryColor(origin - 1)) : undefined),
    [data],
  );
  if (!data) return <>{status}</>;
  if (data.origins.length === 0)
    return <Hint>No operation gives a NaN or an infinity in any {state.invocation.stage}.</Hint>;
  return (
    <>
      <Hint>Where a NaN or an infinity first arises. Choose one to stop there.</Hint>
      {data.origins.map(({ place, expression, invocations, example, operands = [], result }, index) => (
        <button class="origin" onClick={() => act('goToNan', { invocation: example })}>
          <span class="title">
            <Swatch color={categoryColor(index)} />
            <code>{expression}</code>
            <span class="hint">
              {place.path.split(/[\\/]/).at(-1)}:{place.line}
            </span>
            <span class="total">
              {count(invocations)} {hasImage ? 'pixel' : 'invocation'}
              {invocations === 1 ? '' : 's'}
            </span>
          </span>
          {result && (
            <code class="hint">
              {[...operands.map((operand) => `${operand.expression} = ${operand.value}`), `gives ${result}`].join('\n')}
            </code>
          )}
        </button>
      ))}
      {hasImage && <Viewer sheet={data.sheet} bytes={bytes} />}
      <Legend sheet={data.sheet} unreached="all finite" />
    </>
  );
}
