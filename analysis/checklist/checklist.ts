import type { Trace } from '../../debugger/traces/trace.js';
import type { Step } from '../../host-agent/trace/model/step.js';
import { placeOf, trackFrames, type TrackedFrame } from '../frames.js';
import type { Measure, Rule } from './rule.js';
import { RULES } from './rules.js';

const MOST_LISTED = 200;

export interface Offence {
  /** The call's number in the whole trace. */
  readonly index: number;
  readonly frame: number;
  readonly draw?: number;
  readonly call: string;
  readonly site?: { readonly file: string; readonly line: number };
}

export interface Finding {
  readonly rule: string;
  readonly reason: string;
  readonly fix: string;
  /** The first of the offending calls, and how many there are. */
  readonly calls: Offence[];
  count: number;
}

export class Checklist {
  private readonly byRule = new Map<Rule, { finding: Finding; memory: Map<unknown, unknown> }>();
  private readonly places = new WeakMap<Step, { frame: number; draw?: number }>();

  constructor(
    rules: readonly Rule[],
    private readonly isFromStart: boolean,
  ) {
    for (const rule of rules)
      this.byRule.set(rule, {
        finding: { rule: rule.name, reason: rule.reason, fix: rule.fix, calls: [], count: 0 },
        memory: new Map(),
      });
  }

  get findings(): Finding[] {
    return [...this.byRule.values()].map(({ finding }) => finding).filter(({ count }) => count > 0);
  }

  /** @param isReported False for a frame that is only looked at for what it leaves to later ones. */
  check(frame: TrackedFrame, isLast: boolean, measures: readonly Measure[] = [], isReported = true): void {
    const { places, isFromStart } = this;
    const draws = frame.draws.map((step, draw) => Object.assign(step, { measure: measures[draw] ?? {} }));
    const place = { frame: frame.number };
    for (const step of frame.steps) places.set(step, place);
    draws.forEach((step, draw) => places.set(step, { ...place, draw }));
    for (const [rule, { finding, memory }] of this.byRule) {
      for (const step of new Set(rule.offenders({ ...frame, draws, isFromStart, isLast, memory }))) {
        if (step.call.isImplied || !isReported || ++finding.count > MOST_LISTED) continue;
        finding.calls.push({
          index: step.node.index,
          ...(places.get(step) ?? place),
          call: frame.textOf(step),
          site: placeOf(step.call.site),
        });
      }
    }
  }
}

/** With no replay, so the rules that count fragments or faces find nothing. */
export function checkTrace(trace: Trace, rules: readonly Rule[] = RULES): Finding[] {
  const checklist = new Checklist(rules, trace.header.isFromStart);
  for (const frame of trackFrames(trace.frames())) checklist.check(frame, frame.number === trace.frameCount - 1);
  return checklist.findings;
}
