import type { CallSite, Site } from '../glsl-instrument/sites.js';
import type { Tests } from '../host-agent/protocol.js';
import { BreakpointSet, type Placement } from './breakpoints/breakpoint-set.js';
import { nextHit } from './breakpoints/next-hit.js';
import { runBackwards, runForwards, type Journey } from './breakpoints/travel.js';
import { describeInvocation, type Invocation } from './draw.js';
import { DebugError, HostError, type Place } from './errors.js';
import type { Job } from './job.js';
import { Events } from './run/events.js';
import { lastWrite } from './run/last-write.js';
import { memoryCaveats } from './run/memory.js';
import type { Moment } from './run/moment.js';
import { Run } from './run/run.js';
import { findPosition, positionOf, translatePosition, type Position } from './run/same-place.js';
import * as stepping from './run/stepping.js';
import type { Value } from './run/value.js';
import { runawayError } from './runaway.js';
import { clockOf } from './scene/conventional-uniforms.js';
import {
  chosenPoint,
  counterpartOf,
  describeSelection,
  findHit,
  NoInvocation,
  selectInvocation,
} from './select/select.js';
import type { Point } from './select/tiles.js';
import type { StageReplayer } from './stage-replayer.js';
import { isFinal, plainStop, type Stop } from './stop.js';
import type { Inputs, Target } from './target.js';
import { checkInvocation } from './verify/invocation-check.js';
import { OUTCOMES } from '../glsl-instrument/question.js';
import type { Candidate } from './select/at-point.js';

export interface SessionListener extends Job {
  warn(text: string): void;
  inform(text: string): void;
  log(text: string, place: Place | undefined): void;
  /** The breakpoints were set again, in another stage or another version of the shader. */
  rebound?(results: readonly Placement[]): void;
}

/** Debugs one invocation of a held draw at a time. A move that gives undefined has run off the end. */
export class Session {
  readonly breakpoints: BreakpointSet;
  private current: { readonly run: Run; readonly stop: Stop } | undefined;
  private pausing = new AbortController();
  private readonly checks = new WeakMap<Run, Promise<void>>();

  private constructor(
    public target: Target,
    public stage: StageReplayer,
    private readonly point: Point | undefined,
    private readonly listener: SessionListener,
  ) {
    this.breakpoints = new BreakpointSet(stage);
  }

  static async open(target: Target, listener: SessionListener, stageName = target.stage): Promise<Session> {
    const stage = await target.replayer(stageName);
    for (const caveat of memoryCaveats(stage)) listener.warn(caveat);
    return new Session(target, stage, await chosenPoint(stage, target.config), listener);
  }

  get run(): Run {
    return this.started.run;
  }

  get stop(): Stop {
    return this.started.stop;
  }

  /** Selects an invocation, and runs it to its first stop. */
  async start(stopOnEntry = false): Promise<Stop> {
    const { stage, point, listener } = this;
    const breakpoints = await this.breakpoints.bound();
    const selected = await selectInvocation(stage, point, breakpoints, listener);
    const name = describeInvocation(selected.invocation);
    if (!selected.meetsGoal && !selected.isRunaway) {
      listener.warn(
        point
          ? `No breakpoint is hit at ${name}.`
          : `No ${stage.stage === 'fragment' ? 'fragment' : stage.numbering.noun} hits a breakpoint, so this is ${name}.`,
      );
    }
    await this.announce(selected);
    const run = new Run(stage, selected.invocation);
    return this.arrive(
      run,
      stopOnEntry || breakpoints.length === 0 ? await entryOf(run) : await runForwards(await this.journey(run)),
    );
  }

  /** Like `start`, but gives undefined where no invocation stops. Logpoints print all the same. */
  async startAtBreakpoint(): Promise<Stop | undefined> {
    const hit = await findHit(this.stage, this.point, await this.breakpoints.bound(), this.listener);
    if (!hit?.meetsGoal && !hit?.isRunaway) return undefined;
    const run = new Run(this.stage, hit.invocation);
    const stop = await runForwards(await this.journey(run));
    if (stop.reason === 'step' && !hit.isRunaway) return undefined;
    await this.announce(hit);
    return this.arrive(run, stop);
  }

  /** Runs a given invocation to its first breakpoint, or else stops at its start. */
  async startAt(invocation: Invocation): Promise<Stop> {
    const run = new Run(this.stage, invocation);
    const [outcome] = await run.replayer.ask(this.stage.stepper, { part: 'verdict' });
    if (outcome === OUTCOMES.absent)
      throw new NoInvocation(`The shader does not run for this primitive at ${describeInvocation(invocation)}.`);
    return this.resume(run, [], 'goto');
  }

  async continue(): Promise<Stop | undefined> {
    const stop = await this.moveForwards();
    if (stop?.reason === 'end') await this.explainMiss();
    return stop;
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
    return this.arrive(this.run, moment ? plainStop('step', moment) : await entryOf(this.run));
  }

  async reverseContinue(): Promise<Stop> {
    const { run } = this;
    return this.arrive(run, (await runBackwards(await this.journey(run), this.stop)) ?? (await entryOf(run)));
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
    if (step === undefined) throw new DebugError(`This line never runs at ${describeInvocation(run.invocation)}.`);
    return this.arrive(run, plainStop('goto', await run.moment(step)));
  }

  async goToLastWrite(value: Value): Promise<Stop> {
    const { moment, description } = await lastWrite(this.run, this.stop.moment, value);
    return this.arrive(this.run, plainStop('goto', moment, description));
  }

  /** Debugs another invocation, of any stage: at the same place if it gets there, else at the nearest. */
  async select(invocation: Invocation): Promise<Stop> {
    if (invocation.stage === this.stage.stage)
      return this.resume(new Run(this.stage, invocation), await positionOf(this.stop.moment), 'goto');
    await this.adopt(this.target, await this.target.replayer(invocation.stage));
    return this.resume(new Run(this.stage, invocation), [], 'goto');
  }

  /** Takes a stop that a view has found, in any invocation of the current stage. */
  async jump(invocation: Invocation, find: (run: Run) => Promise<Stop>): Promise<Stop> {
    const run = new Run(this.stage, invocation);
    return this.arrive(run, await find(run));
  }

  setTests(tests: Tests): void {
    this.stage.tests = tests;
  }

  /** Reads the files again. If that throws, the last good run is still there. */
  reload(): Promise<Stop> {
    return this.refresh(() => this.target.reloaded(this.listener));
  }

  setInputs(inputs: Inputs): Promise<Stop> {
    const { config } = this.target;
    // A value that was given to iTime would otherwise hide every later change of the time.
    const kept = Object.entries(config.uniforms).filter(([name, value]) => {
      const clock = [value].flat().length === 1 ? clockOf(name) : undefined;
      return !clock || (inputs[clock] ?? config[clock]) === config[clock];
    });
    return this.refresh(() => this.target.withInputs({ uniforms: Object.fromEntries(kept), ...inputs }, this.listener));
  }

  /** @param name As in the launch field "uniforms". */
  setUniform(name: string, numbers: number[]): Promise<Stop> {
    // It goes last, so that it overrides an array that holds it.
    const { [name]: _, ...others } = this.target.config.uniforms;
    return this.setInputs({ uniforms: { ...others, [name]: numbers } });
  }

  /** Ends a move that is busy with logpoints or a data breakpoint's condition. */
  pause(): void {
    this.pausing.abort();
  }

  /** Warns if the plain shader's outputs differ. It costs a compile, so it waits for a quiet moment or for the end. */
  checkAgainstPlain(): Promise<void> {
    const { run } = this;
    if (!this.checks.has(run))
      this.checks.set(
        run,
        checkInvocation(run).then((warning) => void (warning && this.listener.warn(warning))),
      );
    return this.checks.get(run)!;
  }

  private get started(): NonNullable<Session['current']> {
    if (!this.current) throw new DebugError('The shader has not stopped yet.');
    return this.current;
  }

  private async announce(selected: Candidate): Promise<void> {
    this.listener.inform(`Debugging ${await describeSelection(this.stage, selected)}, on ${this.stage.draw.renderer}.`);
  }

  /** Only a start searches the frame, which surprises whoever adds a condition during a run. An application searches on. */
  private async explainMiss(): Promise<void> {
    if (this.point || this.stage.draw.supply) return;
    const stopping = (await this.breakpoints.bound()).filter(
      ({ logMessage, target }) => logMessage === undefined && target.kind !== 'data',
    );
    const hits = await Promise.all(stopping.map((breakpoint) => nextHit(this.run, breakpoint, 0)));
    if (hits.length > 0 && hits.every((hit) => hit === undefined))
      this.listener.inform(
        `No breakpoint is hit at ${describeInvocation(this.run.invocation)}. Restart to search the others for a hit.`,
      );
  }

  private async refresh(redraw: () => Promise<Target>): Promise<Stop> {
    const { invocation } = this.run;
    const position = await positionOf(this.stop.moment);
    const resumeIn = async (target: Target): Promise<Stop> => {
      const stage = await target.replayer(invocation.stage);
      stage.tests = this.stage.tests;
      const run = new Run(stage, await counterpartOf(stage, invocation));
      await this.adopt(target, stage);
      return this.resume(run, translatePosition(position, stage.marked), 'restart');
    };
    const { target } = this;
    try {
      return await resumeIn(await redraw());
    } catch (error) {
      // A failure can come after the host has let go of the old draw.
      if (!(error instanceof HostError) && target.draw.host.heldDraw !== target.draw.id)
        await resumeIn(await target.withInputs({}));
      throw error;
    }
  }

  private async adopt(target: Target, stage: StageReplayer): Promise<void> {
    stage.tests = this.stage.tests;
    this.target = target;
    this.stage = stage;
    const results = await this.breakpoints.moveTo(stage);
    this.listener.rebound?.(results);
  }

  private async resume(run: Run, position: Position, reason: 'goto' | 'restart'): Promise<Stop> {
    const found = position.length > 0 ? await findPosition(run, position) : undefined;
    if (position.length > 0 && !found?.isExact) {
      const instead = found ? 'the nearest time that it runs this statement' : 'its first breakpoint, or its start';
      this.listener.inform(
        `The run at ${describeInvocation(run.invocation)} does not come to the same place, so this is ${instead}.`,
      );
    }
    if (found) return this.arrive(run, plainStop(reason, found.moment));
    const journey = await this.journey(run);
    const stop = await runForwards({
      ...journey,
      log: () => undefined,
      breakpoints: journey.breakpoints.filter(({ logMessage }) => logMessage === undefined),
    });
    return this.arrive(run, stop.reason === 'step' ? await entryOf(run) : stop);
  }

  private async journey(run: Run): Promise<Journey> {
    const { signal } = (this.pausing = new AbortController());
    return { run, signal, breakpoints: await this.breakpoints.bound(), log: this.listener.log };
  }

  private async moveForwards(
    destinationOf?: (run: Run, from: Moment) => Promise<Moment | undefined>,
  ): Promise<Stop | undefined> {
    const { run, stop: from } = this;
    if (isFinal(from)) return undefined;
    const stop = await runForwards(await this.journey(run), from, await destinationOf?.(run, from.moment));
    return this.arrive(
      run,
      destinationOf ? { ...stop, returned: await stepping.returnedValues(run, from.moment, stop.moment) } : stop,
    );
  }

  private async arrive(run: Run, arrival: Stop): Promise<Stop> {
    const isLast = arrival.moment.step.number === (await run.timeline.last()).number;
    const stop = isLast ? { ...arrival, ...(await ending(arrival)) } : arrival;
    this.current = { run, stop };
    if (isLast) await this.checkAgainstPlain();
    return stop;
  }
}

async function entryOf(run: Run): Promise<Stop> {
  return plainStop('entry', await run.moment(await run.timeline.first()));
}

async function ending({ moment, reason, fault }: Stop): Promise<Partial<Stop>> {
  // A write or a fault in the last step has no other step to be reported at.
  if (reason === 'data breakpoint' || fault) return {};
  const { kind } = moment.step.site;
  if (kind !== 'end' && kind !== 'discarded')
    return { reason: 'exception', description: (await runawayError(moment)).message };
  return { reason: 'end', description: kind === 'end' ? 'The shader has ended' : 'The fragment was discarded' };
}
