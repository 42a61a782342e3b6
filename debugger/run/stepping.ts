/** Where each kind of step leads, breakpoints aside. Undefined means that there is no such step. */
import { startOf } from '../../glsl/source.js';
import type { FunctionSymbol } from '../../glsl/tree.js';
import type { CallSite, Site } from '../../glsl-instrument/sites.js';
import { sharedDepth } from './call-stack.js';
import { Events, type Window } from './events.js';
import type { Moment } from './moment.js';
import type { Run } from './run.js';
import type { Value } from './value.js';

/** The nearest step that is in one of the outermost `depth` frames, and not in anything that they call. */
async function stepWithin(
  run: Run,
  from: Moment,
  depth: number,
  direction: 'after' | 'before',
): Promise<Moment | undefined> {
  for (let position = from.step; depth > 0;) {
    const step = await run.timeline[direction](position, from.frames[depth - 1].site.function);
    if (!step) return undefined;
    const moment = await run.moment(step);
    const shared = sharedDepth(from.frames, moment.frames);
    if (moment.frames.length <= Math.min(shared, depth)) return moment;
    // This is another call from a statement further out, as the second in `f(f(x))`.
    depth = Math.min(shared, depth);
    position = step;
  }
  return undefined;
}

export function stepOver(run: Run, from: Moment): Promise<Moment | undefined> {
  return stepWithin(run, from, from.frames.length, 'after');
}

export function stepOut(run: Run, from: Moment): Promise<Moment | undefined> {
  return stepWithin(run, from, from.frames.length - 1, 'after');
}

export function stepBack(run: Run, from: Moment): Promise<Moment | undefined> {
  return stepWithin(run, from, from.frames.length, 'before');
}

export async function stepInto(run: Run, from: Moment, target?: CallSite): Promise<Moment | undefined> {
  if (!target) return momentAfter(run, from.step);
  const isHere = target.site === from.step.site;
  const limit = await (isHere ? stepOver : stepOut)(run, from);
  const entered = await enterCall(run, target, { after: from.step.number, until: limit?.step.number });
  // `&&`, `||` or `?:` skipped the call.
  if (entered === undefined) return isHere ? limit : stepOver(run, from);
  return momentAfter(run, entered - 1);
}

/** The callee's first step, the first time in the window that this very call enters it. */
export async function enterCall(run: Run, target: CallSite, window: Window): Promise<number | undefined> {
  const entries = Events.at(firstSiteOf(run, target.call.callee)!, run.stage);
  for (let { after } = window; ;) {
    after = await entries.nth(run.replayer, 1, { ...window, after });
    if (after === undefined || (await run.moment(after)).frames.at(-2)?.call === target) return after;
  }
}

export function restartFrame(run: Run, from: Moment, frame: number): Promise<Moment | undefined> {
  return momentAfter(run, from.frames[frame].firstStep - 1);
}

/** The calls of the user's functions on the rest of the current line. */
export function stepInTargets(run: Run, { step: { site } }: Moment): CallSite[] {
  const { line } = startOf(site.origin.span);
  const isOnLine = (other: Site): boolean =>
    other.function === site.function &&
    other.origin.span.file === site.origin.span.file &&
    startOf(other.origin.span).line === line;
  return run.stage.marked.calls.filter(
    ({ site: other, call }) => other.id >= site.id && isOnLine(other) && firstSiteOf(run, call.callee) !== undefined,
  );
}

/** What the functions that ended between two moments returned, innermost first. */
export async function returnedValues(run: Run, from: Moment, to: Moment): Promise<Value[]> {
  const ended = from.frames.slice(to.step.site.kind === 'end' ? 0 : sharedDepth(from.frames, to.frames)).reverse();
  const values = ended.map(async ({ site: { function: symbol } }) => {
    const result = run.stage.marked.results.get(symbol);
    if (!result) return [];
    const window = { after: from.step.number, until: to.step.number };
    const nextCall = await Events.at(firstSiteOf(run, symbol)!, run.stage).nth(run.replayer, 1, window);
    return [to.valueBefore(result, nextCall ?? to.step.number).named(`${symbol.name}() returned`)];
  });
  return (await Promise.all(values)).flat();
}

function firstSiteOf(run: Run, symbol: FunctionSymbol): Site | undefined {
  return run.stage.marked.sites.find((site) => site.function === symbol);
}

async function momentAfter(run: Run, from: Parameters<Run['moment']>[0]): Promise<Moment | undefined> {
  const step = await run.timeline.after(from);
  return step && run.moment(step);
}
