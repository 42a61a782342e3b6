/** Cuts frames, or one draw, out of a trace, with only the earlier calls that they rest on. */
import { DebugError } from '../debugger/errors.js';
import type { Job } from '../debugger/job.js';
import type { Trace } from '../debugger/traces/trace.js';
import { implied, type TraceCall } from '../host-agent/trace/calls.js';
import type { Node } from '../host-agent/trace/model/cells.js';
import type { DrawFacts } from '../host-agent/trace/model/step.js';
import { Tracker } from '../host-agent/trace/model/tracker.js';

export interface Cut {
  readonly first: number;
  readonly last: number;
  /** One draw of the first frame. */
  readonly draw?: number;
}

/** What comes before the cut is implied, so it has no frames or draws of its own. */
export function* extractCalls(trace: Trace, cut: Cut, job: Job = {}): Generator<TraceCall> {
  if (!(cut.first >= 0 && cut.first <= cut.last) || (cut.draw !== undefined && cut.first !== cut.last))
    throw new DebugError('A cut takes the frames from "first" up to "last", and with "draw" only one.');
  trace.expectFrame(cut.last);
  const { needed, chosen } = findNeeded(trace, cut, job);
  for (const { number, firstCall, calls } of trace.frames()) {
    job.progress?.(0.5 + number / (cut.last + 1) / 2, 'Writing the calls');
    for (const [at, call] of calls.entries()) {
      const index = firstCall + at;
      const isInside = chosen === undefined ? number >= cut.first : index === chosen.node.index;
      if (isInside) yield call;
      else if (needed.has(index) && call.name !== 'endFrame')
        yield { ...call, isImplied: !chosen?.block.has(index) || undefined };
    }
    if (number < cut.last) continue;
    if (chosen) yield implied(chosen.context, 'endFrame');
    return;
  }
}

interface Chosen {
  readonly node: Node;
  readonly context: number;
  /** The calls up to `glEnd`, if it is a `glBegin`. */
  readonly block: Set<number>;
}

function findNeeded(trace: Trace, { first, last, draw }: Cut, job: Job): { needed: Set<number>; chosen?: Chosen } {
  const tracker = new Tracker(true);
  const roots: Node[] = [];
  let chosen: Chosen | undefined;
  let draws = 0;
  for (const { number, calls } of trace.frames()) {
    job.progress?.(number / (last + 1) / 2, 'Finding what the frames rest on');
    let lastDraw: DrawFacts | undefined;
    for (const call of calls) {
      const context = tracker.contexts.get(call.context);
      // The frame's picture may have older parts that none of its own calls reads.
      if (call.name === 'endFrame' && number >= first && draw === undefined)
        for (const { contents } of [
          context!.screen,
          ...(lastDraw?.target.attachments.map(({ resource }) => resource) ?? []),
        ])
          roots.push(contents.color.all.node);
      const isInChosen = chosen !== undefined && context?.block?.node === chosen.node;
      const step = trace.faultsAt(`frame ${number}`, () => tracker.step(call));
      lastDraw = step.draw ?? lastDraw;
      if (isInChosen) chosen!.block.add(step.node.index);
      if (number < first) continue;
      if (draw === undefined) roots.push(step.node);
      else if (step.draw && !call.isImplied && draws++ === draw)
        chosen = { node: step.node, context: call.context, block: new Set() };
    }
    if (number === last) break;
  }
  if (draw !== undefined && !chosen)
    throw new DebugError(`There is no draw ${draw} in frame ${first}: it has ${draws}.`);
  return { needed: closureOf(chosen ? [chosen.node] : roots), chosen };
}

function closureOf(waiting: Node[]): Set<number> {
  const seen = new Set(waiting);
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    for (const need of node.needs) if (!seen.has(need) && seen.add(need)) waiting.push(need);
  }
  return new Set([...seen].map(({ index }) => index));
}
