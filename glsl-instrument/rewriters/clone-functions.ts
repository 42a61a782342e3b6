/**
 * Copies functions under new names, so that changing the copies leaves every other call as it was.
 *
 *   f(a) + f(b)   →   f(a) + fClone(b)
 */
import type { Call, Expression, FunctionDefinition, FunctionSymbol } from '../../glsl/tree.js';
import { mapExpressions } from '../../glsl/walk.js';

export interface Clones {
  readonly definitions: FunctionDefinition[];
  /** Sends a chosen call to the clone; returns any other node as it is. */
  redirect(node: Expression): Expression;
}

/** @param isChosen Says which calls, in the clones and wherever `redirect` is applied, go to a clone. */
export function cloneFunctions(
  originals: readonly FunctionDefinition[],
  isChosen: (call: Call) => boolean = () => true,
): Clones {
  const symbols = new Map<FunctionSymbol, FunctionSymbol>(originals.map(({ symbol }) => [symbol, { ...symbol }]));
  const redirect = (node: Expression): Expression =>
    node.kind === 'call' && symbols.has(node.callee) && isChosen(node)
      ? { ...node, callee: symbols.get(node.callee)! }
      : node;
  const definitions = originals.map((original) => ({
    ...original,
    symbol: symbols.get(original.symbol)!,
    body: mapExpressions(original.body, redirect),
  }));
  return { definitions, redirect };
}
