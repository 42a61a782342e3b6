/** Steers a trace's player, or an application with a capture, through the replays that a frame's details take. */
import type { Application } from '../../debugger/application/application.js';
import { isAtDraw, type Hold } from '../../debugger/application/hold.js';
import type { Job } from '../../debugger/job.js';
import { endsFrame, runUntil } from '../../debugger/traces/pictures.js';
import type { Plan, Timing } from '../../host-agent/application-protocol.js';
import type { TrackedFrame } from '../frames.js';
import type { DrawReport, FrameDetail, Pane } from './data.js';
import { Inspector } from './inspector.js';

/** The first warms the driver up, and is not counted. */
const TIMED_REPLAYS = 6;

export class FrameReplayer {
  readonly inspector: Inspector;
  private captures = 0;
  private timings: readonly Timing[] = [];

  /** @param isLive Whether the application is held at the end of a capture. Else it is a trace that has not come so far. */
  constructor(
    private readonly application: Application,
    readonly isLive: boolean,
  ) {
    this.inspector = new Inspector(application);
  }

  /** @param drawn Is given the draws so far, after each. */
  async replay(
    frame: TrackedFrame,
    job: Job,
    drawn: (draws: readonly DrawReport[]) => void,
  ): Promise<Omit<FrameDetail, 'timeline'>> {
    const { application, isLive, inspector } = this;
    const { number } = frame;
    const last = isLive ? application.hold!.event.captured!.last : number;
    const way: Partial<Plan> = isLive
      ? { replay: 'plain' }
      : { capture: { id: ++this.captures, frame: number, frames: 1 } };
    const draws: (DrawReport & { panes: Pane[] })[] = [];
    const end = await runUntil(
      application,
      { ...way, at: { frame: number }, afterDraws: true, frameEnd: last },
      async (hold) => {
        const { at, frame: now, draw } = hold.event;
        const step = now === number && !job.signal?.aborted ? frame.draws.at(draw) : undefined;
        if (step && isAtDraw(hold)) {
          job.progress?.(draw / frame.draws.length, `Replaying frame ${number}, draw ${draw}`);
          draws[draw] = await inspector.before(hold, frame, step);
        } else if (step && at === 'drawn') {
          draws[draw]?.panes.unshift(...(await inspector.after(hold, frame, step)));
          drawn(draws);
        }
        return endsFrame(hold, last);
      },
    );
    job.signal?.throwIfAborted();
    const refusal = end.event.captured?.refusal;
    if (refusal)
      return {
        frame: number,
        draws,
        notes: [
          `The draws are not timed, since the frame cannot be replayed in place: ${refusal}.`,
          ...end.event.captured!.warnings,
        ],
      };
    job.progress?.(1, `Timing frame ${number}`);
    const warnings = await this.time(last);
    const timings = this.timings.filter((one) => one.frame === number);
    draws.forEach((report, draw) => {
      const times = timings
        .filter((one) => one.draw === draw)
        .slice(1)
        .map(({ milliseconds }) => milliseconds);
      report.milliseconds = times.sort((a, b) => a - b).at(times.length >> 1);
    });
    return {
      frame: number,
      draws,
      notes: warnings,
      timing: timings.at(0) && { method: timings[0].method, replays: TIMED_REPLAYS - 1 },
    };
  }

  /** Gives the replays' warnings. A capture's frames are all timed at once. */
  private async time(last: number): Promise<readonly string[]> {
    const { application } = this;
    let hold: Hold = application.hold!;
    if (this.isLive && this.timings.length > 0) return hold.event.captured!.warnings;
    for (let replay = 0; replay < TIMED_REPLAYS; replay++)
      hold = await runUntil(application, { replay: 'timed', frameEnd: last }, (one) => endsFrame(one, last));
    const warnings = hold.event.captured?.warnings ?? [];
    // A player that must wait for its timer queries knocks when it has them.
    if (!hold.event.timings && !this.isLive)
      hold = await runUntil(application, {}, ({ event }) => event.timings !== undefined || event.at !== 'knock');
    this.timings = hold.event.timings ?? [];
    return warnings;
  }
}
