import type { WebSocket } from 'ws';
import { toDebugError } from '../debugger/errors.js';
import { listenForAgent } from '../debugger/hosts/agent-server.js';
import type { Job } from '../debugger/job.js';
import { decodeMessage, encodeMessage } from '../host-agent/protocol.js';
import { shaderMethods, type Handlers, type PanelHost } from './methods.js';
import type { Methods, ToAdapter, ToPanel } from './protocol.js';
import { queryMethods } from './query-methods.js';
import { applicationState, panelState } from './state.js';
import { applicationMethods } from './application-methods.js';

/** The editor's watches come one by one, just after a stop. */
const SETTLE_MS = 60;

/** The adapter's end of the panel. */
export class PanelServer {
  problem: string | undefined;
  private socket: WebSocket | undefined;
  private readonly jobs = new Map<number, AbortController>();
  private readonly methods: Handlers<Methods>;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly host: PanelHost) {
    this.methods = { ...shaderMethods(host), ...applicationMethods(host), ...queryMethods(host) };
  }

  /** A loopback address with a secret, at which one panel can connect in place of any earlier one. */
  async listen(): Promise<string> {
    const server = await listenForAgent();
    void server.connection.then((socket) => {
      server.close();
      this.socket?.terminate();
      this.socket = socket;
      socket.on('message', (message: Buffer) => void this.receive(decodeMessage<ToAdapter>(message)));
      socket
        .on('error', () => undefined)
        .on('close', () => this.socket === socket && this.jobs.forEach((job) => job.abort()));
      this.changed();
    });
    return server.url;
  }

  /** Tells the panel, soon, how things stand. */
  changed(): void {
    if (!this.socket) return;
    clearTimeout(this.timer);
    const send = async (): Promise<void> => {
      const { debuggee, watches } = this.host;
      const { session, application } = debuggee;
      const stop = session?.stop;
      const state = session && (await panelState(session, watches()));
      if (debuggee.session?.stop !== stop) return;
      this.send({
        kind: 'state',
        state,
        application: application && applicationState(application),
        problem: this.problem,
      });
    };
    // It fails before the first stop and after the last, when there is nothing to tell.
    this.timer = setTimeout(() => void send().catch(() => undefined), SETTLE_MS);
  }

  private async receive(message: ToAdapter): Promise<void> {
    if ('cancel' in message) return this.jobs.get(message.cancel)?.abort();
    const { id, method, args } = message;
    const controller = new AbortController();
    const job: Job = {
      signal: controller.signal,
      progress: (fraction, title) => this.send({ kind: 'progress', id, fraction, title }),
    };
    this.jobs.set(id, controller);
    try {
      const result: unknown = await this.methods[method](args as never, job);
      if (!controller.signal.aborted) this.send({ kind: 'result', id, result });
    } catch (error) {
      if (!controller.signal.aborted) this.send({ kind: 'error', id, message: toDebugError(error).message });
    } finally {
      this.jobs.delete(id);
    }
  }

  private send(message: ToPanel): void {
    this.socket?.send(encodeMessage(message));
  }
}
