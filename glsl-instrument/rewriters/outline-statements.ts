/**
 * Lets statements stand where only an expression can, as in a loop's header.
 *
 *   a = 1; b = 2;         →   (a = 1, b = 2, true)
 *   for (…) { … x … }     →   outlined(x)
 *
 * The statements must write only to globals and to variables of their own.
 */
import type { Expression, Statement } from '../../glsl/tree.js';
import { BOOL } from '../../glsl/types.js';
import { allExpressions, allStatements, variablesIn } from '../../glsl/walk.js';
import * as b from '../build.js';
import { substituteVariables } from './substitute-variables.js';

export function asExpression(statements: readonly Statement[]): Expression {
  if (statements.every((statement) => statement.kind === 'expression')) {
    return b.sequence(...statements.map(({ expression }) => expression), b.TRUE);
  }
  const own = new Set(
    allStatements(statements)
      .map((statement) => (statement.kind === 'loop' ? statement.init : statement))
      .flatMap((statement) => (statement?.kind === 'declare' ? statement.declarators : []))
      .map(({ variable }) => variable),
  );
  const borrowed = [...variablesIn(allExpressions(statements))].filter(
    (variable) => (variable.storage === 'local' || variable.storage === 'parameter') && !own.has(variable),
  );
  const parameters = new Map(borrowed.map((variable) => [variable, b.parameter(variable.name, variable.type)]));
  const body = [...substituteVariables(statements, parameters), b.give(b.TRUE)];
  return b.call(b.defineFunction('outlined', BOOL, [...parameters.values()], body), ...borrowed);
}
