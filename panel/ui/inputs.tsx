import type { JSX } from 'preact';
import { usePanel } from './context.js';
import { Field, Hint, Toggle } from './controls.js';

const TESTS = [
  ['depth', 'Depth test'],
  ['stencil', 'Stencil test'],
  ['scissor', 'Scissor test'],
  ['blend', 'Blending'],
  ['fromTarget', "Start from the target's contents"],
] as const;

/** It stays open under whichever view is shown, so that a change can be watched. */
export function Inputs({ isApplication }: { isApplication: boolean }): JSX.Element {
  const { state, act } = usePanel();
  const { time, frame, tests, uniforms } = state;
  return (
    <details class="inputs">
      <summary>{isApplication ? 'Uniforms and tests' : 'Time, uniforms and tests'}</summary>
      {!isApplication && (
        <div class="bar">
          <label>
            Time in seconds
            <Field
              class="number"
              label="Time"
              value={String(time)}
              onCommit={(text) => act('setClock', { time: Number(text), frame })}
            />
          </label>
          <label>
            Frame
            <Field
              class="number"
              label="Frame"
              value={String(frame)}
              onCommit={(text) => act('setClock', { time, frame: Number(text) })}
            />
          </label>
        </div>
      )}
      <div class="uniforms">
        {uniforms.map(({ name, type, text }) => (
          <label key={name}>
            <code>
              <span class="hint">{type}</span> {name}
            </code>
            <Field label={name} value={text} onCommit={(typed) => act('setUniform', { name, text: typed })} />
          </label>
        ))}
      </div>
      <div class="bar">
        {TESTS.map(([test, label]) => (
          <Toggle isOn={tests[test]} onChange={(isOn) => act('setTests', { ...tests, [test]: isOn })}>
            {label}
          </Toggle>
        ))}
      </div>
      <Hint>
        {isApplication
          ? 'These change what is shown here. The application’s own draw stays as it is.'
          : 'The launch field "pipeline" sets what each test does, and what the target holds.'}
      </Hint>
    </details>
  );
}
