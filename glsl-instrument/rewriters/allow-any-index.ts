/**
 * GLSL ES 1.00 indexes only by constants and loop counters, and a copy of a counter is neither.
 *
 *   a[i]   →   pick(a, i)      where pick loops over `a` and keeps the element whose number is `i`
 */
import { isConstant } from '../../glsl/checker/constants.js';
import { isRestricted, type Dialect } from '../../glsl/dialect.js';
import type { Expression } from '../../glsl/tree.js';
import { containsArray, containsSampler, indexing, INT } from '../../glsl/types.js';
import { mapExpression, subexpressions, writtenOperands } from '../../glsl/walk.js';
import * as b from '../build.js';

export function allowAnyIndex(expression: Expression, dialect: Dialect): Expression {
  // What is written to must stay a variable.
  if (!isRestricted(dialect) || subexpressions(expression).some((node) => writtenOperands(node).length > 0))
    return expression;
  return mapExpression(expression, (node) => {
    if (node.kind !== 'index' || isConstant(node.index)) return node;
    if (containsArray(node.type) || containsSampler(node.type)) return node;
    const [all, wanted] = [b.parameter('all', node.object.type), b.parameter('wanted', INT)];
    const picked = b.fresh('picked', node.type, { storage: 'local' });
    const search = b.repeat(indexing(all.type)!.length, (index) => [
      b.when(b.binary(index, '<=', wanted), b.set(picked, b.element(all, index))),
    ]);
    const body = [b.declare(picked, b.element(all, 0)), search, b.give(picked)];
    return b.call(b.defineFunction('pick', node.type, [all, wanted], body), node.object, node.index);
  });
}
