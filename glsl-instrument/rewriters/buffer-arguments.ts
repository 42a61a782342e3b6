/**
 * Taps after the side effects of a call's arguments, and before the call itself.
 *
 *   f(a, b)           →   (TAP, f(a, b))
 *   f(i++, b)         →   f((held = i++, TAP, held), b)
 *   bump(a[i++])      →   bump(a[held = i++, TAP, held])     an `inout` argument must stay a variable
 */
import type { Call, Expression } from '../../glsl/tree.js';
import { subexpressions, writtenOperands } from '../../glsl/walk.js';
import { assign, fresh, sequence } from '../build.js';

export function bufferArguments(call: Call, tap: Expression): Expression {
  const last = call.args.findLastIndex(mayHaveEffects);
  if (last < 0) return sequence(tap, call);
  const buffer = call.callee.directions[last] === 'in' ? bufferValue : bufferLastIndex;
  return { ...call, args: call.args.with(last, buffer(call.args[last], tap)) };
}

function mayHaveEffects(expression: Expression): boolean {
  return subexpressions(expression).some((node) => node.kind === 'call' || writtenOperands(node).length > 0);
}

function bufferValue(value: Expression, tap: Expression): Expression {
  const held = fresh('held', value.type);
  return sequence(assign(held, value), tap, held);
}

function bufferLastIndex(target: Expression, tap: Expression): Expression {
  if (target.kind === 'index' && mayHaveEffects(target.index))
    return { ...target, index: bufferValue(target.index, tap) };
  return 'object' in target ? { ...target, object: bufferLastIndex(target.object, tap) } : target;
}
