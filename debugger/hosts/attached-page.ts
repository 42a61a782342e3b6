import type { ServerResponse } from 'node:http';
import { HoldSplitter } from './hold-splitter.js';
import type { Realm, RuntimeListener } from './runtime.js';

/** A request that waits for us is answered with nothing after this long, before a browser gives up on it. */
const KEEP_ALIVE_MS = 8_000;

/** Messages for a page, which it fetches one with each request. */
class Outbox {
  private readonly messages: Uint8Array[] = [];
  private waiting: ServerResponse | undefined;

  constructor(private readonly onHangUp: () => void) {}

  get isEmpty(): boolean {
    return this.messages.length === 0;
  }

  put(message: Uint8Array): void {
    this.messages.push(message);
    this.deliver();
  }

  fetchedBy(response: ServerResponse): void {
    this.waiting = response;
    const timer = setTimeout(() => this.put(new Uint8Array()), KEEP_ALIVE_MS).unref();
    response.on('close', () => {
      clearTimeout(timer);
      if (!response.writableEnded) this.onHangUp();
    });
    this.deliver();
  }

  private deliver(): void {
    if (!this.waiting || this.isEmpty) return;
    this.waiting.end(this.messages.shift());
    this.waiting = undefined;
  }
}

/** The debugger's end of a page that has loaded the agent by a script tag. */
export class AttachedPage implements Realm {
  readonly name = 'the page';
  private readonly requests = new Outbox(() => this.leave());
  private readonly knocks = new Outbox(() => this.leave());
  private readonly holds: HoldSplitter;
  private hasLeft = false;

  constructor(
    readonly url: string,
    private readonly listener: RuntimeListener,
    private readonly inform: (text: string) => void,
  ) {
    this.holds = new HoldSplitter(
      (message) => this.requests.put(message),
      (event, wire) => listener.held(this, event, wire),
    );
    inform(`A page from ${url} has connected.`);
    listener.loaded();
  }

  knock(): void {
    if (this.knocks.isEmpty) this.knocks.put(Buffer.from('knock'));
  }

  receive(action: string, body: Buffer, response: ServerResponse): void {
    if (this.hasLeft) return void response.destroy();
    if (action === 'listen') return this.knocks.fetchedBy(response);
    if (['first', 'next', 'last'].includes(action)) this.holds.receive(body);
    if (['first', 'next', 'wait'].includes(action)) return this.requests.fetchedBy(response);
    if (action === 'leave') this.leave();
    if (action === 'console') {
      const { level, text } = JSON.parse(body.toString()) as { level: string; text: string };
      this.listener.output(`${text}\n`, level === 'error' || level === 'warn' ? 'stderr' : 'stdout');
    }
    response.end();
  }

  private leave(): void {
    if (this.hasLeft) return;
    this.hasLeft = true;
    this.inform(`The page from ${this.url} was closed or reloaded.`);
    this.listener.gone(this);
    this.holds.end();
  }
}
