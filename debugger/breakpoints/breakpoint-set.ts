import type { Site } from '../../glsl-instrument/sites.js';
import { HostError, toDebugError } from '../errors.js';
import type { StageReplayer } from '../stage-replayer.js';
import { bindBreakpoint, type Breakpoint, type BreakpointRequest } from './breakpoint.js';

export type BindResult = Breakpoint | (BreakpointRequest & { readonly problem: string });

/** What an editor is told of a breakpoint. One that is pending may yet be set, in another shader of an application. */
export type Placement = BreakpointRequest &
  ({ readonly sites: readonly Site[] } | { readonly problem: string; readonly isPending?: boolean });

/** The breakpoints of a session, in groups that are replaced whole: one for each file, and one for each other kind. */
export class BreakpointSet {
  private readonly groups = new Map<
    string,
    { requests: readonly BreakpointRequest[]; results: Promise<BindResult[]> }
  >();

  constructor(private stage: StageReplayer) {}

  replace(group: string, requests: readonly BreakpointRequest[]): Promise<BindResult[]> {
    const results = Promise.all(
      requests.map((request) =>
        bindBreakpoint(this.stage, request).catch((error: unknown) => {
          if (error instanceof HostError) throw error;
          return { ...request, problem: toDebugError(error).message };
        }),
      ),
    );
    this.groups.set(group, { requests, results });
    return results;
  }

  /** Sets them all again, in another stage or another version of the shader. */
  async moveTo(stage: StageReplayer): Promise<BindResult[]> {
    this.stage = stage;
    return (await Promise.all([...this.groups].map(([group, { requests }]) => this.replace(group, requests)))).flat();
  }

  /** Those that could be set. */
  async bound(): Promise<Breakpoint[]> {
    return (await Promise.all([...this.groups.values()].map(({ results }) => results)))
      .flat()
      .filter((result) => 'events' in result);
  }
}
