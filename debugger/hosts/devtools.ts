import type { Readable, Writable } from 'node:stream';

export type DevToolsListener = (params: never, session: string) => void;

interface Message {
  readonly id?: number;
  readonly result?: object;
  readonly error?: { message: string };
  readonly method?: string;
  readonly params?: object;
  readonly sessionId?: string;
}

export function devToolsMessage(id: number, method: string, params: object, sessionId?: string): string {
  return `${JSON.stringify({ id, method, params, sessionId })}\0`;
}

/** The Chrome DevTools Protocol over a browser's pipes. A library for it would watch the network too, which slows a page. */
export class DevTools {
  private readonly waiting = new Map<
    number,
    { session?: string; resolve(result: never): void; reject(error: Error): void }
  >();
  private listeners: Readonly<Record<string, DevToolsListener>> = {};
  private lastId = 0;
  private isClosed = false;

  constructor(
    private readonly commands: Writable,
    replies: Readable,
  ) {
    let chunks: Buffer[] = [];
    replies.on('data', (chunk: Buffer) => {
      let start = 0;
      for (let end = chunk.indexOf(0); end >= 0; start = end + 1, end = chunk.indexOf(0, start)) {
        const text = Buffer.concat([...chunks, chunk.subarray(start, end)]).toString();
        chunks = [];
        this.receive(JSON.parse(text) as Message);
      }
      chunks.push(chunk.subarray(start));
    });
    replies.resume().on('close', () => {
      this.isClosed = true;
      this.abandon();
    });
  }

  listen(listeners: Readonly<Record<string, DevToolsListener>>): void {
    this.listeners = { ...this.listeners, ...listeners };
  }

  send<Result = object>(method: string, params: object = {}, session?: string): Promise<Result> {
    if (this.isClosed) return Promise.reject(new Error('the browser has ended'));
    this.commands.write(devToolsMessage(++this.lastId, method, params, session));
    return new Promise((resolve, reject) => this.waiting.set(this.lastId, { session, resolve, reject }));
  }

  /** For a command whose failure means only that its target is gone, or is of a kind that lacks it. */
  tell(method: string, params?: object, session?: string): void {
    this.send(method, params, session).catch(() => undefined);
  }

  private receive({ id, result, error, method = '', params, sessionId = '' }: Message): void {
    if (method === 'Target.detachedFromTarget') this.abandon((params as { sessionId: string }).sessionId);
    if (id === undefined) return this.listeners[method]?.(params as never, sessionId);
    const waiting = this.waiting.get(id);
    this.waiting.delete(id);
    if (error) waiting?.reject(new Error(error.message));
    else waiting?.resolve(result as never);
  }

  private abandon(session?: string): void {
    for (const [id, waiting] of this.waiting) {
      if (session !== undefined && waiting.session !== session) continue;
      this.waiting.delete(id);
      waiting.reject(new Error('the browser has ended'));
    }
  }
}
