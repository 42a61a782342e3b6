import { basename } from 'node:path';
import { describeInvocation } from '../debugger/draw.js';
import { HostError, toDebugError, type DebugError } from '../debugger/errors.js';
import { watchFiles } from '../debugger/files/watch-files.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import { PanelServer } from '../panel/server.js';
import { RELOADED_EVENT } from './editor-protocol.js';
import type { Inspection } from './inspection.js';

export const THREAD_ID = 1;
/** The check against the plain shader waits this long after a stop, so that the stop's own requests go first. */
const QUIET_MS = 1_000;

export type Move = (session: Session) => Promise<Stop | undefined>;

export interface Audience {
  readonly inspection: Inspection;
  send(event: string, body?: object): void;
  /** The run is over: it ran off its end, or failed. */
  end(error?: DebugError): void;
  /** A move has ended, so whatever it showed progress for is done. */
  endProgress(): void;
}

/** Runs moves one at a time, whether the editor, the panel or a saved file asks, and tells all of them the outcome. */
export class Conductor {
  readonly panel: PanelServer;
  threadName = 'shader';
  private queue: Promise<unknown> = Promise.resolve();
  private reported: Stop | undefined;
  private readonly watches = new Set<string>();
  private quietTimer: NodeJS.Timeout | undefined;
  private stopWatching: (() => void) | undefined;
  private watchedPaths = '';
  /** As far as the editor knows. */
  private isHeld = false;
  private isClosed = false;

  constructor(
    readonly session: Session,
    private readonly audience: Audience,
  ) {
    this.panel = new PanelServer({ session, watches: () => [...this.watches], move: (move) => this.perform(move) });
  }

  start(configured: Promise<void>): void {
    this.perform(async (session) => {
      await configured;
      // The response that ends the configuration goes out first.
      await new Promise(setImmediate);
      this.watchFiles();
      return session.start(session.target.config.stopOnEntry);
    }).catch((error: unknown) => this.audience.end(toDebugError(error)));
  }

  /** For a request that has already been answered. The editor thinks that we are running until it hears of a stop. */
  proceed(move: Move): void {
    this.isHeld = false;
    this.perform(async (session) => {
      await new Promise(setImmediate);
      return move(session);
    }).catch((thrown: unknown) => {
      if (thrown instanceof HostError || !this.reported) return;
      this.audience.send('output', { category: 'important', output: `${toDebugError(thrown).message}\n` });
      this.report(this.reported);
    });
  }

  /** Rejects if the move fails. The run then stays where it was. */
  perform(move: Move): Promise<void> {
    clearTimeout(this.quietTimer);
    const done = this.queue.then(async () => {
      try {
        const stop = await move(this.session).finally(this.audience.endProgress);
        if (!stop) this.audience.end();
        else if (stop === this.reported) this.panel.changed();
        else this.report(stop);
      } catch (error) {
        // A failed redraw goes back to the last good one, at a stop that is new to the editor.
        if (!(error instanceof HostError) && this.reported && this.session.stop !== this.reported)
          this.report(this.session.stop);
        throw error;
      }
    });
    this.queue = done.catch(() => undefined);
    return done;
  }

  /** The editor shows this expression in its Watch view. */
  noteWatch(expression: string): void {
    this.watches.add(expression);
    this.panel.changed();
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.quietTimer);
    this.stopWatching?.();
  }

  private report(stop: Stop): void {
    const { session, audience } = this;
    const { reason, description, breakpoints } = stop;
    // A stop that the panel or a save brings follows no request, and an editor would keep the old stop's reason.
    if (this.isHeld) audience.send('continued', { threadId: THREAD_ID, allThreadsContinued: true });
    this.isHeld = true;
    this.reported = stop;
    this.threadName = `${basename(session.stage.marked.shader.source.files[0].path)}, ${describeInvocation(session.run.invocation)}`;
    this.watches.clear();
    audience.inspection.show(stop);
    if (reason === 'exception') audience.send('output', { category: 'stderr', output: `${description}\n` });
    const text = reason === 'exception' ? description : undefined;
    const hitBreakpointIds = breakpoints.map(({ id }) => id);
    audience.send('stopped', {
      reason,
      description,
      text,
      threadId: THREAD_ID,
      allThreadsStopped: true,
      hitBreakpointIds,
    });
    this.panel.changed();
    // A failure of the host reaches the editor by its own way.
    this.quietTimer = setTimeout(() => void session.checkAgainstPlain().catch(() => undefined), QUIET_MS);
  }

  /** An edit may add an include. The watcher otherwise stays, so that it misses no save during a reload. */
  private watchFiles(): void {
    const { paths } = this.session.target;
    if (this.isClosed || paths.join() === this.watchedPaths) return;
    this.stopWatching?.();
    this.stopWatching = watchFiles(paths, () => void this.reload());
    this.watchedPaths = paths.join();
  }

  private async reload(): Promise<void> {
    const error = await this.perform((session) => session.reload()).catch(toDebugError);
    if (error instanceof HostError) return;
    if (error)
      this.audience.send('output', {
        category: 'stderr',
        output: `${error.message}\nThe last good run is still shown.\n`,
      });
    else this.watchFiles();
    this.audience.send(RELOADED_EVENT, error ? { message: error.message, ...error.place } : {});
    this.panel.problem = error ? error.message : undefined;
    this.panel.changed();
  }
}
