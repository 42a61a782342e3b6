import { dirname } from 'node:path';
import type { HoldEvent, Plan } from '../../host-agent/application-protocol.js';
import { decodeMessage } from '../../host-agent/protocol.js';
import { DebugError, HostError, toDebugError } from '../errors.js';
import { listenForPages } from '../hosts/attach-runtime.js';
import { isInside } from '../hosts/file-server.js';
import { Host, type Wire } from '../hosts/host.js';
import { startExecutable } from '../hosts/native-runtime.js';
import { startScript } from '../hosts/node-runtime.js';
import { startPage } from '../hosts/page-runtime.js';
import type { Realm, Runtime, RuntimeListener, RuntimeOptions } from '../hosts/runtime.js';
import { startTrace } from '../hosts/trace-runtime.js';
import type { LaunchConfig } from '../launch-config.js';
import { programKind } from '../program-kind.js';
import { Workspace } from '../sources/workspace.js';
import { CallSites } from './call-sites.js';
import type { Hold, Place } from './hold.js';
import { Program, ShaderTexts } from './program.js';
import type { ShaderText } from './shader-text.js';

/** How often a pilot hears that nothing is happening. */
const TICK_MS = 250;
const NO_WEBGL_MS = 3_000;

const STARTERS = { page: startPage, script: startScript, executable: startExecutable, trace: startTrace };

export const LOST_CONTEXT = 'The WebGL context was lost: the GPU was reset, or the application gave it up.';

export interface ApplicationListener extends Pick<RuntimeListener, 'output'> {
  inform(text: string): void;
  warn(text: string): void;
  /** The outcome of giving saved files to the application. */
  edited?(error: DebugError | undefined): void;
  newSource?(text: ShaderText): void;
}

/** Nothing has been held for a while. */
export interface Silence {
  readonly seconds: number;
  /** A realm that has just answered a knock, which shows that it is idle and not busy. None if there is no realm. */
  readonly hold?: Hold;
}

/** Steers the application to some end. Where a method gives undefined, the application goes on. */
export interface Pilot<Result> {
  plan(place: Place): Plan;
  /** Sees every hold. */
  arrive(hold: Hold): Promise<Result | undefined>;
  /** For work that the application need not wait for. */
  released?(): Promise<void>;
  /** While this is false, no realm is disturbed to find out whether it is idle. */
  mindsSilence(): boolean;
  silent(silence: Silence): Promise<Result | undefined>;
  ended(exitCode: number): Promise<Result | undefined>;
}

type Happening = { readonly hold: Hold } | { readonly exitCode: number; readonly error?: DebugError };

/** A user's program, running with our agent in it. At most one of its realms is being looked at; others wait their turn. */
export class Application {
  readonly texts: ShaderTexts;
  readonly callSites: CallSites;
  /** The hold that is being looked at. */
  hold: Hold | undefined;
  /** Milliseconds by which its clock moves on when it next goes on. */
  advance = 0;
  private runtime!: Runtime;
  private readonly realms = new Map<Realm, Place>();
  /** Of an earlier run. A page that is being left may still answer a knock, and must not be counted as new. */
  private readonly formerRealms = new WeakMap<Realm, Place>();
  private readonly happenings: Happening[] = [];
  private wake = (): void => undefined;
  private counts = { realms: 0, contexts: 0 };
  /** Undefined while it loads. */
  private silentSince: number | undefined;
  private hasNoticedNoWebGl = false;
  private pilot: Pick<Pilot<unknown>, 'plan'> | undefined;

  private constructor(
    readonly config: LaunchConfig,
    private readonly listener: ApplicationListener,
  ) {
    const roots = sourceRoots(config);
    this.texts = new ShaderTexts(new Workspace(roots), (text) => listener.newSource?.(text));
    this.callSites = new CallSites(roots, (url) => this.runtime.fileAt(url));
  }

  static async start(
    config: LaunchConfig,
    listener: ApplicationListener,
    options: RuntimeOptions = {},
  ): Promise<Application> {
    const application = new Application(config, listener);
    const events = application.runtimeListener();
    if (config.attach) application.runtime = await listenForPages(config.attach, events, listener.inform);
    else application.runtime = await STARTERS[programKind(config) as keyof typeof STARTERS](config, events, options);
    return application;
  }

  get places(): Place[] {
    return [...this.realms.values()];
  }

  get programs(): Program[] {
    return this.places.flatMap(({ programs }) => [...programs.values()]);
  }

  get hasHadRealms(): boolean {
    return this.counts.realms > 0;
  }

  get isTrace(): boolean {
    return programKind(this.config) === 'trace';
  }

  get canRerun(): boolean {
    return this.runtime.rerun !== undefined;
  }

  /** Lets it go on until the pilot has what it wants. It is then still held, unless it has ended. */
  async run<Result>(pilot: Pilot<Result>): Promise<Result> {
    this.pilot = pilot;
    this.silentSince &&= performance.now();
    try {
      await this.release();
      this.replan();
      for (;;) {
        const result = await this.take(await this.next(), pilot).catch((error: unknown) => this.survive(error));
        if (result !== undefined) return result;
        await this.release();
        await pilot.released?.();
      }
    } finally {
      this.pilot = undefined;
    }
  }

  /** Brings in each running realm whose plan is out of date. With `all`, every one. */
  replan(all = false): void {
    for (const place of this.places) {
      const isStale = all || (this.pilot && place.plan !== JSON.stringify(this.pilot.plan(place)));
      if (isStale && place !== this.hold?.place) place.realm.knock();
    }
  }

  /** Gives the held realm's programs what the user's files now say. Returns the first failure. */
  async sync({ place, host }: Hold): Promise<DebugError | undefined> {
    let failure: DebugError | undefined;
    for (const program of place.programs.values()) {
      try {
        const warning = await program.sync(host);
        if (warning) this.listener.warn(warning);
      } catch (error) {
        if (error instanceof HostError) throw error;
        failure ??= toDebugError(error);
      }
    }
    return failure;
  }

  async rerun(): Promise<void> {
    if (!this.runtime.rerun) throw new DebugError('Shadertap did not open this page. Reload it in its browser.');
    // A page that is held cannot be left.
    await this.release();
    this.forgetRun();
    this.happenings.splice(0, Infinity, ...this.happenings.filter((happening) => 'hold' in happening));
    await this.runtime.rerun();
  }

  async close(keepsRunning = false): Promise<void> {
    this.happen({ exitCode: 0, error: new HostError('The debug run has ended.') }, true);
    await this.runtime.close(keepsRunning);
  }

  private async take<Result>(happening: Happening | undefined, pilot: Pilot<Result>): Promise<Result | undefined> {
    // Nothing holds an application that runs free, however much it draws. So a pause must not take that time for silence.
    if (this.hasHadRealms && !pilot.mindsSilence()) this.silentSince &&= performance.now();
    const seconds = this.silentSince === undefined ? 0 : (performance.now() - this.silentSince) / 1000;
    if (!happening) {
      if (!this.hasHadRealms && seconds * 1000 > NO_WEBGL_MS) this.noticeNoWebGl();
      if (!pilot.mindsSilence()) return undefined;
      this.replan(true);
      return this.realms.size === 0 ? pilot.silent({ seconds }) : undefined;
    }
    if ('exitCode' in happening) {
      if (happening.error) throw happening.error;
      return pilot.ended(happening.exitCode);
    }
    const { hold } = happening;
    const { at, cause } = hold.event;
    if (hold.host.hasEnded) return undefined;
    this.hold = hold;
    if (hold.place.isGone) return undefined;
    await this.runtime.attend?.(hold.place.realm, hold.event, hold.host);
    if (at === 'lost') this.listener.warn(LOST_CONTEXT);
    if (at === 'notice') this.listener.warn(cause!);
    const failure = await this.sync(hold);
    if (failure) this.listener.edited?.(failure);
    const result = await pilot.arrive(hold);
    if (at !== 'knock') this.silentSince &&= performance.now();
    return result === undefined && at === 'knock' && pilot.mindsSilence() ? pilot.silent({ seconds, hold }) : result;
  }

  /** A realm can vanish, or lose its context, at any moment. The application as a whole goes on. */
  private survive(error: unknown): undefined {
    if (!(error instanceof HostError) || !this.hold?.host.hasEnded) throw error;
    return undefined;
  }

  /** Undefined after a tick with nothing. */
  private async next(): Promise<Happening | undefined> {
    if (this.happenings.length === 0) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, TICK_MS);
        this.wake = () => resolve(clearTimeout(timer));
      });
    }
    return this.happenings.shift();
  }

  private async release(): Promise<void> {
    const { hold, pilot, advance } = this;
    this.hold = undefined;
    if (!hold || !pilot) return;
    const plan = pilot.plan(hold.place);
    hold.place.plan = JSON.stringify(plan);
    this.advance = 0;
    // It may end at once, before its answer has left it.
    await hold.host.resume({ plan, advance });
  }

  private happen(happening: Happening, isUrgent = false): void {
    this.happenings[isUrgent ? 'unshift' : 'push'](happening);
    this.wake();
  }

  private noticeNoWebGl(): void {
    if (this.hasNoticedNoWebGl || this.config.attach || this.isTrace) return;
    this.hasNoticedNoWebGl = true;
    this.listener.warn(`${noWebGl(this.config)} Shadertap goes on waiting for one.`);
  }

  private forgetRun(): void {
    for (const place of this.places) {
      place.isGone = true;
      this.formerRealms.set(place.realm, place);
    }
    this.realms.clear();
    this.counts = { realms: 0, contexts: 0 };
    this.silentSince = programKind(this.config) === 'page' ? undefined : performance.now();
  }

  private runtimeListener(): RuntimeListener {
    const { listener } = this;
    this.forgetRun();
    return {
      output: listener.output,
      held: (realm, event, wire) => this.happen({ hold: this.holdOf(realm, decodeMessage<HoldEvent>(event), wire) }),
      gone: (realm) => {
        const place = this.realms.get(realm);
        if (place) place.isGone = true;
        this.realms.delete(realm);
      },
      loaded: () => (this.silentSince = performance.now()),
      navigated: (url) => {
        this.forgetRun();
        listener.inform(
          `The page was reloaded, or left for another: ${this.runtime.fileAt(url) ?? url}. Frames count from 0 again.`,
        );
      },
      ended: (exitCode, error) => this.happen({ exitCode, error }),
    };
  }

  private holdOf(realm: Realm, event: HoldEvent, wire: Wire): Hold {
    const place: Place = this.realms.get(realm) ??
      this.formerRealms.get(realm) ?? {
        realm,
        number: this.counts.realms++,
        programs: new Map(),
        contexts: new Map(),
        isGone: false,
      };
    if (!place.isGone) this.realms.set(realm, place);
    place.plan = undefined;
    const { context, program: id, newProgram } = event;
    // Libraries make contexts only to see what they can do, so one is counted when it draws.
    if (newProgram && context !== undefined && !place.contexts.has(context))
      place.contexts.set(context, this.counts.contexts++);
    if (newProgram) place.programs.set(id!, new Program(id!, newProgram, this.texts));
    const host = new Host(wire, {
      died: `While it was held, ${realm.name} was reloaded, closed or let go.`,
      lost: LOST_CONTEXT,
      closed: 'The application has gone on from there.',
    });
    return { place, event, host, program: id === undefined ? undefined : place.programs.get(id) };
  }
}

export function noWebGl(config: LaunchConfig): string {
  if (programKind(config) === 'trace') return 'The trace has no calls.';
  if (programKind(config) === 'executable')
    return 'The program has made no OpenGL or OpenGL ES context through GLX or EGL.';
  return programKind(config) === 'script'
    ? 'The script has made no WebGL context with headless-gl, the package "gl".'
    : 'The page has loaded, but has made no WebGL context.';
}

/** Follows a complaint about an application that may only be slow. */
export function waitedFor({ timeout }: LaunchConfig): string {
  return `Shadertap waited ${timeout} s. If it needs longer, raise "timeout".`;
}

/** Where the user's sources are looked for. */
function sourceRoots(config: LaunchConfig): string[] {
  const { program, webRoot, includePaths, resolvePath } = config;
  const root = resolvePath(webRoot ?? '.');
  // An installed program's folder has no sources, and may be huge.
  const isApart =
    config.attach || /^https?:/i.test(program) || /^\/(usr\/)?(local\/)?s?bin\//.test(resolvePath(program));
  const folder = isApart ? root : dirname(resolvePath(program));
  return [
    ...new Set([
      folder,
      ...(webRoot !== undefined || isInside(root, folder) ? [root] : []),
      ...includePaths.map(resolvePath),
    ]),
  ];
}
