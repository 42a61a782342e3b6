import { DEVTOOLS_NAMES, type Turn } from '../../host-agent/application-protocol.js';
import type { DevTools } from './devtools.js';
import { HoldSplitter } from './hold-splitter.js';
import type { Realm, RuntimeListener } from './runtime.js';

const AGENT = `globalThis[Symbol.for('${DEVTOOLS_NAMES.agent}')]`;
const HEADERS = [
  { name: 'access-control-allow-origin', value: '*' },
  { name: 'cross-origin-resource-policy', value: 'cross-origin' },
];

/** The debugger's end of an agent in a browser of our own. */
export class PageRealm implements Realm {
  private readonly holds: HoldSplitter;
  private readonly requests: string[] = [];
  private waiting: string | undefined;

  constructor(
    readonly name: string,
    readonly url: string,
    private readonly address: { devTools: DevTools; session: string; contextId: number },
    listener: Pick<RuntimeListener, 'held'>,
  ) {
    const send = (message: Uint8Array): void => {
      this.requests.push(Buffer.from(message).toString('base64'));
      this.deliver();
    };
    this.holds = new HoldSplitter(send, (event, wire) => listener.held(this, event, wire));
  }

  knock(): void {
    const { devTools, session, contextId } = this.address;
    devTools.tell('Runtime.evaluate', { expression: `${AGENT}.knock()`, contextId }, session);
  }

  /** The agent waits in this request, which is answered with the next of ours. */
  receive(turn: Turn, message: Uint8Array, requestId: string): void {
    if (turn === 'first') this.abandonHold();
    this.waiting = requestId;
    if (turn !== 'first' && !this.holds.isHeld) return this.abandonHold();
    if (turn === 'last') this.answer('');
    this.holds.receive(message);
    this.deliver();
  }

  /** Lets the agent go on alone, if it is holding. A page that is held can be neither reloaded nor left. */
  abandonHold(): void {
    const { waiting: requestId } = this;
    if (requestId !== undefined) this.address.devTools.tell('Fetch.failRequest', { requestId, errorReason: 'Aborted' });
    this.waiting = undefined;
    this.requests.length = 0;
    this.holds.end();
  }

  private deliver(): void {
    if (this.waiting !== undefined && this.requests.length > 0) this.answer(this.requests.shift()!);
  }

  private answer(body: string): void {
    this.address.devTools.tell('Fetch.fulfillRequest', {
      requestId: this.waiting,
      responseCode: 200,
      responseHeaders: HEADERS,
      body,
    });
    this.waiting = undefined;
  }
}
