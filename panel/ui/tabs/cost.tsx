import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { tellEditor } from '../bridge.js';
import { count, short, usePanel } from '../context.js';
import { CountImage } from '../legend.js';
import { useView } from '../use-view.js';

const MOST_LINES = 8;

function Head({ titles }: { titles: readonly string[] }): JSX.Element {
  return (
    <tr>
      {titles.map((title, index) => (
        <th class={index === 0 ? 'text' : ''}>{title}</th>
      ))}
    </tr>
  );
}

export function CostTab({ isActive }: { isActive: boolean }): JSX.Element {
  const { state } = usePanel();
  const { data, status } = useView('cost', {}, state.stageKey, isActive);
  useEffect(() => tellEditor({ kind: 'heat', lines: (isActive && data?.lines) || [] }), [isActive, data]);
  const each = `per ${state.invocation.stage}`;
  const cells = (total: number): JSX.Element[] => [
    <td>{count(total)}</td>,
    <td>{short(Number((total / (data!.invocations || 1)).toPrecision(3)))}</td>,
  ];
  return (
    <>
      {status}
      <CountImage sheet={data?.sheet} />
      {data && (
        <table class="numbers wide busiest">
          <Head titles={['Busiest lines', 'executions', each]} />
          {data.lines.slice(0, MOST_LINES).map(({ path, line, text, executions }) => (
            <tr>
              <td class="text">
                <button class="link" onClick={() => tellEditor({ kind: 'reveal', path, line })}>
                  {path.split(/[\\/]/).at(-1)}:{line}
                </button>{' '}
                <code>{text}</code>
              </td>
              {cells(executions)}
            </tr>
          ))}
          {data.samplers.length > 0 && <Head titles={['Sampler', 'look-ups', each]} />}
          {data.samplers.map(({ name, lookUps }) => (
            <tr>
              <td class="text">
                <code>{name}</code>
              </td>
              {cells(lookUps)}
            </tr>
          ))}
        </table>
      )}
    </>
  );
}
