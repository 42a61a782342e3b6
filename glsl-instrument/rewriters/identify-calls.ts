/**
 * Tells each function which call entered it, from which the call stack is read.
 *
 *   f(x)   →   f(x, 12)            float f(float x)   →   float f(float x, int call)
 */
import type { Span } from '../../glsl/source.js';
import type { FunctionDefinition, Variable } from '../../glsl/tree.js';
import { INT } from '../../glsl/types.js';
import { mapExpressions } from '../../glsl/walk.js';
import * as b from '../build.js';
import type { MarkedShader } from '../sites.js';

/** Stands for a call made by generated code. */
const NO_CALL_SITE = -1;

export function callIdentifier(
  marked: MarkedShader,
): (definition: FunctionDefinition) => [FunctionDefinition, Variable?] {
  const ids = new Map<Span | undefined, number>(marked.calls.map(({ call, id }) => [call.span, id]));
  const callees = new Set(marked.calls.map(({ call }) => call.callee));
  return (definition) => {
    const body = mapExpressions(definition.body, (node) => {
      if (node.kind !== 'call' || !callees.has(node.callee)) return node;
      return { ...node, args: [...node.args, b.read(ids.get(node.span) ?? NO_CALL_SITE)] };
    });
    if (!callees.has(definition.symbol)) return [{ ...definition, body }];
    const call = b.parameter('call', INT);
    return [{ ...definition, body, parameters: [...definition.parameters, call] }, call];
  };
}
