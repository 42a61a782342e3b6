import type { CallSite, Site } from '../glsl-instrument/sites.js';
import type { Breakpoint } from './breakpoints/breakpoint.js';
import { BreakpointSet } from './breakpoints/breakpoint-set.js';
import { formatLogMessage } from './breakpoints/log-message.js';
import { nextHit, previousHit } from './breakpoints/next-hit.js';
import { describeInvocation } from './draw.js';
import { DebugError, placeOf, type Place } from './errors.js';
import type { LaunchConfig } from './launch-config.js';
import { Events } from './run/events.js';
import type { Moment } from './run/moment.js';
import { Run } from './run/run.js';
import * as stepping from './run/stepping.js';
import type { Value } from './run/value.js';
import { expectNoRunaway, runawayError } from './runaway.js';
import type { Progress } from './select/search.js';
import { chosenPoint, selectInvocation } from './select/select.js';
import type { Point } from './select/tiles.js';
import { StageReplayer } from './stage-replayer.js';
import type { Target } from './target.js';
import { checkInvocation } from './verify/invocation-check.js';

export type StopReason =
  | 'entry'
  | 'step'
  | 'restart'
  | 'goto'
  | 'pause'
  | 'breakpoint'
  | 'function breakpoint'
  | 'data breakpoint'
  | 'end'
  | 'exception';

export interface Stop {
  readonly reason: StopReason;
  readonly moment: Moment;
  readonly description?: string;
  readonly breakpoints: readonly Breakpoint[];
  /** What the functions that this step left returned. */
  readonly returned: readonly Value[];
}

export interface SessionListener {
  warn(text: string): void;
  inform(text: string): void;
  log(text: string, place: Place | undefined): void;
  /** How far the search for an invocation has come. */
  readonly progress?: Progress;
}

const REASONS = { source: 'breakpoint', function: 'function breakpoint', data: 'data breakpoint' } as const;

/** Debugs one invocation of a held draw. A move that gives undefined has run off the end. */
export class Session {
  readonly breakpoints: BreakpointSet;
  private current: { readonly run: Run; readonly stop: Stop } | undefined;
  private pausing = new AbortController();
  private checking: Promise<void> | undefined;

  private constructor(
    readonly stage: StageReplayer,
    private readonly point: Point | undefined,
    private readonly listener: SessionListener,
  ) {
    this.breakpoints = new BreakpointSet(stage);
  }

  static async open({ draw, stage: name }: Target, config: LaunchConfig, listener: SessionListener): Promise<Session> {
    if (name === 'fragment') await expectNoRunaway(new StageReplayer(draw, 'vertex', config.loopLimit));
    const stage = new StageReplayer(draw, name, config.loopLimit);
    return new Session(stage, await chosenPoint(stage, config), listener);
  }

  get run(): Run {
    return this.started.run;
  }

  get stop(): Stop {
    return this.started.stop;
  }

  /** Selects an invocation, and runs it to its first stop. */
  async start(stopOnEntry = false): Promise<Stop> {
    const breakpoints = await this.breakpoints.bound();
    const { invocation, meetsGoal, isRunaway, isHidden } = await selectInvocation(
      this.stage,
      this.point,
      breakpoints,
      this.listener.progress,
    );
    const name = describeInvocation(invocation);
    if (!meetsGoal && !isRunaway) {
      const noun = invocation.stage === 'vertex' ? 'vertex' : 'fragment';
      this.listener.warn(
        this.point ? `No breakpoint is hit at ${name}.` : `No ${noun} hits a breakpoint, so this is ${name}.`,
      );
    }
    const hidden = isHidden ? ', whose fragment is hidden by another' : '';
    const primitive =
      invocation.stage === 'fragment' && this.stage.draw.primitiveCount > 2
        ? ` of primitive ${invocation.primitive}${hidden}`
        : '';
    this.listener.inform(`Debugging ${name}${primitive}, on ${this.stage.draw.renderer}.`);

    const run = new Run(this.stage, invocation);
    const isAtEntry = stopOnEntry || breakpoints.length === 0;
    const stop = isAtEntry
      ? plainStop('entry', await run.moment(await run.timeline.first()))
      : await this.runForwards(run, 0);
    return this.arrive(run, stop);
  }

  continue(): Promise<Stop | undefined> {
    return this.moveForwards();
  }

  stepOver(): Promise<Stop | undefined> {
    return this.moveForwards(stepping.stepOver);
  }

  stepInto(target?: CallSite): Promise<Stop | undefined> {
    return this.moveForwards((run, from) => stepping.stepInto(run, from, target));
  }

  stepOut(): Promise<Stop | undefined> {
    return this.moveForwards(stepping.stepOut);
  }

  async stepBack(): Promise<Stop> {
    const moment = await stepping.stepBack(this.run, this.stop.moment);
    return this.arrive(this.run, moment ? plainStop('step', moment) : await this.entry());
  }

  async reverseContinue(): Promise<Stop> {
    const { run, stop } = this;
    const { signal } = (this.pausing = new AbortController());
    const breakpoints = (await this.breakpoints.bound()).filter(({ logMessage }) => logMessage === undefined);
    const hits = await Promise.all(
      breakpoints.map((breakpoint) => previousHit(run, breakpoint, stop.moment.step, signal)),
    );
    const latest = Math.max(...hits.map((hit) => hit ?? 0), 0);
    if (latest === 0) return this.arrive(run, await this.entry());
    const moment = await run.moment(latest);
    return this.arrive(
      run,
      signal.aborted
        ? plainStop('pause', moment)
        : breakpointStop(
            moment,
            breakpoints.filter((_, index) => hits[index] === latest),
          ),
    );
  }

  /** @param frame Counted from the outermost. */
  async restartFrame(frame: number): Promise<Stop> {
    const moment = await stepping.restartFrame(this.run, this.stop.moment, frame);
    return this.arrive(this.run, plainStop('restart', moment ?? this.stop.moment));
  }

  /** Goes to the next time that one of the sites runs, else to the latest time that it ran. */
  async goTo(sites: readonly Site[]): Promise<Stop> {
    const { run } = this;
    const after = this.stop.moment.step.number;
    const events = sites.map((site) => Events.at(site, this.stage));
    const found = async (find: (of: Events) => Promise<number | undefined>): Promise<number[]> =>
      (await Promise.all(events.map(find))).filter((step) => step !== undefined).sort((a, b) => a - b);
    const step =
      (await found((of) => of.nth(run.replayer, 1, { after }))).at(0) ??
      (await found((of) => of.last(run.replayer))).at(-1);
    if (step === undefined) throw new DebugError(`${describeInvocation(run.invocation)} never runs this line.`);
    return this.arrive(run, plainStop('goto', await run.moment(step)));
  }

  /** Ends a move that is busy with logpoints or a data breakpoint's condition. */
  pause(): void {
    this.pausing.abort();
  }

  /** Warns if the plain shader's outputs differ. It costs a compile, so it waits for a quiet moment or for the end. */
  checkAgainstPlain(): Promise<void> {
    return (this.checking ??= checkInvocation(this.run).then(
      (warning) => void (warning && this.listener.warn(warning)),
    ));
  }

  private get started(): NonNullable<Session['current']> {
    if (!this.current) throw new DebugError('The shader has not stopped yet.');
    return this.current;
  }

  private async entry(): Promise<Stop> {
    return plainStop('entry', await this.run.moment(await this.run.timeline.first()));
  }

  private async moveForwards(
    destinationOf?: (run: Run, from: Moment) => Promise<Moment | undefined>,
  ): Promise<Stop | undefined> {
    const { run } = this;
    const from = this.stop.moment;
    if (this.stop.reason === 'end' || this.stop.reason === 'exception') return undefined;
    const stop = await this.runForwards(run, from.step.number, await destinationOf?.(run, from));
    return this.arrive(
      run,
      destinationOf ? { ...stop, returned: await stepping.returnedValues(run, from, stop.moment) } : stop,
    );
  }

  /** Runs to a breakpoint, the destination or the end, whichever comes first, and prints the logpoints on the way. */
  private async runForwards(run: Run, after: number, destination?: Moment): Promise<Stop> {
    const { signal } = (this.pausing = new AbortController());
    const breakpoints = await this.breakpoints.bound();
    const next = async (breakpoint: Breakpoint, from: number): Promise<number> =>
      (await nextHit(run, breakpoint, from, signal)) ?? Infinity;
    const [last, ...hits] = await Promise.all([
      run.timeline.last(),
      ...breakpoints.map((breakpoint) => next(breakpoint, after)),
    ]);
    const limit = destination?.step ?? last;
    for (let step = Math.min(...hits); step <= limit.number; step = Math.min(...hits)) {
      const moment = step === destination?.step.number ? destination : await run.moment(step);
      const reached = breakpoints.filter((_, index) => hits[index] === step);
      for (const { logMessage } of reached) {
        if (logMessage !== undefined)
          this.listener.log(await formatLogMessage(logMessage, moment), placeOf(moment.step.site.origin.span));
      }
      if (signal.aborted) return plainStop('pause', moment);
      // Arriving by a step at a line that has a breakpoint is still a step.
      const stopping = reached.filter(
        ({ logMessage, target }) => logMessage === undefined && (moment !== destination || target.kind === 'data'),
      );
      if (stopping.length > 0) return breakpointStop(moment, stopping);
      for (const breakpoint of reached) hits[breakpoints.indexOf(breakpoint)] = await next(breakpoint, step);
    }
    return plainStop('step', destination ?? (await run.moment(last)));
  }

  private async arrive(run: Run, arrival: Stop): Promise<Stop> {
    const isLast = arrival.moment.step.number === (await run.timeline.last()).number;
    const stop = isLast ? { ...arrival, ...(await ending(arrival)) } : arrival;
    this.current = { run, stop };
    if (isLast) await this.checkAgainstPlain();
    return stop;
  }
}

function plainStop(reason: StopReason, moment: Moment): Stop {
  return { reason, moment, breakpoints: [], returned: [] };
}

function breakpointStop(moment: Moment, breakpoints: readonly Breakpoint[]): Stop {
  const { target } = breakpoints[0];
  const description = target.kind === 'data' ? `${target.name} was written` : undefined;
  return { reason: REASONS[target.kind], moment, description, breakpoints, returned: [] };
}

async function ending({ moment, reason }: Stop): Promise<Partial<Stop>> {
  const { kind } = moment.step.site;
  if (kind !== 'end' && kind !== 'discarded')
    return { reason: 'exception', description: (await runawayError(moment)).message };
  // A write by the last statement has no other step to be reported at.
  if (reason === 'data breakpoint') return {};
  return { reason: 'end', description: kind === 'end' ? 'The shader has ended' : 'The fragment was discarded' };
}
