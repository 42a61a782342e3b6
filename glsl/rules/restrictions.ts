/** The limits of GLSL ES 1.00's appendix A on loops and indices, which WebGL enforces. */
import { isConstant } from '../checker/constants.js';
import { BROKEN } from '../checker/observer.js';
import type { Dialect } from '../dialect.js';
import { GlslError } from '../errors.js';
import type { Expression, FunctionDefinition, Loop, Variable } from '../tree.js';
import { containsSampler, FLOAT, INT } from '../types.js';
import { allExpressions, allStatements, operandsOf, rootVariable, writtenOperands } from '../walk.js';

const WAY_OUT = '"#version 300 es" lifts this limit.';

export function* restrictionFaults({ body }: FunctionDefinition, { stage }: Dialect): Generator<GlslError> {
  const loops = allStatements(body).filter((statement) => statement.kind === 'loop');
  for (const loop of loops) yield* loopFaults(loop);
  const counters = new Set(loops.map(counterOf));
  const isFixed = (node: Expression): boolean =>
    node.kind === 'variable'
      ? counters.has(node.variable) || isConstant(node)
      : node.kind !== 'call' && operandsOf(node).every(isFixed);
  for (const node of allExpressions(body)) {
    if (node.kind !== 'index' || isFixed(node.index)) continue;
    if (stage === 'vertex' && rootVariable(node.object)?.storage === 'uniform' && !containsSampler(node.type)) continue;
    yield new GlslError(
      `in GLSL ES 1.00 an index may be made only of constants and loop counters. ${WAY_OUT}`,
      node.index.span!,
    );
  }
}

function counterOf({ init }: Loop): Variable | undefined {
  return init?.kind === 'declare' && init.declarators.length === 1 ? init.declarators[0].variable : undefined;
}

function* loopFaults(loop: Loop): Generator<GlslError> {
  const { form, test, increment, body } = loop;
  const limit = (rule: string, node?: Expression): GlslError =>
    new GlslError(`in GLSL ES 1.00 ${rule}. ${WAY_OUT}`, node?.span ?? loop.origin!.span);
  const counter = counterOf(loop);
  const isCounter = (node: Expression): boolean => node.kind === 'variable' && node.variable === counter;
  if (form !== 'for') return yield limit(`there are no ${form} loops in WebGL, only for loops that count`);
  if (!counter?.initializer || (counter.type !== INT && counter.type !== FLOAT))
    return yield limit('a loop must declare one int or float counter, with a value');
  if (!isConstant(counter.initializer)) yield limit("a loop's counter must start at a constant", counter.initializer);

  const [condition, step] = [test?.expression, increment?.expression];
  const compares =
    condition?.kind === 'binary' && /^([<>]=?|[=!]=)$/.test(condition.operator) && isCounter(condition.left);
  if (condition !== BROKEN && !(compares && isConstant(condition.right)))
    yield limit('a loop must compare its counter with a constant', compares ? condition.right : condition);
  const isByConstant = step?.kind === 'assign' && /^[+-]$/.test(step.operator ?? '') && isConstant(step.value);
  if (step !== BROKEN && !((isByConstant || step?.kind === 'update') && isCounter(step.target)))
    yield limit('a loop must step its counter by a constant', step);
  for (const target of allExpressions(body).flatMap(writtenOperands).filter(isCounter))
    yield limit("a loop's body cannot change its counter", target);
}
