import { HostError, toDebugError } from '../errors.js';
import type { StageReplayer } from '../stage-replayer.js';
import { bindBreakpoint, type Breakpoint, type BreakpointRequest } from './breakpoint.js';

export type BindResult = Breakpoint | (BreakpointRequest & { readonly problem: string });

/** The breakpoints of a run, in groups that are replaced whole: one for each file, one for functions, one for data. */
export class BreakpointSet {
  private readonly groups = new Map<string, Promise<BindResult[]>>();

  constructor(private readonly stage: StageReplayer) {}

  replace(group: string, requests: readonly BreakpointRequest[]): Promise<BindResult[]> {
    const results = Promise.all(
      requests.map((request) =>
        bindBreakpoint(this.stage, request).catch((error: unknown) => {
          if (error instanceof HostError) throw error;
          return { ...request, problem: toDebugError(error).message };
        }),
      ),
    );
    this.groups.set(group, results);
    return results;
  }

  /** Those that could be set. */
  async bound(): Promise<Breakpoint[]> {
    return (await Promise.all(this.groups.values())).flat().filter((result) => 'events' in result);
  }
}
