import type { CallSite } from '../../glsl-instrument/sites.js';
import { IDLE_PLAN, type Plan } from '../../host-agent/application-protocol.js';
import type { BreakpointRequest } from '../breakpoints/breakpoint.js';
import type { Placement } from '../breakpoints/breakpoint-set.js';
import { moveSession, type Debuggee, type Way } from '../debuggee.js';
import type { Invocation } from '../draw.js';
import { DebugError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import type { Session, SessionListener } from '../session.js';
import { isFinal, type Halt } from '../stop.js';
import { Application, noWebGl, type ApplicationListener } from './application.js';
import { ApplicationBreakpoints, glFunctionNamed } from './breakpoints.js';
import { DrawDebugger } from './draw-debugger.js';
import { describeHold, isAtDraw, shownFrame, type Hold, type Place } from './hold.js';
import { readHistory, type PixelHistory } from './history.js';
import {
  callOf,
  callStop,
  capturing,
  firstDraw,
  frameEnd,
  launchPlace,
  revisit,
  RUN_FREE,
  stepping,
  surveyNext,
  type Follower,
  type FrameSurvey,
  type Objective,
  type Visit,
} from './objectives.js';

const FRAME_MS = 1000 / 60;

export interface ApplicationSessionListener extends SessionListener, ApplicationListener {
  /** It has left the place at which it was stopped, so nothing of that stop can be read any more. */
  running(): void;
  /** What was held has vanished while it was stopped. */
  interrupted(): void;
}

/** Debugs an application: runs it from stop to stop, with a shader session at those that are inside a draw. */
export class ApplicationSession implements Debuggee {
  readonly application = this;
  readonly breakpoints: ApplicationBreakpoints;
  halt: Halt | undefined;
  history: PixelHistory | undefined;
  follower: Follower | undefined;
  /** Since this frame its clock has stood still, so the later ones are taken for the same. */
  stillSince = 0;
  clockRate = 1;
  exitCode = 0;
  private readonly draws: DrawDebugger;
  private captures = 0;
  private isClosed = false;
  /** Set while it runs. */
  private objective: Objective | undefined;

  private constructor(
    readonly running: Application,
    readonly listener: ApplicationSessionListener,
  ) {
    this.breakpoints = new ApplicationBreakpoints(running);
    this.draws = new DrawDebugger(running.config, this.breakpoints, listener);
  }

  static async open(config: LaunchConfig, listener: ApplicationSessionListener): Promise<ApplicationSession> {
    return new ApplicationSession(await Application.start(config, listener), listener);
  }

  get session(): Session | undefined {
    return this.objective ? undefined : this.draws.session;
  }

  get isRunning(): boolean {
    return this.objective !== undefined;
  }

  /** Where it is stopped. */
  get hold(): Hold {
    if (this.isRunning || !this.running.hold) throw new DebugError('The application is running. Pause it first.');
    return this.running.hold;
  }

  get title(): string {
    const { hold } = this.running;
    return hold && !this.isRunning
      ? [describeHold(hold), hold.program?.name].filter(Boolean).join(': ')
      : 'application';
  }

  get paths(): string[] {
    return this.running.texts.workspace.paths;
  }

  async setBreakpoints(group: string, requests: readonly BreakpointRequest[]): Promise<Placement[]> {
    this.breakpoints.replace(group, requests);
    const results = this.session ? await this.draws.updateBreakpoints() : [];
    this.running.replan();
    return requests.map(
      (request) =>
        (request.target.kind === 'data' && results.find(({ id }) => id === request.id)) ||
        this.breakpoints.placementOf(request),
    );
  }

  start(): Promise<Halt | undefined> {
    const { config } = this.running;
    const stopsAnyway =
      config.isGiven('stopOnEntry') || config.attach ? config.stopOnEntry : this.breakpoints.all.length === 0;
    const actions = {
      enter: (hold: Hold) =>
        this.draws.enter(hold, { stopOnEntry: config.stopOnEntry, isLaunch: config.draw !== undefined }),
      tryBreakpoints: (hold: Hold) => this.draws.tryBreakpoints(hold),
    };
    if (!config.isGiven('frame') && config.draw === undefined)
      return this.run(stopsAnyway ? firstDraw(config, actions) : RUN_FREE);
    const entersAtOnce = config.draw !== undefined || config.stopOnEntry || this.breakpoints.all.length === 0;
    return this.run(launchPlace(config, entersAtOnce, actions, this.listener.warn));
  }

  async go(way: Way, target?: CallSite): Promise<Halt | undefined> {
    const { session, running } = this;
    const { hold } = running;
    if (!hold || hold.host.hasEnded) return this.run(RUN_FREE);
    if (session && !isFinal(session.stop)) return moveSession(session, way, target);
    if (way === 'into' && !session && isAtDraw(hold))
      return this.settle(await this.draws.enter(hold, { stopOnEntry: true }));
    return this.run(way === 'continue' ? RUN_FREE : stepping(way === 'out' ? 'draw' : 'call', hold.place));
  }

  pause(): void {
    if (!this.objective) return this.session?.pause();
    if (this.running.places.length === 0)
      this.listener.inform('The application has no WebGL context yet. It will pause once it has drawn.');
    this.objective = frameEnd('pause');
    this.draws.cancel();
    this.follower?.hurry();
    this.running.replan(true);
  }

  /** To the next draw, the next change of program, the end of the frame, or the next call of a GL function. */
  runTo(goal: string): Promise<Halt | undefined> {
    const { place } = this.hold;
    if (goal === 'draw' || goal === 'program') return this.run(stepping(goal, place));
    if (goal === 'frameEnd') return this.run(frameEnd('step'));
    const name = glFunctionNamed(goal);
    if (!name) throw new DebugError(`There is no GL function ${goal}.`);
    return this.run(callOf(name));
  }

  /** Stops in a draw of the frame that is shown. */
  async goToDraw(draw: number, invocation?: Invocation, frame?: number): Promise<Halt | undefined> {
    const isFromHistory = invocation?.stage === 'fragment' && invocation.pixel.join() === this.history?.pixel.join();
    const fingerprint = isFromHistory
      ? this.history!.events.find((event) => event.draw === draw)?.fingerprint
      : undefined;
    const enter = (hold: Hold): Promise<Halt> => this.draws.enter(hold, { invocation, fingerprint });
    const { hold } = this;
    return isAtDraw(hold) && hold.event.draw === draw && (frame ?? hold.event.frame) === hold.event.frame
      ? this.settle(await enter(hold))
      : this.revisit({ frame, draw, arrive: enter });
  }

  /** Keeps the next frames, so that they can be drawn again in place, and stops at their end. */
  async capture(frames: number): Promise<Halt | undefined> {
    const objective = capturing({ id: ++this.captures, frame: 0, frames }, this.listener.inform);
    const halt = await this.run(objective);
    const { refusal, warnings = [] } = this.running.hold?.event.captured ?? {};
    if (refusal) this.listener.warn(`The capture cannot be replayed in place: ${refusal}. Record a trace instead.`);
    for (const warning of warnings) this.listener.warn(warning);
    return halt;
  }

  /** For work that steers the application itself, and leaves it held. */
  async lend<Result>(work: (application: Application) => Promise<Result>): Promise<Result> {
    const { hold } = this;
    try {
      return await work(this.running);
    } finally {
      if (this.running.hold !== hold) {
        this.draws.leave();
        this.settle(callStop('step'));
      }
    }
  }

  /** Has the frame drawn again, follows a pixel through it, and stops at its end. */
  async followPixel(pixel: readonly [number, number]): Promise<Halt | undefined> {
    const first = shownFrame(this.hold);
    const { size } = await this.hold.host.ask('images', {});
    if (pixel[0] >= size[0] || pixel[1] >= size[1])
      throw new DebugError(`The pixel (${pixel.join(', ')}) is outside the target of ${size.join('×')}.`);
    this.history = undefined;
    return this.revisit({
      history: { pixel, size },
      arrive: async (hold) => {
        this.history = await readHistory(hold, pixel, first);
        return callStop('step');
      },
    });
  }

  /** Has a frame drawn again, or from a frame's end the `next` one drawn, and stops at its end. */
  survey(survey: FrameSurvey, frame: number | 'next'): Promise<Halt | undefined> {
    if (frame === 'next') return this.run(surveyNext(this.hold, survey));
    return this.revisit({ frame, survey, arrive: () => Promise.resolve(callStop('step')) });
  }

  get canChangeArguments(): boolean {
    return !this.session && this.hold.event.at === 'call';
  }

  /** Gives the new value. */
  async setArgument(name: string, text: string): Promise<string> {
    const { hold } = this;
    const { value, call } = await hold.host.ask('setArgument', { name, text });
    hold.event = { ...hold.event, call: { ...hold.event.call!, ...call } };
    return value;
  }

  setClockRate(rate: number): void {
    if (!(rate >= 0 && rate <= 100))
      throw new DebugError("The clock's rate takes a number from 0, which freezes it, to 100.");
    this.clockRate = rate;
    this.running.replan();
  }

  /** Freezes the clock one frame later. An application that is stopped draws that frame, and stops again. */
  async stepClock(): Promise<Halt | undefined> {
    this.clockRate = 0;
    if (this.isRunning) {
      this.running.advance += FRAME_MS;
      this.running.replan(true);
      return this.halt;
    }
    // The frame in hand is finished at its own time.
    if (this.hold.event.at !== 'frameEnd' && this.hold.event.draw > 0)
      await this.run({ ...frameEnd('step'), heedsBreakpoints: false });
    this.running.advance = FRAME_MS;
    return this.run(frameEnd('step'));
  }

  /** While it runs, each realm takes the files when it answers, and the listener hears of a failure. */
  async reload(): Promise<Halt | undefined> {
    const { running, session } = this;
    running.texts.workspace.refresh();
    running.replan(true);
    if (this.isRunning || !running.hold) return this.halt;
    const failure = await running.sync(running.hold);
    if (failure) throw failure;
    if (session) await this.draws.refresh();
    this.listener.rebound?.(this.breakpoints.news());
    return this.settle(session?.stop ?? this.halt);
  }

  close(keepsRunning: boolean): Promise<void> {
    this.isClosed = true;
    this.draws.cancel();
    return this.running.close(keepsRunning);
  }

  private revisit(visit: Visit): Promise<Halt | undefined> {
    return this.run(revisit(this.hold, visit, this.running, this.listener.inform));
  }

  private settle(halt: Halt | undefined): Halt | undefined {
    return (this.halt = halt);
  }

  private async run(objective: Objective): Promise<Halt | undefined> {
    const { running, listener } = this;
    const from = running.hold;
    const follower = objective.ownsFrames ? undefined : this.follower;
    this.objective = objective;
    listener.running();
    try {
      // The other stage of this draw, or the draw that is only about to run, may have a breakpoint.
      const here =
        from && !from.host.hasEnded && objective.heedsBreakpoints ? await this.draws.tryBreakpoints(from) : undefined;
      if (here) return this.settle(here);
      this.draws.leave();
      await objective.begin?.();
      await follower?.resume(from);
      const { halt } = await running.run<{ halt?: Halt }>({
        plan: (place) => ({ ...this.planFor(place), ...follower?.plan(place) }),
        arrive: async (hold) => {
          await follower?.see(hold);
          return wrapped(await this.arrive(hold));
        },
        mindsSilence: () => this.objective?.silent !== undefined,
        silent: async (silence) => wrapped(await this.objective!.silent!(silence)),
        ended: async (exitCode) => {
          this.exitCode = exitCode;
          if (await this.objective!.ended?.()) return undefined;
          if (!running.hasHadRealms) listener.warn(noWebGl(running.config));
          return {};
        },
      });
      this.watchOver(running.hold);
      if (running.hold && !objective.freezes) this.stillSince = shownFrame(running.hold);
      return this.settle(halt);
    } finally {
      this.objective = undefined;
    }
  }

  private planFor(place: Place): Plan {
    const { objective = RUN_FREE, breakpoints } = this;
    const own = objective.plan?.(place);
    const plan = { ...IDLE_PLAN, ...own, clockRate: objective.freezes ? 0 : this.clockRate };
    if (!objective.heedsBreakpoints) return plan;
    const programs = [...place.programs.values()]
      .filter((program) => breakpoints.stagesOf(program).length > 0)
      .map(({ id }) => id);
    return { ...plan, programs, calls: [...plan.calls, ...breakpoints.glCalls], errors: breakpoints.stopsOnErrors };
  }

  private async arrive(hold: Hold): Promise<Halt | undefined> {
    const { breakpoints, listener } = this;
    const { at, call, cause, newProgram } = hold.event;
    this.draws.leave();
    if (newProgram || at === 'knock') listener.rebound?.(breakpoints.news());
    const reached = await this.objective!.arrive?.(hold);
    if (reached || !this.objective!.heedsBreakpoints) return reached;
    if (at === 'error' && breakpoints.stopsOnErrors)
      return callStop('exception', `${call!.name}(${call!.args}) failed with ${cause}.`);
    const named = at === 'call' ? breakpoints.onGlCall(call!.name) : [];
    return named.length > 0
      ? { ...callStop('function breakpoint'), breakpoints: named }
      : this.draws.tryBreakpoints(hold);
  }

  private watchOver(hold: Hold | undefined): void {
    void hold?.host.failure.then(({ message }) => {
      if (this.isClosed || this.isRunning || this.running.hold !== hold) return;
      this.listener.warn(message);
      this.listener.interrupted();
    });
  }
}

function wrapped(halt: Halt | undefined): { halt: Halt } | undefined {
  return halt && { halt };
}
