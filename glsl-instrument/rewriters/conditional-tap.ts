/**
 * A tap that fires at one position only, and can stand beside any expression.
 *
 *   i == 5 && j == 2 && (copy = x, true)
 */
import type { Expression, Statement } from '../../glsl/tree.js';
import { binary } from '../build.js';
import { asExpression } from './outline-statements.js';

export function conditionalTap(conditions: readonly Expression[], action: readonly Statement[]): Expression {
  return [...conditions, asExpression(action)].reduce((left, right) => binary(left, '&&', right));
}
