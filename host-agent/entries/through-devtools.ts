/**
 * For an agent in a browser that the debugger started. It talks in requests that the debugger intercepts, so it needs no
 * network, and no other page has a way to the debugger.
 */
import { deflateSync } from 'fflate';
import { DEVTOOLS_NAMES } from '../application-protocol.js';
import type { Surroundings } from '../application/application-agent.js';
import { blockingRequest } from '../application/blocking-request.js';
import { byTurns } from '../application/converse.js';

/** DevTools carries only about 10 MB a second, and an event's recorded calls pack well. */
const LEAST_PACKED_BYTES = 16_384;

export function connectThroughDevTools(start: (converse: Surroundings['converse']) => { knock(): void }): void {
  const key = Symbol.for(DEVTOOLS_NAMES.agent);
  // A frame's first, empty document hands its window on to the next.
  if (key in globalThis || !(DEVTOOLS_NAMES.binding in globalThis)) return;
  const announce = Reflect.get(globalThis, DEVTOOLS_NAMES.binding) as (id: string) => void;
  Reflect.deleteProperty(globalThis, DEVTOOLS_NAMES.binding);
  const later = setTimeout.bind(globalThis);
  const id = crypto.getRandomValues(new Uint32Array(4)).join('-');
  announce(id);
  const agent = start(
    byTurns((message, turn) => {
      const isPacked = turn === 'first' && message.length > LEAST_PACKED_BYTES;
      const body = isPacked ? (deflateSync(message, { level: 1 }) as typeof message) : message;
      const request = blockingRequest(`${DEVTOOLS_NAMES.waitAt}/${isPacked ? 'packed' : 'plain'}/${turn}/${id}`, body);
      // A second announcement says that its requests do not get out.
      if (!request && turn === 'first') announce(id);
      return request;
    }),
  );
  Object.defineProperty(globalThis, key, { value: { knock: () => void later(() => agent.knock()) } });
}
