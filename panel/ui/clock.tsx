import type { JSX } from 'preact';
import type { ApplicationState } from '../protocol.js';
import { useShell } from './context.js';
import { Choice, IconButton } from './controls.js';

const RATES = [
  [1, 'running'],
  [0.25, 'at a quarter'],
  [0.05, 'at a twentieth'],
  [0, 'frozen'],
] as const;

/** Where an application is, and the controls of its clock. */
export function ClockBar({ application }: { application: ApplicationState }): JSX.Element {
  const { title, isRunning, clockRate } = application;
  return (
    <div class="bar">
      <strong class="expression">{isRunning ? 'The application is running' : title}</strong>
      {clockRate !== undefined && <Controls clockRate={clockRate} />}
    </div>
  );
}

function Controls({ clockRate }: { clockRate: number }): JSX.Element {
  const { act } = useShell();
  const rates = RATES.some(([rate]) => rate === clockRate)
    ? RATES
    : [...RATES, [clockRate, `at ${clockRate}`] as const];
  return (
    <>
      <Choice
        label="Clock"
        options={rates.map(([, name]) => name)}
        value={rates.findIndex(([rate]) => rate === clockRate)}
        onChange={(index) => act('setClockRate', { rate: rates[index][0] })}
      />
      <IconButton
        icon="debug-continue-small"
        label="Step the clock by one frame"
        onClick={() => act('stepClock', {})}
      />
    </>
  );
}
