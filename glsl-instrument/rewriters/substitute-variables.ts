/** Puts other variables or expressions in the place of some variables. */
import type { Expression, Statement, Variable } from '../../glsl/tree.js';
import { mapExpression, mapExpressions } from '../../glsl/walk.js';
import { read, type Operand } from '../build.js';

type Substitutes = ReadonlyMap<Variable, Operand>;

function substitute(node: Expression, substitutes: Substitutes): Expression {
  return node.kind === 'variable' ? read(substitutes.get(node.variable) ?? node) : node;
}

export function substituteVariables(body: readonly Statement[], substitutes: Substitutes): Statement[] {
  return mapExpressions(body, (node) => substitute(node, substitutes));
}

export function substituteInExpression(expression: Expression, substitutes: Substitutes): Expression {
  return mapExpression(expression, (node) => substitute(node, substitutes));
}
