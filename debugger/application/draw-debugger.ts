import type { Stage } from '../../glsl/dialect.js';
import type { BindResult } from '../breakpoints/breakpoint-set.js';
import { stagesIn, type Invocation } from '../draw.js';
import { displayPath, HostError, toDebugError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import { NoInvocation } from '../select/select.js';
import { Session, type SessionListener } from '../session.js';
import { InstrumentationError } from '../stage-replayer.js';
import type { Halt } from '../stop.js';
import { withoutRepeats, type Target } from '../target.js';
import type { ApplicationBreakpoints } from './breakpoints.js';
import { caveatsOf, targetAt, type ApplicationDraw } from './held-source.js';
import { contextNumber, describeHold, isAtDraw, type Hold } from './hold.js';
import { callStop } from './objectives.js';
import { STAGES } from '../../glsl/dialect.js';

export interface Entrance {
  readonly stopOnEntry?: boolean;
  readonly invocation?: Invocation;
  /** That of the draw that the user chose, which was in an earlier frame. */
  readonly fingerprint?: string;
  /** Otherwise the launch's pixel or vertex is only a wish. */
  readonly isLaunch?: boolean;
}

/** Starts shader sessions in the draws at which an application is held. No failure here stops the application. */
export class DrawDebugger {
  session: Session | undefined;
  private current: { readonly hold: Hold; readonly tried: Set<Stage> } | undefined;
  private searching = new AbortController();
  private readonly warnOnce: (text: string) => void;

  constructor(
    private readonly config: LaunchConfig,
    private readonly breakpoints: ApplicationBreakpoints,
    private readonly listener: SessionListener,
  ) {
    this.warnOnce = withoutRepeats(listener.warn);
  }

  leave(): void {
    this.session = undefined;
  }

  /** Ends a search of a draw's invocations. */
  cancel(): void {
    this.searching.abort();
  }

  /** Stops in the first stage of the draw in which a breakpoint is hit, of those not yet looked at. */
  async tryBreakpoints(hold: Hold): Promise<Halt | undefined> {
    const { program } = hold;
    if (!isAtDraw(hold) || !program || (this.config.context ?? contextNumber(hold)) !== contextNumber(hold))
      return undefined;
    const tried = this.triedAt(hold);
    for (const stage of this.breakpoints.stagesOf(program).filter((one) => !tried.has(one))) {
      tried.add(stage);
      try {
        const session = await this.open(hold, await this.targetAt(hold), stage);
        const stop = await session.startAtBreakpoint();
        if (stop) return this.adopt(hold, session);
      } catch (error) {
        if (error instanceof HostError && !hold.host.hasEnded) throw error;
        if (error instanceof NoInvocation || this.searching.signal.aborted || hold.host.hasEnded) continue;
        const { message } = toDebugError(error);
        if (error instanceof InstrumentationError) this.breakpoints.giveUpOn(program.stages[stage]!, message);
        this.warnOnce(`A draw with ${program.name} is passed over. ${message}`);
      } finally {
        this.listener.rebound?.(this.breakpoints.news());
      }
    }
    return undefined;
  }

  /** Stops in the draw whether or not it has a breakpoint; before it, if its shaders cannot be debugged. */
  async enter(hold: Hold, { stopOnEntry, invocation, fingerprint, isLaunch }: Entrance): Promise<Halt> {
    const { listener, config } = this;
    for (const stage of STAGES) this.triedAt(hold).add(stage);
    try {
      const target = await this.targetAt(hold);
      const { details, rasterizes } = target.draw as ApplicationDraw;
      if (fingerprint !== undefined && fingerprint !== details.fingerprint)
        listener.warn(
          'This draw has other arguments or uniforms than it had in the history: the application changes with each frame, and not with the clock.',
        );
      const [withBreakpoint] = this.breakpoints.stagesOf(hold.program!);
      const present = stagesIn(target.draw.stages).map(([name]) => name);
      const usual = present.at(rasterizes && config.invocation === undefined ? -1 : 0)!;
      const stage = invocation?.stage ?? config.stage ?? withBreakpoint ?? usual;
      const session = await this.open(hold, target, stage).catch(async (error: unknown) => {
        if (isLaunch || !(error instanceof NoInvocation)) throw error;
        return this.open(
          hold,
          await this.targetAt(hold, { ...config, pixel: undefined, invocation: undefined }),
          stage,
        );
      });
      await (invocation ? session.startAt(invocation) : session.start(stopOnEntry || !withBreakpoint));
      return this.adopt(hold, session);
    } catch (error) {
      if (error instanceof HostError) throw error;
      listener.warn(`${toDebugError(error).message} The application is stopped before ${describeHold(hold)}.`);
      this.leave();
      return callStop('step');
    }
  }

  /** A breakpoint in a file that was not known before makes the shader read differently. */
  async updateBreakpoints(): Promise<BindResult[]> {
    const { session, current } = this;
    const { stage, marked } = session!.stage;
    if (current!.hold.program!.stages[stage]!.marked !== marked) await session!.reload();
    return this.bind(current!.hold, session!);
  }

  /** Goes to the same place in the shader as it now is, if it has changed. */
  async refresh(): Promise<void> {
    const { session, current } = this;
    const { stages, replayText } = current!.hold.program!;
    const { stage, marked, draw } = session!.stage;
    const isSame = STAGES.every((one) => draw.stages[one]?.text === replayText[one]);
    if (isSame && stages[stage]!.marked === marked) return;
    await session!.reload();
    await this.bind(current!.hold, session!);
  }

  private triedAt(hold: Hold): Set<Stage> {
    if (this.current?.hold !== hold) this.current = { hold, tried: new Set() };
    return this.current.tried;
  }

  private targetAt(hold: Hold, config = this.config): Promise<Target> {
    return targetAt(hold, config, this.warnOnce);
  }

  private async open(hold: Hold, target: Target, stage: Stage): Promise<Session> {
    const { signal } = (this.searching = new AbortController());
    const session = await Session.open(target, { ...this.listener, signal, rebound: undefined }, stage);
    await this.bind(hold, session);
    return session;
  }

  private async bind({ program }: Hold, session: Session): Promise<BindResult[]> {
    const groups = this.breakpoints
      .groupsFor(program!)
      .map(([group, requests]) => session.breakpoints.replace(group, requests));
    const results = (await Promise.all(groups)).flat();
    this.breakpoints.noteResults(program!.stages[session.stage.stage]!, results);
    return results;
  }

  private adopt({ program }: Hold, session: Session): Halt {
    const { draw, stage } = session.stage;
    this.session = session;
    // It is no longer a search that a pause could end.
    this.searching = new AbortController();
    for (const caveat of caveatsOf(draw, stage)) this.warnOnce(caveat);
    for (const { snippet, changes } of program!.stages[stage]!.inclusions) {
      if (changes > 0)
        this.warnOnce(
          `The application's shader differs from ${displayPath(snippet.file.path)} in places, which are shown in a read-only source.`,
        );
    }
    return session.stop;
  }
}
