import type { DebugProtocol } from '@vscode/debugprotocol';
import type { BreakpointRequest, BreakpointTarget } from '../debugger/breakpoints/breakpoint.js';
import type { Placement } from '../debugger/breakpoints/breakpoint-set.js';
import { inclusionsOf, sitesIn } from '../debugger/breakpoints/locate.js';
import type { Value } from '../debugger/run/value.js';
import type { Session } from '../debugger/session.js';
import { startOf } from '../glsl/source.js';
import type { Coordinates } from './coordinates.js';
import { EXCEPTION_FILTERS } from './capabilities.js';
import type { Debuggee } from '../debugger/debuggee.js';

type Options = Pick<BreakpointRequest, 'condition' | 'hitCondition' | 'logMessage'>;
type Answer = Promise<{ breakpoints: DebugProtocol.Breakpoint[] }>;

/** Translates breakpoint requests, and keeps those that come before the shader has been read. */
export class BreakpointRequests {
  private readonly early = new Map<string, BreakpointRequest[]>();
  private readonly dataTargets = new Map<string, BreakpointTarget>();
  private lastId = 0;

  /** @param debuggee Gives undefined until a launch has been asked for, and after one has failed. */
  constructor(
    private readonly coordinates: Coordinates,
    private readonly debuggee: () => Promise<Debuggee | undefined>,
  ) {}

  setSource({ source, breakpoints, lines = [] }: DebugProtocol.SetBreakpointsArguments): Answer {
    const wanted = breakpoints ?? lines.map((line) => ({ line }));
    return this.replace(`file ${this.coordinates.pathOf(source)}`, wanted, (breakpoint) => ({
      kind: 'source',
      ...this.coordinates.position(source, breakpoint),
    }));
  }

  setFunctions({ breakpoints }: DebugProtocol.SetFunctionBreakpointsArguments): Answer {
    return this.replace('functions', breakpoints, ({ name }) => ({ kind: 'function', name }));
  }

  async setData({ breakpoints }: DebugProtocol.SetDataBreakpointsArguments): Answer {
    const known = breakpoints.filter(({ dataId }) => this.dataTargets.has(dataId));
    const results = (await this.replace('data', known, ({ dataId }) => this.dataTargets.get(dataId)!)).breakpoints;
    const stale = { verified: false, message: 'This variable belongs to an earlier run.' };
    return { breakpoints: breakpoints.map((breakpoint) => results[known.indexOf(breakpoint)] ?? stale) };
  }

  setExceptions({ filters = [] }: DebugProtocol.SetExceptionBreakpointsArguments): Answer {
    const wanted = EXCEPTION_FILTERS.filter(({ filter }) => filters.includes(filter)).sort(
      (a, b) => filters.indexOf(a.filter) - filters.indexOf(b.filter),
    );
    return this.replace('exceptions', wanted, ({ filter }) =>
      filter === 'glError' ? { kind: filter } : { kind: 'fault', fault: filter },
    );
  }

  dataInfo(value: Value, session: Session): DebugProtocol.DataBreakpointInfoResponse['body'] {
    const { variable } = value.slots;
    if (!session.stage.stepper.tracks(variable) || variable.isConst) {
      return { dataId: null, description: `${value.path} is never written by the shader.` };
    }
    const dataId = `${process.pid}:${this.dataTargets.size}:${value.path}`;
    this.dataTargets.set(dataId, { kind: 'data', watched: value.slots, name: value.path });
    return { dataId, description: value.path, accessTypes: ['write'], canPersist: false };
  }

  async locations({
    source,
    line,
    endLine = line,
    column,
    endColumn,
  }: DebugProtocol.BreakpointLocationsArguments): Promise<DebugProtocol.BreakpointLocationsResponse['body']> {
    const marked = (await this.debuggee())?.session?.stage.marked;
    const from = this.coordinates.position(source, { line, column });
    const to = this.coordinates.position(source, { line: endLine, column: endColumn });
    const sites = marked ? inclusionsOf(marked.shader, from.path).flatMap((file) => sitesIn(marked, file)) : [];
    const spans = sites
      .map(({ origin }) => origin.span)
      .filter((span) => {
        const start = startOf(span);
        const isAfterFrom = start.line > from.line || (start.line === from.line && start.column >= (from.column ?? 0));
        return (
          isAfterFrom && (start.line < to.line || (start.line === to.line && start.column <= (to.column ?? Infinity)))
        );
      });
    return { breakpoints: [...new Map(spans.map((span) => [span.start, this.coordinates.range(span)])).values()] };
  }

  /** Sets the early breakpoints. The client has yet to be told the results. */
  async bindEarly(debuggee: Debuggee): Promise<Placement[]> {
    const results = await Promise.all(
      [...this.early].map(([group, requests]) => debuggee.setBreakpoints(group, requests)),
    );
    this.early.clear();
    return results.flat();
  }

  private async replace<Wanted extends object>(
    group: string,
    wanted: readonly (Wanted & Options)[],
    targetOf: (breakpoint: Wanted) => BreakpointTarget,
  ): Answer {
    const requests = wanted.map((breakpoint): BreakpointRequest => {
      const { condition, hitCondition, logMessage } = breakpoint;
      return {
        id: ++this.lastId,
        target: targetOf(breakpoint),
        condition,
        hitCondition,
        logMessage: logMessage || undefined,
      };
    });
    this.early.set(group, requests);
    const debuggee = await this.debuggee();
    if (!debuggee) return { breakpoints: requests.map(({ id }) => ({ id, verified: false, reason: 'pending' })) };
    this.early.delete(group);
    return { breakpoints: (await debuggee.setBreakpoints(group, requests)).map((result) => this.describe(result)) };
  }

  describe(result: Placement): DebugProtocol.Breakpoint {
    const { id, target } = result;
    if ('problem' in result)
      return { id, verified: false, reason: result.isPending ? 'pending' : 'failed', message: result.problem };
    const span = result.sites.at(0)?.origin.span;
    if (!span) return { id, verified: true };
    const { line, column } = this.coordinates.range(span);
    const isInline = target.kind === 'source' && target.column !== undefined;
    return { id, verified: true, source: this.coordinates.source(span.file.path), line, ...(isInline && { column }) };
  }
}
