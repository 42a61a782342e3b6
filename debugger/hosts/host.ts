import {
  decodeMessage,
  encodeMessage,
  type Command,
  type DrawRecord,
  type Exchanges,
  type Reply,
  type Request,
} from '../../host-agent/protocol.js';
import { DebugError, HostError } from '../errors.js';

/** Whatever runs an agent: a browser, a Node process or a webview. */
export interface HostProcess {
  /** For messages, as in "the browser". */
  readonly name: string;
  /** Resolves, with what is known of the cause, if it ends. */
  readonly ended: Promise<string>;
  stop(): Promise<void>;
}

/** Carries messages to an agent and back, in order. */
export interface Wire {
  send(message: Uint8Array): void;
  listen(onMessage: (message: Uint8Array) => void, onClose: () => void): void;
  close(): void | Promise<void>;
}

/** What to tell the user of each way in which the conversation can end. */
export type Endings = Readonly<Record<'died' | 'lost' | 'closed', string>>;

interface Waiting {
  readonly command: Command;
  resolve(result: never): void;
  reject(error: Error): void;
}

/** The debugger's side of the conversation with an agent. */
export class Host {
  /** Resolves if the host fails. Closing it is no failure. */
  readonly failure: Promise<HostError>;
  /** How many requests of each kind were sent. */
  readonly counts: Partial<Record<Command, number>> = {};
  /** The id of the draw that the agent now holds. */
  heldDraw: number | undefined;
  private readonly waiting: Waiting[] = [];
  private bundle: Request[] | undefined;
  private isWireOpen = true;
  private ending: HostError | undefined;
  private reportFailure!: (error: HostError) => void;

  constructor(
    private readonly wire: Wire,
    private readonly endings: Endings,
  ) {
    this.failure = new Promise((resolve) => (this.reportFailure = resolve));
    wire.listen(
      (message) => [decodeMessage<Reply | Reply[]>(message)].flat().forEach((reply) => this.receive(reply)),
      () => {
        this.isWireOpen = false;
        this.fail(endings.died);
        this.end(this.ending!);
      },
    );
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  ask<C extends Command>(command: C, args: Exchanges[C][0]): Promise<Exchanges[C][1]> {
    if (this.ending) return Promise.reject(this.ending);
    this.counts[command] = (this.counts[command] ?? 0) + 1;
    if (!this.bundle) this.wire.send(encodeMessage({ command, args }));
    else if (this.bundle.push({ command, args } as Request) === 1) setImmediate(() => this.sendBundle());
    return new Promise((resolve, reject) => this.waiting.push({ command, resolve, reject }));
  }

  /** From now on, requests that are made together go in one message. Each round trip to a held page takes milliseconds. */
  bundleRequests(): void {
    this.bundle ??= [];
  }

  /** Lets a held application go on. It is let go even after a failure, such as the loss of its context. */
  async resume(args: Exchanges['resume'][0]): Promise<void> {
    if (!this.isWireOpen) return;
    this.sendBundle();
    this.wire.send(encodeMessage({ command: 'resume', args }));
    // Its last answer may never leave it, if it ends at once.
    await new Promise((resolve) => this.waiting.push({ command: 'resume', resolve, reject: resolve }));
  }

  async close(): Promise<void> {
    this.isWireOpen = false;
    this.end(new HostError(this.endings.closed));
    await this.wire.close();
  }

  private sendBundle(): void {
    if (this.bundle?.length && this.isWireOpen) this.wire.send(encodeMessage(this.bundle.splice(0)));
  }

  private receive(reply: Reply): void {
    const waiting = this.waiting.shift();
    if (reply.kind === 'lost') {
      this.fail(this.endings.lost);
      return waiting?.reject(this.ending!);
    }
    if (reply.kind === 'result' && 'draw' in reply.result) this.heldDraw = (reply.result.draw as DrawRecord).id;
    // The agent's next message begins another hold, and may follow at once.
    if (waiting?.command === 'resume') void this.close();
    if (reply.kind === 'result') waiting?.resolve(reply.result as never);
    else
      waiting?.reject(new DebugError(`${reply.message.replace(/^(?!headless-gl)./, (first) => first.toUpperCase())}.`));
  }

  private fail(message: string): void {
    if (this.ending) return;
    const error = new HostError(message);
    this.end(error);
    this.reportFailure(error);
  }

  private end(error: HostError): void {
    this.ending ??= error;
    // They keep their places, as answers may still come before that to a request to go on.
    for (const { command, reject } of this.waiting) if (command !== 'resume' || !this.isWireOpen) reject(this.ending);
  }
}
