/**
 * A real `discard` would take the answer with it, so the invocation only notes it and runs on unobserved.
 *
 *   discard;   →   discarded = true; HALT;
 */
import type { Statement } from '../../glsl/tree.js';
import { mapStatements } from '../../glsl/walk.js';
import * as b from '../build.js';
import type { Channel } from '../channel.js';

/** Enough to go on serving its neighbours' derivatives, and few enough that a loop left only by `discard` ends soon. */
const ITERATIONS_AFTER_DISCARD = 1_000;

export function deferDiscard(
  body: readonly Statement[],
  { discarded, budget }: Channel,
  halt: readonly Statement[] = [],
): Statement[] {
  const deferred = [
    b.set(discarded, b.anyOf(discarded, b.binary(budget, '>=', 0))),
    b.set(budget, b.choose(b.binary(budget, '>', ITERATIONS_AFTER_DISCARD), ITERATIONS_AFTER_DISCARD, budget)),
    ...halt,
  ];
  return mapStatements(body, (statement) => (statement.kind === 'discard' ? deferred : statement));
}
