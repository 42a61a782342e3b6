import {
  IDLE_PLAN,
  type ApplicationExchanges,
  type HoldEvent,
  type NewProgram,
  type Plan,
  type StreamBatch,
} from '../application-protocol.js';
import { featuresOf } from '../capabilities.js';
import { Capturer } from '../capture/capturer.js';
import type { Sink, Tap } from '../capture/tap.js';
import type { Playback } from '../player/player.js';
import type { TraceCall } from '../trace/calls.js';
import { errorName } from '../context.js';
import { callText } from '../inspect/call-arguments.js';
import { coreName } from '../intercept/hook.js';
import type { Call, Observer } from '../intercept/interceptor.js';
import type { LinkedProgram } from '../intercept/program-records.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { encodeMessage, type Handlers } from '../protocol.js';
import { CallLogger } from '../query/call-logger.js';
import { serve } from '../serve.js';
import type { Clock } from './clock.js';
import { Frames, type Stack } from './frames.js';
import { Hold, type HoldPlace } from './hold.js';
import { PixelHistory } from './pixel-history.js';
import { relink } from './relink.js';

export interface Conversation {
  /** Whether the request to go on has been answered. */
  readonly isOver: boolean;
  serve(request: Uint8Array): Uint8Array<ArrayBuffer>;
}

/** What differs between a page, a worker, Node and a native program. */
export interface Surroundings {
  /** Sends the event, and blocks until the conversation is over or the debugger has gone. */
  converse(event: Uint8Array<ArrayBuffer>, conversation: Conversation): void;
  /** Where a frame ends with the task that drew it. */
  atEndOfTask?(callback: () => void): void;
  /** For a script that may never yield. It is asked at each draw. */
  isKnocking?(): boolean;
  isAnimating?(): boolean;
  hasBeenUsed?(): boolean;
  /** Whether the browser has shown the last frame, which clears the canvases that it shows. */
  hasPresented?(): boolean;
  /** Set for a trace's player, which can wait between frames. */
  readonly isPlayer?: boolean;
}

type Details = Pick<HoldEvent, 'at' | 'endsStep' | 'program' | 'newProgram' | 'cause'>;
type OwnExchanges = Pick<
  ApplicationExchanges,
  'resume' | 'draws' | 'log' | 'history' | 'standIn' | 'replace' | 'capture' | 'feed'
>;

/** The agent inside a user's application. It holds the application where the debugger's plan says. */
export abstract class ApplicationAgent<OwnTap extends Tap = Tap> implements Observer {
  protected abstract readonly clock: Pick<Clock, 'stop' | 'frameEnded'>;
  protected readonly frames: Frames;
  /** They are weak, so that a context that the application drops can be collected. */
  protected readonly programs = new Map<number, { linked: WeakRef<LinkedProgram>; context: WeakRef<TrackedContext> }>();
  protected plan = IDLE_PLAN;
  protected readonly capturer: Capturer<OwnTap>;
  /** The call of a trace or a capture that is being made. */
  protected played: TraceCall | undefined;
  private fed: readonly StreamBatch[] = [];
  private history: PixelHistory | undefined;
  private logger: CallLogger | undefined;
  private isHolding = false;
  private isAlone = false;

  constructor(protected readonly surroundings: Surroundings) {
    this.frames = new Frames(
      () => this.stack(),
      surroundings.atEndOfTask,
      (context) => {
        this.clock.frameEnded();
        this.capturer.endFrame(context);
      },
      () => this.capturer.follow(this.plan),
    );
    this.capturer = new Capturer(this.frames, surroundings.isPlayer ?? false, {
      plan: () => this.plan,
      hold: (at, context) => this.hold({ at }, { context }),
      makeTap: (sink) => this.makeTap(sink),
      playbackIn: (context, tap) => this.playbackIn(context, tap),
      playing: (call, work) => this.playing(call, work),
      unheld: (work) => {
        this.isHolding = true;
        try {
          work();
        } finally {
          this.isHolding = false;
        }
      },
      whyNotInPlace: () => this.whyNotInPlace?.(),
      changed: () => this.watch(this.watchesAll),
    });
  }

  opened(context: TrackedContext): void {
    this.hold({ at: 'context' }, { context });
    this.capturer.tap?.announce(context);
  }

  observe(call: Call): unknown {
    if (this.played?.isImplied) return call.run();
    const { logger, frames } = this;
    if (logger?.wanted.frame !== frames.number) return call.isDraw ? this.draw(call) : this.call(call);
    return logger.follow(
      call,
      call.isDraw ? frames.drawCount : undefined,
      () => this.stack().stack,
      () => (call.isDraw ? this.draw(call) : this.call(call)),
    );
  }

  /** Has the work's calls taken for this one's. The user sees none that is implied. */
  playing(call: TraceCall, work: () => void): void {
    const outer = this.played;
    this.played = call;
    try {
      work();
    } finally {
      this.played = outer;
    }
  }

  /** For a trace's player. Empty at the trace's end, or once the debugger has gone. */
  nextBatches(): readonly StreamBatch[] {
    this.fed = [];
    this.hold({ at: 'hungry' }, {});
    return this.fed;
  }

  /** The application is ending, so what has been recorded cannot wait. */
  deliver(): void {
    if (this.plan.record) this.hold({ at: 'delivery' }, {});
  }

  endFrame(context: TrackedContext): void {
    this.frames.end(context);
  }

  get timing(): Capturer<OwnTap>['timing'] {
    return this.capturer.timing;
  }

  /** The debugger wants a word. Call it between tasks. */
  knock(place: HoldPlace = { context: this.frames.lastEntry?.call.context, isBetweenFrames: true }): void {
    this.isAlone = false;
    this.hold({ at: 'knock' }, place);
  }

  report(at: 'notice' | 'lost' | 'failure', cause?: string): void {
    this.hold({ at, cause }, {});
  }

  protected abstract takeStack(): Stack;

  /** The plan has changed, and with it which calls the agent must see. */
  protected abstract watch(seesAllCalls: boolean): void;

  protected abstract makeTap(sink: Sink): OwnTap;

  /** For replays in the application's own context. */
  protected abstract playbackIn(context: TrackedContext, tap: OwnTap): Playback;

  protected whyNotInPlace?(): string | undefined;

  protected stack(): Stack {
    return this.played ? { stack: this.played.site } : this.takeStack();
  }

  private get watchesAll(): boolean {
    const { step, calls, errors, history, log } = this.plan;
    return step === 'call' || calls.length > 0 || errors || (history ?? log) !== undefined;
  }

  private call(call: Call): unknown {
    const { step } = this.plan;
    if (step === 'call' || this.isNamed(call))
      this.hold({ at: 'call', endsStep: step === 'call' }, { call, context: call.context });
    return this.run(call);
  }

  /** This is the whole cost of an idle agent, so it does little until it knows that it must hold. */
  private draw(call: Call): unknown {
    const { context } = call;
    const { programs } = context;
    const linked = programs.linkOf(programs.current) ?? this.linkMadeEarlier(context);
    if (this.surroundings.isKnocking?.()) this.hold({ at: 'knock' }, { context });
    const previous = this.frames.lastEntry?.program;
    this.frames.add(call, linked?.id);
    const { step, at, programs: watched } = this.plan;
    const endsStep = step !== undefined && (step !== 'program' || linked?.id !== previous);
    const isAt =
      at?.frame === this.frames.number &&
      (at.draw === undefined ? !this.logger?.isPassedOver : at.draw === this.drawNumber(call));
    if (
      endsStep ||
      isAt ||
      (linked && (linked.isKnown ? watched.includes(linked.id) : !this.plan.record)) ||
      this.isNamed(call)
    ) {
      const newProgram = linked?.isKnown === false ? this.introduce(context, linked) : undefined;
      this.hold({ at: 'call', endsStep, program: linked?.id, newProgram }, { call, context });
      if (this.plan.afterDraws) return this.holdAfter(call, linked?.id);
    }
    const { timer } = this.capturer;
    return timer ? timer.time(context, this.frames.number, this.drawNumber(call), () => call.run()) : this.run(call);
  }

  private holdAfter(call: Call, program: number | undefined): void {
    this.run(call);
    this.hold({ at: 'drawn', program }, { call, context: call.context, isAfter: true });
  }

  private run(call: Call): unknown {
    const { history, plan } = this;
    if (!history && !plan.errors) return call.run();
    const { errors } = call.context;
    // Those from before are not this call's.
    if (plan.errors) errors.collect();
    const isFollowed = history?.wanted.frame === this.frames.number && PixelHistory.concerns(call);
    const raised = errors.count;
    const result = isFollowed ? history.follow(call, call.isDraw ? this.drawNumber(call) : undefined) : call.run();
    if (plan.errors) errors.collect();
    if (plan.errors && errors.count > raised)
      this.hold({ at: 'error', cause: errorName(errors.latest) }, { call, context: call.context, isAfter: true });
    return result;
  }

  private isNamed({ name }: Call): boolean {
    return this.plan.calls.some((wanted) => coreName(wanted) === coreName(name));
  }

  /** A held draw is already counted. */
  private drawNumber(call: Call | undefined): number {
    return this.frames.drawCount - Number(call?.isDraw ?? false);
  }

  /** The program was put in use before the agent came. */
  private linkMadeEarlier(context: TrackedContext): LinkedProgram | undefined {
    const { gl, programs } = context;
    programs.current = gl.getParameter(gl.CURRENT_PROGRAM) as WebGLProgram | null;
    return programs.current
      ? (programs.linkOf(programs.current) ?? programs.noteLink(context, programs.current))
      : undefined;
  }

  private introduce(context: TrackedContext, linked: LinkedProgram): NewProgram {
    const { id, program, text, refusal, extensions } = linked;
    linked.isKnown = true;
    if (context.gl.native) context.errors.collect();
    this.programs.set(id, { linked: new WeakRef(linked), context: new WeakRef(context) });
    const label = context.names.of(program) ?? `program ${id}`;
    return { label, text, refusal, features: featuresOf(context, extensions) };
  }

  private hold(details: Details, place: HoldPlace): void {
    const { context, call } = place;
    if (this.isHolding || this.isAlone || context?.gl.isContextLost()) return;
    const event: HoldEvent = {
      ...details,
      ...this.capturer.news(),
      frame: this.frames.number,
      draw: this.drawNumber(call),
      context: context?.id,
      call: call && { ...callText(call), isDraw: call.isDraw },
      stack: (call ? this.stack() : this.frames.lastEntry?.stack)?.stack,
      isAnimating: this.surroundings.isAnimating?.() ?? false,
      hasBeenUsed: this.surroundings.hasBeenUsed?.() ?? false,
    };
    // The time that recording takes is the application's own.
    const restartClock = details.at === 'delivery' ? undefined : this.clock.stop();
    const restartLog = this.logger?.pause();
    const hold = new Hold({ ...place, lastTarget: this.frames.lastEntry?.framebuffer });
    let resumption: ApplicationExchanges['resume'][0] | undefined;
    const handlers = { ...hold.handlers, ...this.handlers(hold, details, (args) => (resumption = args)) };
    this.isHolding = true;
    try {
      this.surroundings.converse(encodeMessage(event), {
        get isOver() {
          return resumption !== undefined;
        },
        serve: (request) => serve(handlers, request, () => hold.isLost && !resumption),
      });
    } finally {
      this.isHolding = false;
      this.isAlone = !resumption;
      // A capture may draw the same frame again, under the same plan.
      if (details.at === 'frameEnd') this.logger = undefined;
      this.adopt(resumption?.plan ?? IDLE_PLAN);
      hold.end(this.history !== undefined);
      restartClock?.(this.plan.clockRate, resumption?.advance);
      restartLog?.();
      if (this.isAlone) this.capturer.abandon();
      else if (details.at !== 'frameEnd') this.capturer.follow(this.plan);
    }
  }

  private adopt(plan: Plan): void {
    const { step, history, programs, at, frameEnd, record } = (this.plan = plan);
    if (JSON.stringify(history) !== JSON.stringify(this.history?.wanted)) {
      this.history?.dispose();
      this.history = history && new PixelHistory(history);
    }
    if (JSON.stringify(plan.log) !== JSON.stringify(this.logger?.wanted))
      this.logger = plan.log && new CallLogger(plan.log);
    if (plan.passing) this.logger?.passOver(plan.passing);
    const { watchesAll } = this;
    this.frames.wantsStacks =
      watchesAll || programs.length > 0 || (step ?? at ?? (record ? undefined : frameEnd)) !== undefined;
    this.watch(watchesAll);
  }

  private handlers(
    hold: Hold,
    { at }: Details,
    resume: (args: ApplicationExchanges['resume'][0]) => void,
  ): Handlers<OwnExchanges> {
    const programOf = (id: number): { linked: LinkedProgram; context: TrackedContext } | undefined => {
      const [linked, context] = [this.programs.get(id)?.linked.deref(), this.programs.get(id)?.context.deref()];
      const isCurrent =
        linked && context?.programs.linkOf(linked.program) === linked && context.gl.isProgram(linked.program);
      return isCurrent ? { linked, context } : undefined;
    };
    return {
      resume(args) {
        resume(args);
        return {};
      },
      draws: () => {
        const isAtCall = at === 'call' || at === 'drawn' || at === 'error';
        return {
          ...this.frames.list(isAtCall),
          isComplete: at === 'frameEnd' || (!isAtCall && this.frames.drawCount === 0),
        };
      },
      log: () => this.logger?.take() ?? { calls: [], stateNames: [], globalNames: [] },
      capture: () => this.capturer.contents(),
      feed: ({ batches }) => {
        this.fed = batches;
        return {};
      },
      history: () => ({ events: this.history?.events ?? [] }),
      standIn({ program, text }) {
        const found = programOf(program);
        if (found) found.linked.standIns = text;
        return {};
      },
      replace({ program, text }) {
        // The application may be done with it.
        const found = programOf(program);
        return found ? hold.loanOf(found.context).run(() => relink(found.context, found.linked, text)) : { unset: [] };
      },
    };
  }
}
