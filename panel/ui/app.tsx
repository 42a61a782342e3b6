import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { describeInvocation } from '../../debugger/draw.js';
import type { LoopPlace, PanelState, Situation } from '../protocol.js';
import { ask, connect } from './bridge.js';
import { PanelContext, ShellContext, type Shell } from './context.js';
import { Hint, IconButton } from './controls.js';
import { HoverData } from './hover-data.js';
import { Inputs } from './inputs.js';
import { TabList } from './tab-list.js';
import { BranchTab } from './tabs/branch.js';
import { CostTab } from './tabs/cost.js';
import { ImageTab } from './tabs/image.js';
import { LoopsTab } from './tabs/loops.js';
import { NanTab } from './tabs/nan.js';
import { PrimitivesTab } from './tabs/primitives.js';
import { VerticesTab } from './tabs/vertices.js';
import { ClockBar } from './clock.js';
import { QueryTab } from './tabs/query.js';
import { TargetTab } from './tabs/target.js';

const SHADER_TABS = ['Image', 'Branch', 'Loops', 'Cost', 'NaN', 'Vertices'] as const;
type Tab = (typeof SHADER_TABS)[number] | 'Primitives' | 'Target' | 'Query';

export function App(): JSX.Element {
  const [{ state, application, problem }, setSituation] = useState<Situation>({});
  const [chosenTab, setTab] = useState<Tab>('Image');
  const [expression, setExpression] = useState('');
  const [wantedLoop, setWantedLoop] = useState<LoopPlace>();
  const [theme, setTheme] = useState('');
  const [failure, setFailure] = useState<string>();
  const [moves, setMoves] = useState(0);

  useEffect(() => {
    connect(setSituation, (message) => {
      if (message.kind === 'showImage') setExpression(message.expression);
      else setWantedLoop(message);
      setTab(message.kind === 'showImage' ? 'Image' : 'Loops');
    });
    new MutationObserver(() => setTheme(document.documentElement.style.cssText)).observe(document.documentElement, {
      attributeFilter: ['style'],
    });
  }, []);
  const stage = state?.invocation.stage;
  useEffect(
    () =>
      void (
        stage &&
        stage !== 'fragment' &&
        setTab((tab) =>
          tab === 'Query' || (tab === 'Loops' && wantedLoop) ? tab : stage === 'geometry' ? 'Primitives' : 'Vertices',
        )
      ),
    [stage],
  );
  const hoverData = useMemo(() => state && new HoverData(state), [state?.positionKey, state?.watches.join('\n')]);
  useEffect(() => () => hoverData?.dispose(), [hoverData]);
  if (!state && !application) return <Hint>Waiting for the first stop…</Hint>;

  const act: Shell['act'] = (method, args) => {
    setFailure(undefined);
    setMoves((pending) => pending + 1);
    void ask(method, args)
      .catch(({ message }: Error) => setFailure(message))
      .then(() => setMoves((pending) => pending - 1));
  };
  const tabs: Tab[] = [
    ...(state ? SHADER_TABS : []),
    ...(stage === 'geometry' ? (['Primitives'] as const) : []),
    ...(application ? (['Target'] as const) : []),
    'Query',
  ];
  const tab = tabs.includes(chosenTab) ? chosenTab : tabs[0];
  const pixel = state?.invocation.stage === 'fragment' ? state.invocation.pixel : undefined;
  const contents: Record<Tab, JSX.Element | undefined> = {
    Target: application && <TargetTab isActive={tab === 'Target'} application={application} pixel={pixel} />,
    Query: <QueryTab isActive={tab === 'Query'} state={state} application={application} />,
    Image: <ImageTab isActive={tab === 'Image'} expression={expression} onExpression={setExpression} />,
    Branch: <BranchTab isActive={tab === 'Branch'} />,
    Loops: <LoopsTab isActive={tab === 'Loops'} wanted={wantedLoop} />,
    Cost: <CostTab isActive={tab === 'Cost'} />,
    NaN: <NanTab isActive={tab === 'NaN'} />,
    Primitives: <PrimitivesTab isActive={tab === 'Primitives'} />,
    Vertices: <VerticesTab isActive={tab === 'Vertices'} />,
  };
  return (
    <ShellContext.Provider value={{ theme, act }}>
      <PanelContext.Provider value={state && hoverData && { state, hoverData, theme, act }}>
        <header aria-busy={moves > 0}>
          {application && <ClockBar application={application} />}
          {state && <Where state={state} isBusy={moves > 0} />}
          <TabList tabs={tabs} tab={tab} onChange={setTab} />
        </header>
        {problem && (
          <div class="problem" role="alert">
            <span class="message">{`${problem}\nThis is the last good run.`}</span>
          </div>
        )}
        {failure && (
          <div class="problem" role="alert">
            <span class="message">{failure}</span>
            <IconButton icon="close" label="Dismiss" onClick={() => setFailure(undefined)} />
          </div>
        )}
        {tabs.map((name) => (
          <section key={name} role="tabpanel" aria-label={name} hidden={name !== tab}>
            {contents[name]}
          </section>
        ))}
        {state && <Inputs isApplication={application !== undefined} />}
      </PanelContext.Provider>
    </ShellContext.Provider>
  );
}

function Where({ state, isBusy }: { state: PanelState; isBusy: boolean }): JSX.Element {
  const { file, line, text, frame } = state.place;
  return (
    <>
      <div class="where">
        <i class={`codicon codicon-${isBusy ? 'loading codicon-modifier-spin' : 'debug-stackframe'}`} />
        <strong>{describeInvocation(state.invocation)}</strong>
        <span>
          {file}:{line}
        </span>
        <span class="hint">{frame}</span>
      </div>
      <code title={text}>{text}</code>
    </>
  );
}
