import type { Surroundings } from '../../application/application-agent.js';
import type { Stack } from '../../application/frames.js';
import type { Logged, NativeTap } from '../../capture/native-tap.js';
import type { Sink } from '../../capture/tap.js';
import { coreName } from '../../intercept/hook.js';
import type { TrackedContext } from '../../intercept/tracked-context.js';
import { NativePlayback } from '../../player/native-playback.js';
import type { Playback } from '../../player/player.js';
import type { NativeObject } from '../driver.js';
import { FUNCTIONS, type NativeFunction } from '../registry.js';
import { readLog, ruleFor } from './call-log.js';
import { callSite, callSites } from './call-site.js';
import { Contexts } from './contexts.js';
import { NATIVE_HOOKS } from './hooks.js';
import { NativeInterceptor } from './native-interceptor.js';
import type { ProgramEvent, ProgramLine } from './program-line.js';
import type { SharedPage } from './shared-page.js';

const POLL_MS = 25;
/** A knock is answered after the next whole frame. A program that is silent for this long is taken to be idle. */
const IDLE_MS = 300;
/** And one whose frame goes on for this long is held at its next call. */
const LONG_FRAME_MS = 2_000;

const isOfGl = ({ name }: NativeFunction): boolean => /^gl[^X]/.test(name);

const endsAFrame = ({ called, draw }: ProgramEvent): boolean => (!called || called.kind === 'FRAME_END') && draw > 0;

export interface Debugger extends Pick<Surroundings, 'converse'> {
  isKnocking(): boolean;
  hasGone(): boolean;
}

/** The agent for a native program. It runs in a process of its own, and hears only of the calls that it asks for. */
export class NativeAgent extends NativeInterceptor {
  private readonly contexts: Contexts;
  /** The event that is being answered, or the `glBegin` of the block that it ends. */
  private event: ProgramEvent | undefined;
  private begin: ProgramEvent | undefined;
  /** Of the latest capture: the threads that have made its calls, and the contexts that they have entered. */
  private captured = { threads: new Set<number>(), contexts: new Set<number>() };
  private knockedAt: number | undefined;
  private lastHeard = 0;
  private seesAllCalls = false;
  private gatesKey = '';
  /** Logged calls that are not recorded yet, and whether they wait for an event. */
  private readonly waiting: Logged[] = [];
  private needsEvent = false;

  constructor(
    private readonly line: ProgramLine,
    protected readonly clock: SharedPage,
    private readonly peer: Debugger,
  ) {
    super({ converse: peer.converse, isAnimating: () => performance.now() - this.lastHeard < IDLE_MS });
    this.contexts = new Contexts(line);
    this.setGates();
  }

  /** Until the program ends. It outlasts the debugger, as it may hold errors and counts that are the program's. */
  serve(): void {
    const { line, peer } = this;
    while (!line.isGone() && (line.hasProgram || !peer.hasGone())) {
      const event = line.next(POLL_MS);
      if (peer.isKnocking()) this.knockedAt ??= performance.now();
      if (event) this.take(event);
      else this.takeLog('running');
      if (!event && performance.now() - Math.max(this.knockedAt ?? Infinity, this.lastHeard) > IDLE_MS)
        this.answerKnock(undefined);
      if (!event) this.setGates();
    }
    this.takeLog('gone');
    this.deliver();
  }

  protected takeStack(): Stack {
    return callSite(this.event!.process, this.event!.caller);
  }

  protected watch(seesAllCalls: boolean): void {
    this.seesAllCalls = seesAllCalls;
  }

  protected override makeTap(sink: Sink): NativeTap {
    if (!sink.isLive) this.clock.setRules(FUNCTIONS.map(ruleFor));
    this.captured = { threads: new Set(), contexts: new Set() };
    return super.makeTap(sink);
  }

  protected playbackIn(context: TrackedContext): Playback {
    return new NativePlayback(context, {
      submit: (called, args) => this.submit(context, called, args),
      enter: () => this.contexts.switchTo(context),
    });
  }

  protected override whyNotInPlace(): string | undefined {
    return this.captured.threads.size > 1 ? 'several threads make its calls, and only one is held' : undefined;
  }

  private take(event: ProgramEvent): void {
    const { called, args } = event;
    const { line, contexts } = this;
    const context = contexts.enter(event.context);
    this.lastHeard = performance.now();
    if (called?.kind === 'BEGIN') this.begin = event;
    this.event = called?.kind === 'END' && this.isInBlock(context) ? this.begin : event;
    this.takeLog('held', context);
    if ((event.isWanted || endsAFrame(event)) && !this.isInBlock(context)) this.arrive(event, context);
    let result: number | bigint = 0;
    if (called && context && isOfGl(called)) {
      const made = {
        context,
        called,
        args,
        line,
        make: (given: readonly (typeof args)[number][]) => line.callOriginal(called, given),
      };
      this.noteCaptured(event);
      result = event.isWanted ? this.intercept(made) : this.tapped(made, () => line.callOriginal(called, args));
    } else if (called) result = this.callWindowSystem(called, args);
    contexts.leave();
    this.setGates();
    line.finish(result, this.isInBlock(context));
  }

  /**
   * Records what the library has logged. A new viewport may mean a new size of window, which only a held thread can ask
   * for. So from its frame on, the calls wait for the next event.
   */
  private takeLog(state: 'held' | 'running' | 'gone', current?: TrackedContext): void {
    const { tap } = this.capturer;
    const logged = readLog(this.clock.readLog(state === 'held'));
    if (!tap) return;
    if (logged.length > 0) this.lastHeard = performance.now();
    const sites = callSites(
      this.event?.process ?? 0,
      logged.map(({ caller }) => caller),
    );
    logged.forEach(({ name, args, context: address }, index) => {
      const context = this.contexts.known(address) ?? (name === 'endFrame' ? tap.latest : undefined);
      if (context) this.waiting.push([{ name, args, context: context.id, site: sites[index] }, context]);
    });
    const { waiting } = this;
    let done = 0;
    for (let end = 0; end <= waiting.length; end++) {
      const endsFrame = waiting.at(end)?.[0].name === 'endFrame';
      if (!endsFrame && (end < waiting.length || state === 'running')) continue;
      const calls = waiting.slice(done, end);
      this.needsEvent = state === 'running' && tap.hasNewViewport(calls);
      if (this.needsEvent) break;
      tap.addLogged(calls, current);
      done = end + 1;
      if (endsFrame) this.frames.end(waiting[end][1]);
    }
    waiting.splice(0, done);
  }

  private arrive(event: ProgramEvent, context: TrackedContext | undefined): void {
    this.frames.catchUp(event.frame, event.draw);
    if (context) this.meet(context);
    const endsFrame = endsAFrame(event);
    const isWhole = this.frames.hasSeenAll || this.plan.record !== undefined || this.plan.capture !== undefined;
    if (endsFrame) this.frames.end(context);
    if (this.knockedAt !== undefined && ((endsFrame && isWhole) || performance.now() - this.knockedAt > LONG_FRAME_MS))
      this.answerKnock(context);
  }

  /** A replay must be able to enter each context again. */
  private noteCaptured({ thread, context }: ProgramEvent): void {
    const { threads, contexts } = this.captured;
    if (!this.capturer.tap || this.plan.record) return;
    threads.add(thread);
    if (!contexts.has(context)) this.contexts.enterCurrent();
    contexts.add(context);
  }

  private callWindowSystem(called: NativeFunction, args: ProgramEvent['args']): bigint {
    const result = this.line.callOriginal(called, args);
    const share = called.parameters.findIndex(({ name }) => name === 'share');
    if (share >= 0) this.contexts.created(Number(result), Number(args[share]));
    const entered = called.kind === 'MAKE_CURRENT' && this.plan.record && this.contexts.enterCurrent();
    if (entered) this.capturer.tap?.entered(entered);
    return result;
  }

  private answerKnock(context: TrackedContext | undefined): void {
    this.knockedAt = undefined;
    this.knock({ context });
  }

  private setGates(): void {
    const { plan, fresh } = this;
    const { tap } = this.capturer;
    const contexts = this.contexts.all;
    for (const linked of fresh) if (linked.isKnown || plan.record) fresh.delete(linked);
    const hooks = NATIVE_HOOKS.filter(({ isNeeded }) => !isNeeded || contexts.some(isNeeded));
    const isRecording = tap !== undefined && plan.record !== undefined;
    const seesEvery =
      contexts.length === 0 ||
      plan.step === 'call' ||
      plan.errors ||
      plan.log?.frame === this.frames.number ||
      (tap !== undefined && plan.record?.isSync !== false);
    const wantsFrames =
      this.seesAllCalls || this.frames.wantsStacks || this.knockedAt !== undefined || this.frames.number === 0;
    const seesDraws = isRecording ? tap.needsDraws : wantsFrames;
    const seesFrames =
      wantsFrames || (isRecording && (plan.record!.isEager || this.needsEvent)) || plan.capture !== undefined;
    const programs = [...fresh].map(({ program }) => (program as NativeObject).name);
    const key = JSON.stringify([
      hooks.map(({ functions }) => functions.source),
      seesEvery,
      seesDraws,
      seesFrames,
      isRecording,
      plan.calls,
      plan.history,
      programs,
    ]);
    if (key === this.gatesKey) return;
    this.gatesKey = key;
    const isGated = ({ name, coreName: core, kind }: NativeFunction): boolean =>
      seesEvery ||
      /Create\w*Context/.test(name) ||
      hooks.some(({ functions }) => functions.test(core)) ||
      (seesDraws && (kind === 'DRAW' || kind === 'BEGIN')) ||
      (isRecording && seesDraws && core.startsWith('glCopy')) ||
      (seesFrames && kind === 'FRAME_END') ||
      (isRecording && kind === 'MAKE_CURRENT') ||
      (plan.history !== undefined && /^gl(Clear|Blit)/.test(core)) ||
      plan.calls.some((wanted) => coreName(wanted) === coreName(core));
    this.clock.setGates(
      FUNCTIONS.filter(isGated),
      programs,
      tap ? FUNCTIONS.filter((one) => isOfGl(one) || (isRecording && one.kind === 'FRAME_END')) : [],
    );
  }
}
