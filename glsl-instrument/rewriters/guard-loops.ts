/**
 * Makes every loop end, since an endless one would hang the GPU. The user's loops share one budget of iterations;
 * those that our own taps add, which have no origin, are short and spend none.
 *
 *   while (c) { … }   →   while (c) { if ((budget -= 1) < 0) { HALT; break; } … }
 */
import type { Statement, Variable } from '../../glsl/tree.js';
import { mapStatements } from '../../glsl/walk.js';
import * as b from '../build.js';

export function guardLoops(body: readonly Statement[], budget: Variable, halt: readonly Statement[] = []): Statement[] {
  const guard = b.when(b.binary(b.assign(budget, 1, '-'), '<', 0), ...halt, { kind: 'break' });
  return mapStatements(body, (statement) =>
    statement.kind === 'loop' && statement.origin ? { ...statement, body: [guard, ...statement.body] } : statement,
  );
}
