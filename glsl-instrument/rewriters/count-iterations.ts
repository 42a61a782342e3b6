/**
 * Gives loops a counter, so that a tap can fire at one iteration. Iterations count from 1, and a test belongs to
 * the iteration that it lets in; in a `do` loop, to the one that it follows. Counters are global, because the
 * tap may be in a function that the loop calls.
 *
 *   for (…; TEST; …) …   →   n = 0; for (…; n += 1, TEST; …) …
 *   do … while (TEST)    →   n = 1; do … while (TEST, n += 1, …)
 */
import type { Expression, Statement, Variable } from '../../glsl/tree.js';
import { INT } from '../../glsl/types.js';
import * as b from '../build.js';
import type { LoopSites } from '../sites.js';
import { bufferCondition } from './buffer-condition.js';

export interface IterationCounters {
  /** One for each loop, in the order given. */
  readonly counters: readonly Variable[];
  reached(siteId: number): Statement[];
  tested(siteId: number, test: Expression): Expression;
}

export function countIterations(loops: readonly LoopSites[]): IterationCounters {
  const counted = loops.map((loop) => ({ ...loop, counter: b.zeroed('iteration', INT) }));
  return {
    counters: counted.map(({ counter }) => counter),
    reached: (siteId) =>
      counted.flatMap(({ form, entry, test, counter }) => {
        if (siteId === entry.id) return [b.set(counter, form === 'do' ? 1 : 0)];
        return siteId === test.id && form !== 'do' ? [b.set(counter, 1, '+')] : [];
      }),
    tested(siteId, test) {
      const loop = counted.find(({ form, test: site }) => form === 'do' && site.id === siteId);
      return loop ? bufferCondition(test, b.assign(loop.counter, 1, '+')) : test;
    },
  };
}
