import { textOf, type Span } from '../../glsl/source.js';
import type { Expression } from '../../glsl/tree.js';
import { buildFaultFinder, type FaultFinder, type FaultKind } from '../../glsl-instrument/faults/fault-finder.js';
import type { StageReplayer } from '../stage-replayer.js';
import { Events } from './events.js';
import type { Moment } from './moment.js';
import type { Run } from './run.js';
import { Value } from './value.js';

/** An operation that went wrong. */
export interface Fault {
  readonly kind: FaultKind;
  readonly span: Span;
  readonly expression: string;
  readonly operands: readonly { readonly expression: string; readonly value: string }[];
  readonly result?: string;
  readonly description: string;
}

const finders = new WeakMap<StageReplayer, Map<FaultKind, FaultFinder>>();

export function faultFinder(stage: StageReplayer, kind: FaultKind): FaultFinder {
  const built = finders.get(stage) ?? new Map<FaultKind, FaultFinder>();
  finders.set(stage, built);
  if (!built.has(kind)) built.set(kind, buildFaultFinder(stage.marked, kind));
  return built.get(kind)!;
}

/** The user's text for a node. Within a macro, that is the macro's use. */
export function sourceText({ span }: Expression): string {
  return textOf(span!).replace(/\s+/g, ' ');
}

/** The first fault of a kind in a step, and the moment before it, in the frame in which it happens. */
export async function faultAt(run: Run, kind: FaultKind, step: number): Promise<{ fault: Fault; moment: Moment }> {
  const finder = faultFinder(run.stage, kind);
  const search = Events.of(finder).search(1, { after: step - 1, until: step + 1 });
  const check = finder.checks[(await run.replayer.find(finder, search))!.segment];
  const detail = buildFaultFinder(run.stage.marked, kind, check);
  const shown = await Promise.all(
    detail.shown.map(async ({ node, variable }) => ({
      node,
      expression: sourceText(node),
      value: await new Value('', run.replayer.source(detail, variable, { search })).text(),
    })),
  );
  const operands = shown
    .filter(({ node }) => node.span !== check.node.span)
    .map(({ expression, value }) => ({ expression, value }));
  const result = shown.find(({ node }) => node.span === check.node.span)?.value;
  const expression = sourceText(check.node);
  const what =
    kind === 'uninitialized'
      ? 'is read while uninitialized'
      : kind === 'undefined'
        ? `is undefined: ${check.reason}`
        : `gives ${result}`;
  const details = operands.map((operand) => `${operand.expression} = ${operand.value}`).join(', ');
  const description = `${expression} ${what}${details && `, with ${details}`}`;

  // After a call has returned, the clock still stands at the callee's last step.
  const moment = await run.moment(step);
  const depth = moment.frames.findIndex(({ site }) => site.function === check.function) + 1;
  return {
    fault: { kind, span: check.node.span!, expression, operands, result, description },
    moment: moment.outermost(depth),
  };
}
