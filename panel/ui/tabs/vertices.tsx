import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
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
    isActive && invocation.stage === 'vertex',
  );
  // A step keeps the sorting and the camera: the views stay, out of sight, while the new values come.
  const last = useRef(data);
  const sheets = (last.current = data ?? last.current);
  const values = useMemo(() => sheets && vertexValues(sheets), [sheets]);
  const select = (index: number): void => act('select', { invocation: { stage: 'vertex', index } });

  if (invocation.stage === 'fragment') {
    if (!state.stages.includes('vertex'))
      return <Hint>The vertex shader was generated to fit, so there is none of yours to debug.</Hint>;
    return (
      <div class="bar">
        This fragment comes from primitive {invocation.primitive}. Debug its
        {state.primitiveVertices.map((index) => (
          <button onClick={() => select(index)}>vertex {index}</button>
        ))}
      </div>
    );
  }
  const View = Object.values(VIEWS)[view];
  const total = sheets?.atEnd.region.width ?? 0;
  return (
    <>
      <div class="bar">
        <Choice label="View" options={Object.keys(VIEWS)} value={view} onChange={setView} />
        {data && (
          <Hint>{count(total)} vertices: watches and locals at this stop, then attributes and final outputs.</Hint>
        )}
      </div>
      {status}
      <div class={data ? '' : 'stale'}>
        {values && values.length > 0 && (
          <View values={values} total={total} selected={invocation.index} onSelect={select} />
        )}
      </div>
      {data?.notes.map((note) => (
        <Hint>{note}</Hint>
      ))}
    </>
  );
}
