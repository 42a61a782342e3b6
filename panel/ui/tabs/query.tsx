import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ApplicationState, PanelState } from '../../protocol.js';
import { Choice, Field, Hint } from '../controls.js';
import { QueryEditor } from '../query/editor.js';
import { Rows } from '../query/rows.js';
import { useView } from '../use-view.js';

interface Props {
  readonly isActive: boolean;
  readonly state?: PanelState;
  readonly application?: ApplicationState;
}

/** A result stays until the next query, so that one row after another can be debugged. */
export function QueryTab({ isActive, state, application }: Props): JSX.Element | null {
  const [text, setText] = useState('');
  const [isWholeFrame, setWholeFrame] = useState(false);
  const [frames, setFrames] = useState(1);
  const [asked, setAsked] = useState({ number: 0, text, frames, frameSize: state?.size });
  const outcome = useView('query', { text: asked.text, frames: asked.frames }, String(asked.number), asked.number > 0);
  const { data } = outcome;
  const isStopped = !application?.isRunning;
  const situation = `${application?.key} ${state?.pictureKey} ${data && asked.number}`;
  const vocabulary = useView('vocabulary', {}, situation, isActive && isStopped).data;
  if (!isActive && text === '') return null;

  const isOfDraw = Boolean(application && state) && !isWholeFrame;
  const run = (own = text): void =>
    setAsked({
      number: asked.number + 1,
      text: own,
      frames: isOfDraw ? 0 : frames,
      frameSize: isOfDraw || !application ? state?.size : undefined,
    });
  const examples = vocabulary?.examples ?? [];
  const mistake = data && 'message' in data ? data : undefined;
  return (
    <>
      <QueryEditor {...{ text, vocabulary }} place={mistake?.place} onChange={setText} onRun={() => run()} />
      <div class="bar">
        <button title="Ctrl+Enter" onClick={() => run()}>
          Run
        </button>
        {application && state && (
          <Choice
            label="Over"
            options={['this draw', 'whole frames']}
            value={Number(isWholeFrame)}
            onChange={(index) => setWholeFrame(index > 0)}
          />
        )}
        {!isOfDraw && (
          <label>
            Frames
            <Field
              class="number"
              label="Frames to query"
              value={String(frames)}
              onCommit={(own) => setFrames(Math.max(1, parseInt(own) || 1))}
            />
          </label>
        )}
        <Choice
          label="Example"
          options={['choose…', ...examples.map(({ title }) => title)]}
          value={examples.findIndex((example) => example.text === text) + 1}
          onChange={(index) => {
            if (index === 0) return;
            setText(examples[index - 1].text);
            run(examples[index - 1].text);
          }}
        />
      </div>
      {!isStopped && !outcome.status && !data && (
        <Hint>Pause the application to query it. Views can be read while it runs.</Hint>
      )}
      {outcome.status}
      {mistake && (
        <div class="problem" role="alert">
          <code class="message">{mistake.message}</code>
        </div>
      )}
      {data && 'columns' in data && (
        <Rows
          key={asked.number}
          first={data}
          isActive={isActive}
          frameSize={asked.frameSize}
          pictureKey={application ? undefined : state?.pictureKey}
        />
      )}
    </>
  );
}
