/**
 * WebGL 2 refuses the comma operator on void, arrays and structs that hold arrays. Function calls take their
 * place there, since arguments are evaluated from left to right too.
 *
 *   tap, voidCall(x)   →   tap, returningTrue(x)
 *   a = b, tap         →   ignore(a = b), tap
 *   tap, a             →   second((tap, true), a)
 */
import type { Dialect } from '../../glsl/dialect.js';
import type { Call, Expression, Statement } from '../../glsl/tree.js';
import { BOOL, containsArray } from '../../glsl/types.js';
import { mapExpressions } from '../../glsl/walk.js';
import * as b from '../build.js';
import { ES_100 } from '../../glsl/versions.js';

export function sequenceLegalizer({ version }: Dialect): (body: readonly Statement[]) => Statement[] {
  return (body) => mapExpressions(body, version === ES_100 ? balanceVoidTernary : legalize);
}

/** A tap can turn one void branch into a bool, so both are made bools. */
function balanceVoidTernary(node: Expression): Expression {
  if (node.kind !== 'ternary' || node.type.kind !== 'void') return node;
  return b.choose(node.condition, b.sequence(node.whenTrue, b.TRUE), b.sequence(node.whenFalse, b.TRUE));
}

function legalize(node: Expression): Expression {
  if (node.kind !== 'sequence') return node;
  const last = node.items.at(-1)!;
  if (!containsArray(last.type)) return b.sequence(...node.items.map(withLegalType));
  const value = b.parameter('value', last.type);
  const second = b.defineFunction('second', last.type, [b.parameter('first', BOOL), value], [b.give(value)]);
  return b.call(second, b.sequence(...node.items.slice(0, -1).map(withLegalType), b.TRUE), last);
}

function withLegalType(item: Expression): Expression {
  if (item.kind === 'call' && item.type.kind === 'void') return returningTrue(item);
  if (!containsArray(item.type)) return item;
  return b.call(b.defineFunction('ignore', BOOL, [b.parameter('value', item.type)], [b.give(b.TRUE)]), item);
}

function returningTrue({ callee, args }: Call): Expression {
  const parameters = args.map(({ type }, index) => b.parameter('argument', type, callee.directions[index]));
  const body = [b.run(b.call(callee, ...parameters)), b.give(b.TRUE)];
  return b.call(b.defineFunction(callee.name, BOOL, parameters, body), ...args);
}
