import { DebugError } from '../../debugger/errors.js';
import type { Trace } from '../../debugger/traces/trace.js';
import type { Step } from '../../host-agent/trace/model/step.js';
import { placeOf, trackFrames, type TrackedFrame } from '../frames.js';
import type { CheckedFrame, Measure, Rule } from './rule.js';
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

  /** Gives each rule's offenders, reported or not. */
  check(
    frame: TrackedFrame,
    isLast: boolean,
    measures: readonly Measure[] = [],
    isReported: (rule: Rule, step: Step) => boolean = () => true,
  ): Map<Rule, ReadonlySet<Step>> {
    const { places, isFromStart } = this;
    const found = new Map<Rule, ReadonlySet<Step>>();
    const draws = frame.draws.map((step, draw) => Object.assign(step, { measure: measures[draw] ?? {} }));
    const place = { frame: frame.number };
    for (const step of frame.steps) places.set(step, place);
    draws.forEach((step, draw) => places.set(step, { ...place, draw }));
    for (const [rule, { finding, memory }] of this.byRule) {
      found.set(rule, this.offendersOf(rule, { ...frame, draws, isFromStart, isLast, memory }));
      for (const step of found.get(rule)!) {
        if (step.call.isImplied || !isReported(rule, step) || ++finding.count > MOST_LISTED) continue;
        finding.calls.push({
          index: step.node.index,
          ...(places.get(step) ?? place),
          call: frame.textOf(step),
          site: placeOf(step.call.site),
        });
      }
    }
    return found;
  }

  /** A mistake in a user's rule is no bug of ours. */
  private offendersOf(rule: Rule, frame: CheckedFrame): Set<Step> {
    try {
      const steps = new Set(rule.offenders(frame));
      if ([...steps].every((step) => this.places.has(step))) return steps;
      throw new Error('"offenders" must return items of "steps" or "draws"');
    } catch (error) {
      if (RULES.includes(rule)) throw error;
      throw new DebugError(`The rule ${rule.name} fails in frame ${frame.number}: ${(error as Error).message}.`);
    }
  }
}

/** With no replay, so the rules that count fragments or faces find nothing. */
export function checkTrace(trace: Trace, rules: readonly Rule[] = RULES): Finding[] {
  const checklist = new Checklist(rules, trace.header.isFromStart);
  for (const frame of trackFrames(trace.frames())) checklist.check(frame, frame.number === trace.frameCount - 1);
  return checklist.findings;
}
