import { constantInteger } from '../glsl/checker/constants.js';
import type { Loop } from '../glsl/tree.js';
import { INT } from '../glsl/types.js';
import { allExpressions, allStatements, rootVariable, variablesWrittenBy } from '../glsl/walk.js';
import type { MarkedShader } from './sites.js';

/** Whether a look at the text shows that no invocation can run more loop iterations than this. */
export function evidentlyEndsWithin({ shader, functions }: MarkedShader, loopLimit: number): boolean {
  const bounds = new Map<unknown, number>();
  const iterationsIn = (body: Loop['body']): number => {
    const loops = allStatements(body).filter((statement) => statement.kind === 'loop');
    const called = allExpressions(body).reduce(
      (sum, node) => sum + (node.kind === 'call' ? bounds.get(node.callee)! : 0),
      0,
    );
    // Too much, as if all loops were nested and all calls were in the innermost. It only has to be a bound.
    return loops.reduce((product, loop) => product * (tripsOf(loop) + 1), 1) * (called + 1) - 1;
  };
  for (const { symbol } of functions.toReversed()) bounds.set(symbol, iterationsIn(shader.definition(symbol).body));
  return bounds.get(shader.main)! <= loopLimit;
}

/** Known only for `for (int i = A; i < B; i++)` and its like, where the body leaves `i` alone. */
function tripsOf({ init, test, increment, body }: Loop): number {
  const [{ variable, initializer }] = init?.kind === 'declare' ? init.declarators : [{}];
  const [condition, step] = [test?.expression, increment?.expression];
  if (variable?.type !== INT || !initializer || condition?.kind !== 'binary' || step?.kind !== 'update')
    return Infinity;
  const [first, bound] = [constantInteger(initializer), constantInteger(condition.right)];
  const counts =
    rootVariable(condition.left) === variable && rootVariable(step.target) === variable && step.operator === '++';
  if (!counts || first === undefined || bound === undefined || !['<', '<='].includes(condition.operator))
    return Infinity;
  return variablesWrittenBy(allExpressions(body)).has(variable) ? Infinity : Math.max(0, bound - first + 1);
}
