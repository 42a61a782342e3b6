import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { entriesOf, type LoopBar } from '../../../debugger/views/loop-bars.js';
import type { LoopPlace } from '../../protocol.js';
import { count, percent, short, themeColor, usePanel } from '../context.js';
import { Choice, Field, Hint } from '../controls.js';
import { CountImage } from '../legend.js';
import { CHANNEL_COLORS, Plot, type PlotSpec } from '../plot.js';
import { useView } from '../use-view.js';
import { EXIT_LABELS, EXIT_NAMES, histogramSpec } from './loop-histogram.js';

function summary(bars: readonly LoopBar[]): string {
  const entries = entriesOf(bars);
  const mean = bars.reduce((sum, bar) => sum + bar.iterations * entriesOf([bar]), 0) / entries;
  const exits = EXIT_NAMES.filter((exit) => entriesOf(bars, [exit]) > 0).map(
    (exit) => `${EXIT_LABELS[exit]} ${percent(entriesOf(bars, [exit]), entries)}`,
  );
  return `${count(entries)} entries, ${Number(mean.toFixed(2))} iterations on average, ${bars.at(-1)!.iterations} at most. Left by ${exits.join(', ')}.`;
}

/** @param wanted The loop whose code lens was clicked last. */
export function LoopsTab({ isActive, wanted }: { isActive: boolean; wanted?: LoopPlace }): JSX.Element {
  const { state, act } = usePanel();
  const [chosen, setLoop] = useState(Math.max(state.currentLoop, 0));
  const [kept, setKept] = useState<readonly LoopBar[]>();
  // It follows the stop while it is out of sight, and holds still while it is being looked at.
  useEffect(() => void (!isActive && state.currentLoop >= 0 && setLoop(state.currentLoop)), [state.currentLoop]);
  const wantedIndex = state.loops.findIndex(({ path, line }) => path === wanted?.path && line === wanted.line);
  const [dismissed, setDismissed] = useState<LoopPlace>();
  useEffect(() => void (wantedIndex >= 0 && setLoop(wantedIndex)), [wanted, wantedIndex]);
  const loop = Math.min(chosen, state.loops.length - 1);
  const { data, status } = useView('loop', { loop }, state.stageKey, isActive && loop >= 0);
  if (loop < 0) return <Hint>This shader has no loops.</Hint>;

  const bars = data?.bars ?? [];
  const goTo = (iteration: number): void => {
    // Past the longest entry, its last iteration is the nearest there is.
    const { example, iterations: total } = bars.find(({ iterations }) => iterations >= iteration) ?? bars.at(-1)!;
    act('goToIteration', { loop, point: example, total, iteration: Math.min(iteration, total) });
  };
  return (
    <>
      <div class="bar">
        <Choice
          label="Loop"
          options={state.loops.map(({ label }) => label)}
          value={loop}
          onChange={(index) => (setDismissed(wanted), setLoop(index))}
        />
      </div>
      {wantedIndex < 0 && wanted !== dismissed && (
        <Hint>The shader that is stopped does not run the loop on line {wanted?.line}. This is another.</Hint>
      )}
      {status}
      {data && bars.length === 0 && <Hint>No invocation enters this loop.</Hint>}
      {bars.length > 0 && (
        <>
          <p class="summary">{summary(bars)}</p>
          {kept && <p class="summary hint">Kept: {summary(kept)}</p>}
          <Plot
            name="Loop iteration histogram"
            height={230}
            spec={() => histogramSpec(bars, kept, goTo)}
            inputs={[data, kept]}
          />
          <div class="bar">
            <button class="secondary" onClick={() => setKept(kept ? undefined : bars)}>
              {kept ? 'Forget the kept one' : 'Keep to compare'}
            </button>
            <label>
              Click a bar, or go to iteration
              <Field
                class="number"
                label="Go to iteration"
                value=""
                onCommit={(text) => /^\d+$/.test(text) && goTo(Number(text))}
              />
            </label>
          </div>
        </>
      )}
      <IterationPlot loop={loop} isActive={isActive} />
      <CountImage sheet={data?.sheet} unreached="never enter" />
    </>
  );
}

function IterationPlot({ loop, isActive }: { loop: number; isActive: boolean }): JSX.Element {
  const { state } = usePanel();
  const [expression, setExpression] = useState('');
  const key = `${state.positionKey} ${JSON.stringify(state.invocation)}`;
  const { data, status } = useView('plot', { loop, expression }, key, isActive && expression !== '');
  const spec = (): PlotSpec => ({
    data: [
      [...data!.iterations],
      ...data!.channels.map((values) => Array.from(values, (value) => (Number.isFinite(value) ? value : null))),
    ],
    axes: [{ label: 'iteration', isWhole: true }, { label: expression }],
    series: data!.channels.map((values, channel, all) => ({
      label: all.length === 1 ? expression : ('xyzw'[channel] ?? `#${channel}`),
      stroke: themeColor(all.length === 1 ? 'charts-blue' : CHANNEL_COLORS[channel % 4]),
      width: 2,
      value: (_, __, ___, index) =>
        index === null ? '–' : Number.isFinite(values[index]) ? short(values[index]) : String(values[index]),
    })),
  });
  return (
    <>
      <div class="bar">
        <Field
          class="expression"
          label="Expression to plot"
          placeholder="Plot a variable across the selected invocation's iterations"
          value={expression}
          suggestions={[...state.watches, ...state.locals]}
          onCommit={setExpression}
        />
      </div>
      {status}
      {data && <Plot name={`${expression} across the iterations`} height={150} spec={spec} inputs={[data]} />}
      {data && (
        <Hint>
          Read before line {data.line}.{data.isCut && ' Only the first iterations are plotted.'}
        </Hint>
      )}
    </>
  );
}
