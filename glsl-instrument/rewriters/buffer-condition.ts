/**
 * Taps after a condition's side effects without changing its value.
 *
 *   if (i++ < 10)   →   if (held = (i++ < 10), TAP, held)
 */
import type { Expression } from '../../glsl/tree.js';
import { assign, fresh, sequence } from '../build.js';

export function bufferCondition(condition: Expression, tap: Expression): Expression {
  const held = fresh('held', condition.type);
  return sequence(assign(held, condition), tap, held);
}
