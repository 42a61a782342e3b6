import { basename } from 'node:path';
import { DebugSession, Event, Response } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { locatePosition } from '../debugger/breakpoints/locate.js';
import { describeInvocation } from '../debugger/draw.js';
import { DebugError, HostError, toDebugError } from '../debugger/errors.js';
import { stepInTargets } from '../debugger/run/stepping.js';
import type { Session, Stop } from '../debugger/session.js';
import { textOf } from '../glsl/source.js';
import type { Site } from '../glsl-instrument/sites.js';
import { BreakpointRequests } from './breakpoints.js';
import { CAPABILITIES } from './capabilities.js';
import { Coordinates } from './coordinates.js';
import { Handles } from './handles.js';
import { Inspection } from './inspection.js';
import { launch, type Launch } from './launch.js';

const THREAD_ID = 1;
/** The check against the plain shader waits this long after a stop, so that the stop's own requests go first. */
const QUIET_MS = 1_000;

/** Takes a request's arguments, and gives its response's body. */
type Handler = (args: never) => object | void | Promise<object | void>;
type Move = (session: Session) => Promise<Stop | undefined>;

/** Translates the Debug Adapter Protocol to a session. It decides nothing. */
export class Adapter extends DebugSession {
  private coordinates = new Coordinates();
  private inspection = new Inspection(this.coordinates);
  private breakpoints = this.newBreakpoints();
  private readonly gotoTargets = new Handles<readonly Site[]>();
  private readonly closing = new AbortController();
  private showsProgress = false;
  private launching: Promise<Launch> | undefined;
  private onConfigured!: () => void;
  private readonly configured = new Promise<void>((resolve) => (this.onConfigured = resolve));
  private moves = Promise.resolve();
  private threadName = 'shader';
  private quietTimer: NodeJS.Timeout | undefined;
  private hasTerminated = false;

  private readonly handlers: Readonly<Record<string, Handler>> = {
    initialize: (args: DebugProtocol.InitializeRequestArguments) => this.initialize(args),
    launch: (args: DebugProtocol.LaunchRequestArguments) => this.launch(args),
    configurationDone: () => this.onConfigured(),
    disconnect: () => this.close().then(() => void setImmediate(() => this.shutdown())),
    threads: () => ({ threads: [{ id: THREAD_ID, name: this.threadName }] }),

    setBreakpoints: (args: DebugProtocol.SetBreakpointsArguments) => this.breakpoints.setSource(args),
    setFunctionBreakpoints: (args: DebugProtocol.SetFunctionBreakpointsArguments) =>
      this.breakpoints.setFunctions(args),
    setDataBreakpoints: (args: DebugProtocol.SetDataBreakpointsArguments) => this.breakpoints.setData(args),
    setExceptionBreakpoints: () => undefined,
    breakpointLocations: (args: DebugProtocol.BreakpointLocationsArguments) => this.breakpoints.locations(args),
    dataBreakpointInfo: (args: DebugProtocol.DataBreakpointInfoArguments) => this.dataBreakpointInfo(args),

    continue: () => this.move((session) => session.continue(), { allThreadsContinued: true }),
    next: () => this.move((session) => session.stepOver()),
    stepIn: ({ targetId }: DebugProtocol.StepInArguments) =>
      this.move((session) => session.stepInto(session.stage.marked.calls[(targetId ?? 0) - 1])),
    stepOut: () => this.move((session) => session.stepOut()),
    stepBack: () => this.move((session) => session.stepBack()),
    reverseContinue: () => this.move((session) => session.reverseContinue()),
    restartFrame: ({ frameId }: DebugProtocol.RestartFrameArguments) =>
      this.restartFrame(this.inspection.frameIndex(frameId)),
    goto: ({ targetId }: DebugProtocol.GotoArguments) => this.goTo(this.gotoTargets.get(targetId)),
    pause: async () => (await this.session()).pause(),
    stepInTargets: () => this.stepInTargets(),
    gotoTargets: (args: DebugProtocol.GotoTargetsArguments) => this.findGotoTargets(args),

    stackTrace: (args: DebugProtocol.StackTraceArguments) => this.inspection.stackTrace(args),
    scopes: (args: DebugProtocol.ScopesArguments) => this.inspection.scopes(args),
    variables: (args: DebugProtocol.VariablesArguments) => this.inspection.variables(args),
    evaluate: (args: DebugProtocol.EvaluateArguments) => this.inspection.evaluate(args),
    exceptionInfo: async () => ({
      exceptionId: 'loopLimit',
      breakMode: 'always',
      description: (await this.session()).stop.description,
    }),
  };

  override shutdown(): void {
    void this.close().then(() => process.stdout.write('', () => process.exit(0)));
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const response: DebugProtocol.Response = new Response(request);
    const handle = async (): Promise<object | void> => {
      if (!Object.hasOwn(this.handlers, request.command))
        throw new DebugError(`Shadertap has no "${request.command}" request.`);
      return this.handlers[request.command]((request.arguments ?? {}) as never);
    };
    handle().then(
      (body) => this.sendResponse(Object.assign(response, { body })),
      (thrown: unknown) => {
        const { message, place } = toDebugError(thrown);
        const variables = place && { path: place.path, line: String(place.line) };
        const error = { id: 1, format: message, showUser: request.command === 'launch', variables };
        this.sendResponse(Object.assign(response, { success: false, message, body: { error } }));
      },
    );
  }

  private initialize(args: DebugProtocol.InitializeRequestArguments): DebugProtocol.Capabilities {
    this.coordinates = new Coordinates(args);
    this.inspection = new Inspection(this.coordinates);
    this.breakpoints = this.newBreakpoints();
    this.showsProgress = args.supportsProgressReporting === true;
    setImmediate(() => this.emitEvent('initialized'));
    return CAPABILITIES;
  }

  private newBreakpoints(): BreakpointRequests {
    return new BreakpointRequests(this.coordinates, () => this.session().catch(() => undefined));
  }

  private async launch(args: DebugProtocol.LaunchRequestArguments): Promise<void> {
    if (this.launching) throw new DebugError('This adapter has already launched a shader.');
    const { coordinates, showsProgress } = this;
    const client = { coordinates, showsProgress, send: this.emitEvent.bind(this), fail: this.fail.bind(this) };
    this.launching = launch(args, client, this.closing.signal);
    const { session, start } = await this.launching.catch((error: unknown) => {
      this.closing.abort();
      throw error;
    });
    for (const breakpoint of await this.breakpoints.bindEarly(session))
      this.emitEvent('breakpoint', { reason: 'changed', breakpoint });
    this.moves = this.configured
      .then(() => new Promise(setImmediate))
      .then(start)
      .then((stop) => this.report(session, stop))
      .catch((error: unknown) => this.fail(toDebugError(error)));
  }

  private async session(): Promise<Session> {
    if (!this.launching) throw new DebugError('Nothing has been launched.');
    return (await this.launching).session;
  }

  /** Answers at once; the stop follows as an event. */
  private async move(move: Move, body?: object): Promise<object | undefined> {
    const session = await this.session();
    clearTimeout(this.quietTimer);
    this.moves = this.moves
      .then(async () => {
        await new Promise(setImmediate);
        try {
          this.report(session, await move(session));
        } catch (thrown) {
          const error = toDebugError(thrown);
          if (error instanceof HostError) return this.fail(error);
          this.emitEvent('output', { category: 'important', output: `${error.message}\n` });
          this.report(session, session.stop);
        }
      })
      .catch((error: unknown) => this.fail(toDebugError(error)));
    return body;
  }

  private restartFrame(frame: number): ReturnType<Handler> {
    return this.move((session) => session.restartFrame(frame));
  }

  private goTo(sites: readonly Site[]): ReturnType<Handler> {
    return this.move((session) => session.goTo(sites));
  }

  private report(session: Session, stop: Stop | undefined): void {
    if (!stop) return this.terminate(0);
    const { reason, description, breakpoints } = stop;
    const { marked } = session.stage;
    this.threadName = `${basename(marked.shader.source.files[0].path)}, ${describeInvocation(session.run.invocation)}`;
    this.inspection.show(stop);
    if (reason === 'exception') this.emitEvent('output', { category: 'stderr', output: `${description}\n` });
    const text = reason === 'exception' ? description : undefined;
    this.emitEvent('stopped', {
      reason,
      description,
      text,
      threadId: THREAD_ID,
      allThreadsStopped: true,
      hitBreakpointIds: breakpoints.map(({ id }) => id),
    });
    // A failure of the host reaches the client by its own way.
    this.quietTimer = setTimeout(() => void session.checkAgainstPlain().catch(() => undefined), QUIET_MS);
  }

  private async stepInTargets(): Promise<DebugProtocol.StepInTargetsResponse['body']> {
    const { run, stop } = await this.session();
    const targets = stepInTargets(run, stop.moment).map(({ id, call: { span, callee } }) => {
      const text = textOf(span!).replace(/\s+/g, ' ');
      return {
        id: id + 1,
        label: text.includes(callee.name) ? text : `${callee.name} in ${text}`,
        ...this.coordinates.range(span!),
      };
    });
    return { targets };
  }

  private async findGotoTargets(
    args: DebugProtocol.GotoTargetsArguments,
  ): Promise<DebugProtocol.GotoTargetsResponse['body']> {
    const sites = locatePosition(
      (await this.session()).stage,
      this.coordinates.position(args.source, { line: args.line }),
    );
    const range = this.coordinates.range(sites[0].origin.span);
    return { targets: [{ id: this.gotoTargets.add(sites), label: `line ${range.line}`, ...range }] };
  }

  private async dataBreakpointInfo(args: DebugProtocol.DataBreakpointInfoArguments): Promise<object> {
    return this.breakpoints.dataInfo(await this.inspection.valueNamed(args), await this.session());
  }

  private fail(error: DebugError): void {
    if (!this.hasTerminated && !this.closing.signal.aborted)
      this.emitEvent('output', { category: 'important', output: `${error.message}\n` });
    this.terminate(1);
  }

  private terminate(exitCode: number): void {
    if (this.hasTerminated) return;
    this.hasTerminated = true;
    this.emitEvent('exited', { exitCode });
    this.emitEvent('terminated');
    void this.close();
  }

  private async close(): Promise<void> {
    clearTimeout(this.quietTimer);
    this.closing.abort();
    await this.session().then(
      ({ stage }) => stage.draw.host.close(),
      () => undefined,
    );
  }

  private emitEvent(event: string, body?: object): void {
    this.sendEvent(new Event(event, body));
  }
}

export function serveDap(): void {
  new Adapter().start(process.stdin, process.stdout);
}
