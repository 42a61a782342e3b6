import { expectType } from '../../glsl/checker/expressions.js';
import { GlslError } from '../../glsl/errors.js';
import type { Expression, Variable } from '../../glsl/tree.js';
import { BOOL, typeName } from '../../glsl/types.js';
import { TRUE } from '../../glsl-instrument/build.js';
import type { Instrumented } from '../../glsl-instrument/channel.js';
import type { Site } from '../../glsl-instrument/sites.js';
import { buildConditionTrigger, buildWriteTrigger, type WatchedSlots } from '../../glsl-instrument/trigger.js';
import { DebugError } from '../errors.js';
import { Events } from '../run/events.js';
import { InstrumentationError, type StageReplayer } from '../stage-replayer.js';
import { parseHitCondition, type HitCondition } from './hit-condition.js';
import { locateFunction, locatePosition, type SourcePosition } from './locate.js';
import { visibleLocals } from '../../glsl/checker/scope.js';
import type { FaultKind } from '../../glsl-instrument/faults/fault-finder.js';
import { faultFinder } from '../run/faults.js';

export type BreakpointTarget =
  | ({ readonly kind: 'source' } & SourcePosition)
  | { readonly kind: 'function'; readonly name: string }
  | { readonly kind: 'data'; readonly watched: WatchedSlots; readonly name: string }
  | { readonly kind: 'fault'; readonly fault: FaultKind }
  /** A GL call of an application's fails. */
  | { readonly kind: 'glError' };

export interface BreakpointRequest {
  readonly id: number;
  readonly target: BreakpointTarget;
  readonly condition?: string;
  readonly hitCondition?: string;
  /** Makes it a logpoint, which prints and does not stop. */
  readonly logMessage?: string;
}

export interface Breakpoint extends BreakpointRequest {
  /** None for a data or exception breakpoint. */
  readonly sites: readonly Site[];
  /** Its hits. A data breakpoint's condition is not among them, but tested at each write. */
  readonly events: Events;
  readonly hits?: HitCondition;
}

/** Throws an error that says why, if the breakpoint cannot be set. */
export async function bindBreakpoint(stage: StageReplayer, request: BreakpointRequest): Promise<Breakpoint> {
  const { target } = request;
  const hits = request.hitCondition?.trim() ? parseHitCondition(request.hitCondition) : undefined;
  const condition = request.condition?.trim() || undefined;
  const bound = { ...request, condition, hits };
  if (target.kind === 'glError') throw new DebugError('A shader file makes no GL calls of its own.');
  if (target.kind === 'fault')
    return { ...bound, sites: [], events: await compiled(stage, faultFinder(stage, target.fault)) };
  if (target.kind === 'data')
    return {
      ...bound,
      sites: [],
      events: await compiled(stage, buildWriteTrigger(stage.marked, watchedIn(stage, target.watched))),
    };

  const sites = target.kind === 'source' ? locatePosition(stage, target) : locateFunction(stage.marked, target.name);
  if (sites.length === 1 && !condition) return { ...bound, sites, events: Events.at(sites[0], stage) };
  const conditions = condition ? readCondition(stage, sites, condition) : new Map(sites.map((site) => [site, TRUE]));
  return { ...bound, sites, events: await compiled(stage, buildConditionTrigger(stage.marked, conditions)) };
}

/** After an edit, the variable is the one of the same name and type that is declared nearest to where it was. */
function watchedIn({ marked }: StageReplayer, watched: WatchedSlots): WatchedSlots {
  const { name, type, span } = watched.variable;
  const variables = new Set([
    ...marked.shader.variables,
    ...marked.sites.flatMap(({ origin }) => visibleLocals(origin.locals)),
  ]);
  if (variables.has(watched.variable)) return watched;
  const distance = (other: Variable): number => Math.abs((other.span?.start ?? 0) - (span?.start ?? 0));
  const [variable] = [...variables]
    .filter(
      (other) =>
        other.name === name && typeName(other.type) === typeName(type) && other.span?.file.path === span?.file.path,
    )
    .sort((a, b) => distance(a) - distance(b));
  if (!variable) throw new DebugError(`The shader that is now debugged has no ${typeName(type)} ${name}.`);
  return { ...watched, variable };
}

/** A condition need only make sense at some of the sites, as in one overload of a function. */
function readCondition({ marked }: StageReplayer, sites: readonly Site[], text: string): Map<Site, Expression> {
  const conditions = new Map<Site, Expression>();
  let fault = '';
  for (const site of sites) {
    try {
      conditions.set(
        site,
        expectType(marked.shader.checkExpressionAt(text, site.origin), BOOL, { globals: marked.shader }),
      );
    } catch (error) {
      if (!(error instanceof GlslError)) throw error;
      fault ||= error.message;
    }
  }
  if (conditions.size === 0) throw new DebugError(`In the condition "${text}": ${fault}`);
  return conditions;
}

async function compiled(stage: StageReplayer, trigger: Instrumented): Promise<Events> {
  try {
    await stage.compile(trigger);
    return Events.of(trigger);
  } catch (error) {
    throw error instanceof InstrumentationError
      ? new DebugError(`The driver refuses this breakpoint: ${error.reason}`)
      : error;
  }
}
