/** Records, captures and replays as the debugger's plan says. */
import type { ApplicationExchanges, Captured, HoldEvent, Plan } from '../application-protocol.js';
import type { Frames } from '../application/frames.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { Player, type Playback } from '../player/player.js';
import { framePicture } from '../replay/surface.js';
import type { TraceCall } from '../trace/calls.js';
import { CallEncoder } from '../trace/codec.js';
import { DrawTimer } from './draw-timer.js';
import { borrowing } from './keepsakes.js';
import { LiveCapture } from './live-capture.js';
import { Recorder } from './recorder.js';
import type { Sink, Tap } from './tap.js';

/** What it needs of its agent. */
export interface CaptureHost<OwnTap> {
  plan(): Plan;
  hold(at: 'frameEnd' | 'delivery', context?: TrackedContext): void;
  makeTap(sink: Sink): OwnTap;
  playbackIn(context: TrackedContext, tap: OwnTap): Playback;
  playing(call: TraceCall, work: () => void): void;
  /** Does the work with no hold, whatever the plan says. */
  unheld(work: () => void): void;
  whyNotInPlace(): string | undefined;
  /** `tap` has come or gone. */
  changed(): void;
}

interface Live {
  readonly capture: LiveCapture;
  readonly player: Player;
  readonly first: number;
  readonly last: number;
  isComplete: boolean;
  /** By frame, as the application drew them. */
  readonly pictures: Map<number, number | undefined>;
}

export class Capturer<OwnTap extends Tap> {
  /** Set while calls are being recorded or captured. */
  tap: OwnTap | undefined;
  /** Set during a timed replay. */
  timer: DrawTimer | undefined;
  private recorder: Recorder | undefined;
  private live: Live | undefined;
  private lastCaptureId: number | undefined;
  private timed: DrawTimer | undefined;

  constructor(
    private readonly frames: Frames,
    private readonly canWait: boolean,
    private readonly host: CaptureHost<OwnTap>,
  ) {}

  /** Whether there are times of draws to tell of, and whether the driver has given them all. */
  get timing(): 'none' | 'awaited' | 'ready' {
    return this.timed ? (this.timed.timings ? 'ready' : 'awaited') : 'none';
  }

  /** Begins what the plan asks for, if it can begin now. */
  follow({ record, capture }: Plan): void {
    if (record && !this.recorder)
      this.setTap(this.host.makeTap((this.recorder = new Recorder(record.isSync, () => this.host.hold('delivery')))));
    if (!record && this.recorder) this.setTap((this.recorder = undefined));
    const { number, drawCount } = this.frames;
    if (
      capture &&
      capture.id !== this.lastCaptureId &&
      !this.live &&
      !this.tap &&
      drawCount === 0 &&
      number >= capture.frame
    ) {
      this.lastCaptureId = capture.id;
      this.begin(number, number + capture.frames - 1);
    }
  }

  /** The debugger has gone. A replay that is under way must still run to its end. */
  abandon(): void {
    this.follow(this.host.plan());
    if (this.live?.isComplete === false) this.release(this.tap?.latest);
  }

  /** What the next hold is to tell. */
  news(): Pick<HoldEvent, 'recording' | 'captured' | 'timings'> {
    const timings = this.timer ? undefined : this.timed?.timings;
    if (timings && !this.live) this.timed = undefined;
    return { recording: this.recorder?.take(), captured: this.captured, timings };
  }

  contents(): ApplicationExchanges['capture'][1] {
    if (!this.live?.isComplete) throw new Error('no frame has been captured');
    const { calls, undoList, keptBytes } = this.live.capture;
    const encoder = new CallEncoder((bytes) => bytes);
    const batches = calls.flatMap((call) => {
      encoder.add(call);
      return call.name === 'endFrame' ? [encoder.take(true)] : [];
    });
    for (const call of undoList) encoder.add(call);
    return { batches, undo: encoder.take(false), keptBytes };
  }

  /** Holds the application at the frame's end if that is wanted, and there replays a capture for as long as that is. */
  endFrame(given: TrackedContext | undefined): void {
    const { host, live, recorder, tap } = this;
    const context = given ?? tap?.latest;
    if (context) tap?.endFrame(context);
    if (context && live) live.pictures.set(this.frames.number, this.pictureIn(context));
    if (live?.last !== this.frames.number) {
      if (!this.holdIfWanted(context) && (host.plan().record?.isEager || recorder?.isDue)) host.hold('delivery');
      return;
    }
    this.complete(live);
    if (!live.capture.refusal) this.tryOut(live, context!);
    for (let plan = host.plan(); plan.capture ?? plan.replay ?? this.isWanted; plan = host.plan()) {
      host.hold('frameEnd', context);
      const { replay } = host.plan();
      // A hold that could not be had leaves the plan as it was.
      if (!replay || host.plan() === plan || live.capture.refusal) break;
      this.timer = replay === 'timed' ? (this.timed ??= new DrawTimer(this.canWait)) : undefined;
      this.replay(live, context!, (own) => this.holdIfWanted(own));
      this.timer = undefined;
    }
    this.release(context);
  }

  private get captured(): Captured | undefined {
    const { live } = this;
    if (!live?.isComplete) return undefined;
    return { first: live.first, last: live.last, refusal: live.capture.refusal, warnings: [...live.capture.warnings] };
  }

  private get isWanted(): boolean {
    return this.frames.number >= (this.host.plan().frameEnd ?? Infinity);
  }

  private holdIfWanted(context: TrackedContext | undefined): boolean {
    const { isWanted } = this;
    if (isWanted) this.host.hold('frameEnd', context);
    return isWanted;
  }

  private setTap(tap: OwnTap | undefined): void {
    this.tap = tap;
    this.host.changed();
  }

  private begin(first: number, last: number): void {
    const { host } = this;
    const capture: LiveCapture = new LiveCapture((call) => this.untapped(() => player.play(call)));
    const tap = host.makeTap(capture);
    const player = new Player(host.playing, (id) => host.playbackIn(capture.contexts.get(id)!, tap));
    capture.tap = tap;
    this.timed = undefined;
    this.live = { capture, player, first, last, isComplete: false, pictures: new Map() };
    this.setTap(tap);
  }

  private untapped(work: () => void): void {
    const { tap } = this;
    this.tap = undefined;
    work();
    this.tap = tap;
  }

  private complete(live: Live): void {
    const { capture } = live;
    live.isComplete = true;
    this.setTap(undefined);
    capture.refusal ??= this.host.whyNotInPlace() ?? capture.tap.whyNotInPlace;
    if ([...capture.contexts.values()].some(({ gl, queries }) => !gl.native && queries.active.size > 0))
      capture.refusal ??= 'a query is active as it ends, and would count the replays';
  }

  /** Before anything is shown of it, a live capture must draw each of its frames as the application did. */
  private tryOut(live: Live, home: TrackedContext): void {
    const differing: number[] = [];
    const compare = (context: TrackedContext): void => {
      const { number } = this.frames;
      if (this.pictureIn(context) !== live.pictures.get(number)) differing.push(number);
    };
    this.host.unheld(() => this.replay(live, home, compare));
    compare(home);
    if (differing.length === 0) return;
    live.capture.warn('That replay may have changed what later frames draw.');
    live.capture.refusal = `frame ${differing[0]} comes out differently, so it rests on something that is not put back`;
  }

  /** @param atFrameEnd Is called for each frame but the last. */
  private replay(
    { capture, player, first }: Live,
    home: TrackedContext,
    atFrameEnd: (context: TrackedContext) => void,
  ): void {
    const { frames } = this;
    const contexts = [...new Set([...capture.contexts.values(), home])];
    // The application has had these errors already.
    const forgetErrors = contexts.map(({ id }) => player.enter(id).context.errors.setAside());
    capture.restoreContents((context) => player.enter(context.id));
    for (const call of capture.undoList) player.play(call);
    frames.turnTo(first);
    for (const call of capture.replayed.slice(0, -1)) {
      if (call.name !== 'endFrame') player.play(call);
      else {
        atFrameEnd(player.enter(call.context).context);
        frames.turnTo(frames.number + 1);
      }
    }
    contexts.forEach(({ id }, at) => player.enter(id) && forgetErrors[at]());
    player.enter(home.id);
  }

  /** A hash of it. */
  private pictureIn(context: TrackedContext): number | undefined {
    try {
      const { colors } = borrowing(context, (loan) => framePicture(loan, this.frames.lastEntry?.framebuffer));
      let hash = 0x811c9dc5;
      for (const word of new Uint32Array(colors.buffer)) hash = Math.imul(hash ^ word ^ (hash >>> 15), 0x01000193);
      return hash;
    } catch {
      return undefined;
    }
  }

  private release(home: TrackedContext | undefined): void {
    const { capture, player } = this.live!;
    this.live = undefined;
    this.setTap(undefined);
    // A context that is current on another thread cannot be entered, and keeps what it would have deleted.
    const isReachable = this.host.whyNotInPlace() === undefined;
    for (const call of capture.postponed)
      if (isReachable || call.context === home?.id) player.play({ ...call, isImplied: true });
    capture.dispose();
    this.timed?.dispose();
    player.dispose();
    if (home && capture.contexts.has(home.id)) player.enter(home.id);
  }
}
