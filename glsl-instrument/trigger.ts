/**
 * A variant of the stepper that keeps the same clock, but searches for a condition that holds or for a write.
 * A match's clock is its exact step, and its segment is the id of its site. A write that has none gives the number of sites.
 */
import type { Expression, FunctionDefinition, Statement, Variable } from '../glsl/tree.js';
import { BOOL } from '../glsl/types.js';
import * as b from './build.js';
import { Channel, type Instrumented } from './channel.js';
import { offsetValue, shift } from './report.js';
import { wholeWrite, type Write } from './rewriters/locate-write.js';
import { tapWrites, type WriteObserver } from './rewriters/tap-writes.js';
import { Sandbox } from './sandbox.js';
import { leadOf, type MarkedShader, type Site } from './sites.js';
import { slotCount } from './slots.js';
import { StepCounter } from './step-counter.js';

/** Part of a variable, counted from its first slot. */
export interface WatchedSlots {
  readonly variable: Variable;
  readonly slot: number;
  readonly slots: number;
  readonly components?: readonly number[];
}

/** @param conditions Each site has its own reading of the condition, since names differ between them. */
export function buildConditionTrigger(marked: MarkedShader, conditions: ReadonlyMap<Site, Expression>): Instrumented {
  const channel = new Channel(marked.shader);
  const counter = new StepCounter(channel, marked.sites);
  const sites = [...conditions.keys()];
  const sandbox = new Sandbox([...conditions.values()], marked.shader, 'written');
  const holds = b.fresh('holds', BOOL);
  // The condition is evaluated at every pass, whatever the question, which keeps its derivatives out of our branches.
  const atSite = (site: Site): Statement[] => {
    if (!conditions.has(site)) return [];
    const holdsOrIsUnknown = b.anyOf(holds, b.binary(sandbox.budget, '<', 0));
    return [
      ...sandbox.capture(),
      b.set(holds, sandbox.expressions[sites.indexOf(site)]),
      ...counter.offer(site.id, counter.now(leadOf(site)), holdsOrIsUnknown),
    ];
  };
  const functions = marked.functions.map((definition) => counter.count(counter.guard(definition), atSite));
  const main = [b.set(sandbox.budget, channel.asked.loopLimit), b.run(b.call(marked.shader.main))];
  return channel.instrument(main, [...functions, ...sandbox.functions]);
}

export function buildWriteTrigger(marked: MarkedShader, watched: WatchedSlots): Instrumented {
  const channel = new Channel(marked.shader);
  const counter = new StepCounter(channel, marked.sites);
  const observer: WriteObserver = {
    observes: (variable) => variable === watched.variable,
    undefined: () => [],
    written: (write, site) =>
      counter.offer(site?.id ?? marked.sites.length, counter.now(leadOf(site)), ...overlap(write, watched)),
  };
  const tap = (definition: FunctionDefinition): FunctionDefinition => ({
    ...definition,
    body: tapWrites(definition, marked, observer),
  });
  const functions = marked.functions.map((definition) => counter.count(tap(counter.guard(definition)), () => []));
  const { variable } = watched;
  const initialization =
    variable.storage === 'global' && variable.initializer ? observer.written(wholeWrite(variable), undefined) : [];
  return channel.instrument([...initialization, b.run(b.call(marked.shader.main))], functions);
}

function overlap({ slot, value, components, choice }: Write, watched: WatchedSlots): Expression[] {
  const slots = [
    b.binary(offsetValue(slot), '<', watched.slot + watched.slots),
    b.binary(offsetValue(shift(slot, slotCount(value.type))), '>', watched.slot),
  ];
  if (!components || !watched.components) return slots;
  const hits = components.flatMap((component, index) => {
    if (!watched.components!.includes(component)) return [];
    return choice ? b.binary(choice, '==', index) : b.TRUE;
  });
  return [...slots, b.anyOf(...hits)];
}
