import type { WebSocket } from 'ws';
import {
  decodeMessage,
  encodeMessage,
  type Command,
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

interface Waiting {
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
  private ending: HostError | undefined;
  private reportFailure!: (error: HostError) => void;

  constructor(
    private readonly socket: WebSocket,
    private readonly process: HostProcess,
  ) {
    this.failure = new Promise((resolve) => (this.reportFailure = resolve));
    const died = (): void => this.fail(`The host, ${process.name}, ended unexpectedly. Start debugging again.`);
    socket.on('message', (message: Buffer) => this.receive(decodeMessage<Reply>(message)));
    socket.on('close', died).on('error', died);
    void process.ended.then(died);
  }

  get name(): string {
    return this.process.name;
  }

  ask<C extends Command>(command: C, args: Exchanges[C][0]): Promise<Exchanges[C][1]> {
    if (this.ending) return Promise.reject(this.ending);
    this.counts[command] = (this.counts[command] ?? 0) + 1;
    this.socket.send(encodeMessage({ command, args } as Request));
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  async close(): Promise<void> {
    this.end(new HostError('The debug run has ended.'));
    this.socket.terminate();
    await this.process.stop();
  }

  private receive(reply: Reply): void {
    if (reply.kind === 'lost') {
      const advice =
        'The driver crashed on this shader, or the GPU was reset. If a draw took long, lower "size" or "loopLimit"; else try another "browser".';
      return this.fail(`The WebGL context was lost. ${advice}`);
    }
    const waiting = this.waiting.shift();
    if (reply.kind === 'result' && 'draw' in reply.result) this.heldDraw = reply.result.draw.id;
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
    for (const { reject } of this.waiting.splice(0)) reject(this.ending);
  }
}
