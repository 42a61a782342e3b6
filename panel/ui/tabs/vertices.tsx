import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { describeInvocation } from '../../../debugger/draw.js';
import { count, usePanel } from '../context.js';
import { Choice, Hint } from '../controls.js';
import { useView } from '../use-view.js';
import { vertexValues } from '../vertices/columns.js';
import { Scatter } from '../vertices/scatter.js';
import { Space } from '../vertices/space.js';
import { VertexTable } from '../vertices/table.js';

const VIEWS = { Table: VertexTable, 'Scatter plot': Scatter, '3D': Space };

export function VerticesTab({ isActive }: { isActive: boolean }): JSX.Element {
  const { state, act } = usePanel();
  const { invocation } = state;
  const [view, setView] = useState(0);
  const { data, status } = useView(
    'vertices',
    {},
    `${state.positionKey} ${state.watches.join('\n')}`,
    isActive && invocation.stage !== 'fragment',
  );
  // A step keeps the sorting and the camera: the views stay, out of sight, while the new values come.
  const last = useRef(data);
  const sheets = (last.current = data ?? last.current);
  const values = useMemo(() => sheets && vertexValues(sheets), [sheets]);

  if (invocation.stage === 'fragment') {
    if (state.origins.length === 0)
      return <Hint>The vertex shader was generated to fit, so there is none of yours to debug.</Hint>;
    return (
      <div class="bar">
        This fragment comes from primitive {invocation.primitive}. Debug its
        {state.origins.map((origin) => (
          <button onClick={() => act('select', { invocation: origin })}>{describeInvocation(origin)}</button>
        ))}
      </div>
    );
  }
  const select = (index: number): void => act('select', { invocation: { stage: invocation.stage, index } });
  const View = Object.values(VIEWS)[view];
  const total = sheets?.atEnd.region.width ?? 0;
  return (
    <>
      <div class="bar">
        <Choice label="View" options={Object.keys(VIEWS)} value={view} onChange={setView} />
        {data && (
          <Hint>
            {count(total)} {invocation.stage === 'vertex' ? 'vertices' : 'invocations'}: watches and locals at this
            stop, then {invocation.stage === 'vertex' ? 'attributes' : 'inputs'} and final outputs.
          </Hint>
        )}
      </div>
      {status}
      <div class={data ? '' : 'stale'}>
        {values && values.length > 0 && (
          <View
            values={values}
            total={total}
            selected={invocation.index}
            onSelect={select}
            noun={invocation.stage === 'vertex' ? undefined : 'invocation'}
          />
        )}
      </div>
      {data?.notes.map((note) => (
        <Hint>{note}</Hint>
      ))}
    </>
  );
}
