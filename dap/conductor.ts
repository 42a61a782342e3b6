import type { Debuggee } from '../debugger/debuggee.js';
import { describeInvocation } from '../debugger/draw.js';
import { HostError, toDebugError, type DebugError } from '../debugger/errors.js';
import { watchFiles } from '../debugger/files/watch-files.js';
import type { Job } from '../debugger/job.js';
import type { Halt } from '../debugger/stop.js';
import { PanelServer } from '../panel/server.js';
import { RELOADED_EVENT } from './editor-protocol.js';
import type { Inspection } from './inspection.js';

export const THREAD_ID = 1;
/** The check against the plain shader waits this long after a stop, so that the stop's own requests go first. */
const QUIET_MS = 1_000;

export type Move = (debuggee: Debuggee) => Promise<Halt | undefined>;

export interface Audience {
  readonly inspection: Inspection;
  send(event: string, body?: object): void;
  /** The run is over: it ran off its end, or failed. */
  end(error?: DebugError, exitCode?: number): void;
  /** A move has ended, so whatever it showed progress for is done. */
  endProgress(): void;
  readonly progress: Job['progress'];
}

/** Runs moves one at a time, whether the editor, the panel or a saved file asks, and tells all of them the outcome. */
export class Conductor {
  readonly panel: PanelServer;
  /** Undefined before the first stop, and while an application runs. */
  reported: Halt | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly watches = new Set<string>();
  private quietTimer: NodeJS.Timeout | undefined;
  private stopWatching: (() => void) | undefined;
  private watchedPaths = '';
  /** As far as the editor knows. */
  private isHeld = false;
  private isClosed = false;

  constructor(
    readonly debuggee: Debuggee,
    readonly audience: Audience,
  ) {
    this.panel = new PanelServer({ debuggee, watches: () => [...this.watches], move: (move) => this.perform(move) });
  }

  get threadName(): string {
    const { title, session } = this.debuggee;
    return session && this.reported ? `${title}, ${describeInvocation(session.run.invocation)}` : title;
  }

  /** Resolves once the moves that have been asked for are done. */
  get idle(): Promise<unknown> {
    return this.queue;
  }

  start(configured: Promise<void>): void {
    this.perform(async (debuggee) => {
      await configured;
      // The response that ends the configuration goes out first.
      await new Promise(setImmediate);
      this.watchFiles();
      return debuggee.start();
    }).catch(() => undefined);
  }

  /** For a request that has already been answered. The editor thinks that we are running until it hears of a stop. */
  proceed(move: Move): void {
    if (this.debuggee.application?.isRunning) return;
    this.isHeld = false;
    this.perform(async (debuggee) => {
      await new Promise(setImmediate);
      return move(debuggee);
    }).catch((thrown: unknown) => {
      if (thrown instanceof HostError || !this.reported) return;
      this.audience.send('output', { category: 'important', output: `${toDebugError(thrown).message}\n` });
      this.report(this.reported);
    });
  }

  /** Rejects if the move fails. The run then stays where it was, or ends if it was nowhere. */
  perform(move: Move): Promise<void> {
    const { debuggee, audience } = this;
    // A running application has the queue until it stops. What can be done meanwhile needs no turn, and the rest says so.
    if (debuggee.application?.isRunning)
      return Promise.resolve(debuggee)
        .then(move)
        .then(() => this.panel.changed());
    clearTimeout(this.quietTimer);
    const done = this.queue.then(async () => {
      try {
        const halt = await move(debuggee).finally(audience.endProgress);
        if (!halt) audience.end(undefined, debuggee.application?.exitCode);
        else if (halt === this.reported) this.panel.changed();
        else this.report(halt);
      } catch (error) {
        if (!this.reported) audience.end(toDebugError(error));
        // A failed redraw goes back to the last good one, at a stop that is new to the editor.
        else if (!(error instanceof HostError) && debuggee.session && debuggee.session.stop !== this.reported)
          this.report(debuggee.session.stop);
        throw error;
      }
    });
    this.queue = done.catch(() => undefined);
    return done;
  }

  /** An application has left its stop. */
  noteRunning(): void {
    this.announceMove();
    this.reported = undefined;
    this.audience.inspection.show(undefined);
    this.panel.changed();
  }

  /** The editor shows this expression in its Watch view. */
  noteWatch(expression: string): void {
    this.watches.add(expression);
    this.panel.changed();
  }

  noteReload(error: DebugError | undefined): void {
    const kept = this.debuggee.application
      ? 'The application goes on with the shader as it was.'
      : 'The last good run is still shown.';
    if (error) this.audience.send('output', { category: 'stderr', output: `${error.message}\n${kept}\n` });
    this.audience.send(RELOADED_EVENT, error ? { message: error.message, ...error.place } : {});
    this.panel.problem = error?.message;
    this.panel.changed();
  }

  /** An edit may add an include. The watcher otherwise stays, so that it misses no save during a reload. */
  watchFiles(): void {
    const { paths } = this.debuggee;
    if (this.isClosed || paths.join() === this.watchedPaths) return;
    this.stopWatching?.();
    this.stopWatching = watchFiles(paths, () => void this.reload());
    this.watchedPaths = paths.join();
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.quietTimer);
    this.stopWatching?.();
  }

  /** An editor keeps the old stop unless its own step has left it. The panel, a save and a disconnect leave it too. */
  announceMove(): void {
    if (this.isHeld) this.audience.send('continued', { threadId: THREAD_ID, allThreadsContinued: true });
    this.isHeld = false;
  }

  private report(halt: Halt): void {
    const { debuggee, audience } = this;
    const { reason, description, breakpoints } = halt;
    this.announceMove();
    this.isHeld = true;
    this.reported = halt;
    this.watches.clear();
    audience.inspection.show(halt, debuggee.application);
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
    this.watchFiles();
    // A failure of the host reaches the editor by its own way.
    this.quietTimer = setTimeout(() => void debuggee.session?.checkAgainstPlain().catch(() => undefined), QUIET_MS);
  }

  private async reload(): Promise<void> {
    const error = await this.perform((debuggee) => debuggee.reload()).catch(toDebugError);
    if (error instanceof HostError) return;
    if (!error) this.watchFiles();
    this.noteReload(error ?? undefined);
  }
}
