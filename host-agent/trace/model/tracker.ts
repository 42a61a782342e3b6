/** Follows GL's state through a trace, with no driver. It tells what each call reads, writes and rests on. */
import { contextFactsOf, isWebGl, TraceFault, type TraceCall } from '../calls.js';
import { functionOf, type TraceFunction } from '../functions.js';
import { DATA_EFFECTS } from './data-effects.js';
import { drawEffect } from './draw-effect.js';
import { OBJECT_EFFECTS } from './object-effects.js';
import { ContextState, Scope, type Effects } from './scope.js';
import { STATE_EFFECTS, unknownEffect } from './state-effects.js';
import type { Step } from './step.js';

const EFFECTS: Effects = [...DATA_EFFECTS, ...OBJECT_EFFECTS, ...STATE_EFFECTS];
/** These take effect at once, even inside `glNewList`. */
const NEVER_COMPILED = /Pointer$|ClientState$|ableVertexAttribArray$|^(ClientActiveTexture|BindBuffer|PixelStore[if])$/;
const effects = new Map<TraceFunction, Effects[number][1]>();

function effectOf(called: TraceFunction): Effects[number][1] {
  if (!effects.has(called)) {
    const isInert = called.role === 'question' || called.role === 'marker';
    const listed = (isInert && called.role === 'question' ? DATA_EFFECTS : EFFECTS).find(([verbs]) =>
      verbs.test(called.verb),
    )?.[1];
    effects.set(
      called,
      called.role === 'draw' ? drawEffect : (listed ?? (isInert ? (): void => undefined : unknownEffect)),
    );
  }
  return effects.get(called)!;
}

export class Tracker {
  readonly contexts = new Map<number, ContextState>();
  private count = 0;

  /** @param keepsNeeds Links each call to those that it rests on, which costs time and memory. */
  constructor(private readonly keepsNeeds = false) {}

  step(call: TraceCall): Step {
    const called = functionOf(call);
    const node = { index: this.count++, needs: [] };
    const step: Step = { call, node, kind: 'other', isRedundant: false, reads: [], writes: [], objects: [] };
    if (called.verb === 'createContext') this.open(step);
    const context = this.contexts.get(call.context);
    if (!context) throw new TraceFault('it uses a context that it has not made');
    const scope = new Scope(context, called, step, this.keepsNeeds);
    if (node !== context.origin) scope.need(context.origin);
    if (context.block) this.continueBlock(scope, context.block);
    else if (called.verb === 'NewList') scope.accumulate(context.state, 'lists');
    else effectOf(called)(scope);
    if (!context.block && (called.verb === 'Begin' || called.verb === 'NewList')) context.block = step;
    // A swap leaves the window's colours undefined.
    if (called.verb === 'endFrame' && !isWebGl(context.facts)) context.screen.contents.color.drop('');
    return step;
  }

  private open({ call, node }: Step): void {
    const facts = contextFactsOf(call);
    const other = this.contexts.get(facts.sharesWith);
    if (other) node.needs.push(other.origin);
    this.contexts.set(call.context, new ContextState(facts, node, other?.shared));
  }

  /** A block is kept or dropped as a whole. The calls of a display list have no effect yet. */
  private continueBlock(scope: Scope, block: Step): void {
    const { context, called, step } = scope;
    const isList = block.kind !== 'draw';
    if (this.keepsNeeds) block.node.needs.push(step.node);
    if (called.verb === (isList ? 'EndList' : 'End')) context.block = undefined;
    else if (isList && NEVER_COMPILED.test(called.verb)) effectOf(called)(scope);
    else if (isList && called.verb.startsWith('Draw')) scope.consume(scope.subject('vertexarray'), 'vertices');
    else if (isList && called.parameters.some(({ kind }) => kind)) unknownEffect(scope);
    else if (
      /^(Vertex\d|ArrayElement)/.test(called.verb) ||
      (called.verb.startsWith('VertexAttrib') && step.call.args[0] === 0)
    ) {
      if (block.draw?.counts) block.draw.counts[0]++;
    } else if (!isList && called.role === 'command') effectOf(called)(scope);
    step.isRedundant = false;
  }
}
