import { DebugSession, Event, Response } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { DebugError, toDebugError } from '../debugger/errors.js';
import { BreakpointRequests } from './breakpoints.js';
import { captureRequests } from './capture-requests.js';
import { CAPABILITIES } from './capabilities.js';
import { THREAD_ID, type Conductor } from './conductor.js';
import { Coordinates } from './coordinates.js';
import { Inspection } from './inspection.js';
import { launch, type Client } from './launch.js';
import { runRequests, type Handlers } from './run-requests.js';
import { applicationRequests } from './application-requests.js';
import { sessionOf } from '../debugger/debuggee.js';

/** Translates the Debug Adapter Protocol to a session. It decides nothing. */
class Adapter extends DebugSession {
  private readonly coordinates = new Coordinates();
  private readonly inspection = new Inspection(this.coordinates);
  private readonly breakpoints = new BreakpointRequests(this.coordinates, () =>
    this.conductor().then(
      ({ debuggee }) => debuggee,
      () => undefined,
    ),
  );
  private readonly closing = new AbortController();
  private showsProgress = false;
  private launching: Promise<Conductor> | undefined;
  private launched: Conductor | undefined;
  private onConfigured!: () => void;
  private readonly configured = new Promise<void>((resolve) => (this.onConfigured = resolve));
  private hasTerminated = false;
  private closed: Promise<void> | undefined;

  private readonly handlers: Handlers = {
    initialize: (args: DebugProtocol.InitializeRequestArguments) => this.initialize(args),
    launch: (args: DebugProtocol.LaunchRequestArguments) => this.launch('launch', args),
    attach: (args: DebugProtocol.AttachRequestArguments) => this.launch('attach', args),
    configurationDone: () => this.onConfigured(),
    disconnect: ({ terminateDebuggee }: DebugProtocol.DisconnectArguments) => {
      // VS Code keeps a stop that was never left, and would give its reason for the first stop after a restart.
      if (!this.hasTerminated) this.launched?.announceMove();
      return this.close(terminateDebuggee === false).then(() => void setImmediate(() => this.shutdown()));
    },
    threads: () => ({ threads: [{ id: THREAD_ID, name: this.launched?.threadName ?? 'shader' }] }),

    setBreakpoints: (args: DebugProtocol.SetBreakpointsArguments) => this.breakpoints.setSource(args),
    setFunctionBreakpoints: (args: DebugProtocol.SetFunctionBreakpointsArguments) =>
      this.breakpoints.setFunctions(args),
    setDataBreakpoints: (args: DebugProtocol.SetDataBreakpointsArguments) => this.breakpoints.setData(args),
    setExceptionBreakpoints: (args: DebugProtocol.SetExceptionBreakpointsArguments) =>
      this.breakpoints.setExceptions(args),
    breakpointLocations: (args: DebugProtocol.BreakpointLocationsArguments) => this.breakpoints.locations(args),
    dataBreakpointInfo: async (args: DebugProtocol.DataBreakpointInfoArguments) =>
      this.breakpoints.dataInfo(await this.inspection.valueNamed(args), sessionOf((await this.conductor()).debuggee)),

    ...runRequests(() => this.conductor(), this.inspection, this.coordinates),
    ...applicationRequests(() => this.conductor(), this.coordinates),
    ...captureRequests(() => this.conductor()),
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
        const error = { id: 1, format: message, showUser: /^(launch|attach)$/.test(request.command), variables };
        this.sendResponse(Object.assign(response, { success: false, message, body: { error } }));
      },
    );
  }

  private initialize(args: DebugProtocol.InitializeRequestArguments): DebugProtocol.Capabilities {
    this.coordinates.adopt(args);
    this.showsProgress = args.supportsProgressReporting === true;
    setImmediate(() => this.emitEvent('initialized'));
    return CAPABILITIES;
  }

  private async launch(request: 'launch' | 'attach', args: object): Promise<void> {
    if (this.launching) throw new DebugError('This adapter has already been launched.');
    const { coordinates, showsProgress, inspection, breakpoints } = this;
    const rebound: Client['rebound'] = (results) => {
      for (const result of results)
        this.emitEvent('breakpoint', { reason: 'changed', breakpoint: breakpoints.describe(result) });
    };
    const client = {
      coordinates,
      showsProgress,
      inspection,
      rebound,
      send: this.emitEvent.bind(this),
      end: this.end.bind(this),
    };
    this.launching = launch(request, args, client, this.closing.signal);
    this.launched = await this.launching.catch((error: unknown) => {
      this.closing.abort();
      throw error;
    });
    rebound(await breakpoints.bindEarly(this.launched.debuggee));
    this.launched.start(this.configured);
  }

  private async conductor(): Promise<Conductor> {
    if (!this.launching) throw new DebugError('Nothing has been launched.');
    return this.launching;
  }

  private end(error?: DebugError, exitCode = error ? 1 : 0): void {
    if (this.hasTerminated) return;
    this.hasTerminated = true;
    if (error && !this.closing.signal.aborted)
      this.emitEvent('output', { category: 'important', output: `${error.message}\n` });
    this.emitEvent('exited', { exitCode });
    this.emitEvent('terminated');
    void this.close();
  }

  /** Only the first call counts. */
  private close(keepsRunning = false): Promise<void> {
    this.closing.abort();
    return (this.closed ??= this.conductor().then(
      (conductor) => {
        conductor.close();
        return conductor.debuggee.close(keepsRunning);
      },
      () => undefined,
    ));
  }

  private emitEvent(event: string, body?: object): void {
    this.sendEvent(new Event(event, body));
  }
}

export function serveDap(): void {
  new Adapter().start(process.stdin, process.stdout);
}
