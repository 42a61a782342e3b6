/** The agent that a script tag loads. A held page gets no messages, so it asks for each in a synchronous request. */
import { byTurns } from '../application/converse.js';
import { installInPage } from '../application/page.js';
import { blockingRequest } from '../application/blocking-request.js';

/** The debugger writes its own address, with the secret, before this script. */
declare const SHADERTAP_ADDRESS: string;

const id = Array.from(crypto.getRandomValues(new Uint32Array(2)), (number) => number.toString(16)).join('');
const address = (action: string): string => `${SHADERTAP_ADDRESS}/${action}/${id}`;
const realFetch = fetch.bind(globalThis);

const agent = installInPage(
  byTurns((message, turn) => {
    let request = blockingRequest(address(turn), message);
    // Browsers give up on a request that takes long, so the debugger answers an idle one with nothing.
    while (request?.length === 0 && turn !== 'last') request = blockingRequest(address('wait'));
    return request;
  }),
);

async function listenForKnocks(): Promise<void> {
  for (;;) {
    const response = await realFetch(address('listen'), { method: 'POST', body: location.href });
    if (!response.ok) throw new Error(response.statusText);
    if ((await response.text()) !== '') agent.knock();
  }
}

function forwardConsole(): () => void {
  const send = (level: string, values: unknown[]): void => {
    const text = values.map((value) => (typeof value === 'object' ? objectText(value) : String(value))).join(' ');
    realFetch(address('console'), { method: 'POST', body: JSON.stringify({ level, text }) }).catch(() => undefined);
  };
  const originals = { ...console };
  for (const level of ['log', 'info', 'warn', 'error', 'debug'] as const) {
    console[level] = (...values: unknown[]) => {
      send(level, values);
      originals[level](...values);
    };
  }
  return () => Object.assign(console, originals);
}

function objectText(value: unknown): string {
  try {
    return value instanceof Error ? String(value) : JSON.stringify(value);
  } catch {
    return String(value);
  }
}

const stopForwarding = forwardConsole();
addEventListener('pagehide', () => navigator.sendBeacon(address('leave')));
listenForKnocks().catch(() => {
  stopForwarding();
  // Finding that no one answers, the agent drops its plan and lets the clock run.
  agent.knock();
});
