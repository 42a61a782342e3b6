import type { JSX, TargetedKeyboardEvent } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { describeInvocation } from '../../debugger/draw.js';
import type { PanelState } from '../protocol.js';
import { ask, connect } from './bridge.js';
import { PanelContext, type Panel } from './context.js';
import { Hint, IconButton } from './controls.js';
import { HoverData } from './hover-data.js';
import { Inputs } from './inputs.js';
import { BranchTab } from './tabs/branch.js';
import { CostTab } from './tabs/cost.js';
import { ImageTab } from './tabs/image.js';
import { LoopsTab } from './tabs/loops.js';
import { NanTab } from './tabs/nan.js';
import { VerticesTab } from './tabs/vertices.js';

const TABS = ['Image', 'Branch', 'Loops', 'Cost', 'NaN', 'Vertices'] as const;
type Tab = (typeof TABS)[number];

export function App(): JSX.Element {
  const [state, setState] = useState<PanelState>();
  const [tab, setTab] = useState<Tab>('Image');
  const [expression, setExpression] = useState('');
  const [theme, setTheme] = useState('');
  const [failure, setFailure] = useState<string>();
  const [moves, setMoves] = useState(0);

  useEffect(() => {
    connect(setState, (message) => {
      setExpression(message.expression);
      setTab('Image');
    });
    new MutationObserver(() => setTheme(document.documentElement.style.cssText)).observe(document.documentElement, {
      attributeFilter: ['style'],
    });
  }, []);
  const stage = state?.invocation.stage;
  useEffect(() => void (stage === 'vertex' && setTab('Vertices')), [stage]);
  const hoverData = useMemo(() => state && new HoverData(state), [state?.positionKey, state?.watches.join('\n')]);
  useEffect(() => () => hoverData?.dispose(), [hoverData]);
  if (!state || !hoverData) return <Hint>Waiting for the first stop…</Hint>;

  const act: Panel['act'] = (method, args) => {
    setFailure(undefined);
    setMoves((pending) => pending + 1);
    void ask(method, args)
      .catch(({ message }: Error) => setFailure(message))
      .then(() => setMoves((pending) => pending - 1));
  };
  const contents: Record<Tab, JSX.Element> = {
    Image: <ImageTab isActive={tab === 'Image'} expression={expression} onExpression={setExpression} />,
    Branch: <BranchTab isActive={tab === 'Branch'} />,
    Loops: <LoopsTab isActive={tab === 'Loops'} />,
    Cost: <CostTab isActive={tab === 'Cost'} />,
    NaN: <NanTab isActive={tab === 'NaN'} />,
    Vertices: <VerticesTab isActive={tab === 'Vertices'} />,
  };
  const { file, line, text, frame } = state.place;
  return (
    <PanelContext.Provider value={{ state, hoverData, theme, act }}>
      <header aria-busy={moves > 0}>
        <div class="where">
          <i class={`codicon codicon-${moves > 0 ? 'loading codicon-modifier-spin' : 'debug-stackframe'}`} />
          <strong>{describeInvocation(state.invocation)}</strong>
          <span>
            {file}:{line}
          </span>
          <span class="hint">{frame}</span>
        </div>
        <code title={text}>{text}</code>
        <TabList tab={tab} onChange={setTab} />
      </header>
      {state.problem && (
        <div class="problem" role="alert">
          <span class="message">{`${state.problem}\nThis is the last good run.`}</span>
        </div>
      )}
      {failure && (
        <div class="problem" role="alert">
          <span class="message">{failure}</span>
          <IconButton icon="close" label="Dismiss" onClick={() => setFailure(undefined)} />
        </div>
      )}
      {TABS.map((name) => (
        <section role="tabpanel" aria-label={name} hidden={name !== tab}>
          {contents[name]}
        </section>
      ))}
      <Inputs />
    </PanelContext.Provider>
  );
}

function TabList({ tab, onChange }: { tab: Tab; onChange(tab: Tab): void }): JSX.Element {
  function onKeyDown({ key, currentTarget }: TargetedKeyboardEvent<HTMLElement>): void {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (by === undefined) return;
    const index = (TABS.indexOf(tab) + by + TABS.length) % TABS.length;
    onChange(TABS[index]);
    (currentTarget.children[index] as HTMLElement).focus();
  }
  return (
    <nav role="tablist" onKeyDown={onKeyDown}>
      {TABS.map((name) => (
        <button role="tab" aria-selected={name === tab} tabIndex={name === tab ? 0 : -1} onClick={() => onChange(name)}>
          {name}
        </button>
      ))}
    </nav>
  );
}
