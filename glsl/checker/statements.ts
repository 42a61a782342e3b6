import { attempt, GlslError } from '../errors.js';
import type { ClauseSyntax, ExpressionSyntax, Range, StatementSyntax } from '../parser/syntax.js';
import type { TokenList } from '../parser/token-list.js';
import type { Expression, Loop, LoopClause, Origin, Statement } from '../tree.js';
import { BOOL, type Type } from '../types.js';
import { checkVariables, withDefaultPrecision } from './declarations.js';
import { checkExpression, expectType } from './expressions.js';
import { inNewBlock, type Scope } from './scope.js';
import { doubtNamesIn } from '../parser/recovery.js';
import { BROKEN } from './observer.js';
import { converted } from './implicit.js';

type Syntax<Kind> = StatementSyntax & { kind: Kind };

/** Returns the statements, and the scope at their end. Declarations of types and precisions leave no statement. */
export function checkBody(syntax: readonly StatementSyntax[], outer: Scope, list: TokenList): [Statement[], Scope] {
  const statements: Statement[] = [];
  let scope = outer;
  for (const item of syntax) {
    if (item.kind === 'declaration') {
      const [declarations, next] = attempt(scope.observer, () => checkDeclaration(item, scope, list)) ?? [];
      if (!next) doubtNamesIn(list, item.head, scope.observer);
      statements.push(...(declarations ?? []));
      scope = next ?? scope;
    } else if (item.kind !== 'empty') {
      statements.push(checkStatement(item, scope, list));
    } else if (scope.observer) {
      statements.push({ kind: 'block', body: [] });
    }
    scope.observer?.scopeFrom(item.end ?? item.head.end, scope);
  }
  return [statements, scope];
}

export function originOf(range: Range, scope: Scope, list: TokenList): Origin {
  return { span: list.span(range), locals: scope.locals, position: range.start };
}

function checkDeclaration(
  { declaration, head }: Syntax<'declaration'>,
  scope: Scope,
  list: TokenList,
): [Statement[], Scope] {
  const origin = originOf(head, scope, list);
  if (declaration.kind === 'precision') {
    return [[], withDefaultPrecision(scope, declaration.type.text, declaration.precision)];
  }
  if (declaration.kind !== 'variables') throw new GlslError('this must be declared outside functions.', origin.span);
  const [variables, next] = checkVariables(declaration, scope, 'local');
  const declarators = variables.map((variable) => ({ variable, initializer: variable.initializer }));
  return [declarators.length > 0 ? [{ kind: 'declare', declarators, origin }] : [], next];
}

function checkStatement(syntax: StatementSyntax, scope: Scope, list: TokenList): Statement {
  const origin = originOf(syntax.head, scope, list);
  switch (syntax.kind) {
    case 'expression':
      return { kind: 'expression', expression: checkWhole(syntax.expression, scope), origin };
    case 'if':
      return {
        kind: 'if',
        condition: checkWhole(syntax.condition, scope, BOOL),
        whenTrue: checkBranch(syntax.whenTrue, inNewBlock(scope), list),
        whenFalse: syntax.whenFalse ? checkBranch(syntax.whenFalse, inNewBlock(scope), list) : [],
        origin,
      };
    case 'switch': {
      const selector = checkWhole(syntax.selector, scope);
      return { kind: 'switch', selector, body: checkBody(syntax.body, inNewBlock(scope), list)[0], origin };
    }
    case 'case':
      return { kind: 'case', value: syntax.value && checkWhole(syntax.value, scope), origin };
    case 'return': {
      const value = syntax.value && checkWhole(syntax.value, scope);
      const fitting = value && converted(value, scope.returnType ?? value.type, scope.globals.dialect.version);
      return { kind: 'return', value: fitting ?? value, origin };
    }
    case 'break':
    case 'continue':
    case 'discard':
      return { kind: syntax.kind, origin };
    case 'for':
    case 'while':
    case 'do':
      return checkLoop(syntax, scope, list);
    case 'block':
    case 'declaration':
    case 'empty':
      return { kind: 'block', body: checkBranch(syntax, inNewBlock(scope), list), origin };
  }
}

/** With an observer, one that fails is `BROKEN`. */
function checkWhole(syntax: ExpressionSyntax, scope: Scope, type?: Type): Expression {
  const check = (): Expression =>
    type ? expectType(checkExpression(syntax, scope), type, scope) : checkExpression(syntax, scope);
  return attempt(scope.observer, check) ?? BROKEN;
}

function checkBranch(syntax: StatementSyntax, scope: Scope, list: TokenList): Statement[] {
  scope.observer?.scopeFrom(syntax.head.start, scope);
  return checkBody(syntax.kind === 'block' ? syntax.body : [syntax], scope, list)[0];
}

function checkLoop(syntax: Syntax<Loop['form']>, outer: Scope, list: TokenList): Loop {
  const [[init], afterInit] = checkBody(syntax.init ? [syntax.init] : [], inNewBlock(outer), list);
  const [test, scope] = (syntax.test && attempt(outer.observer, () => checkClause(syntax.test!, afterInit, list))) ?? [
    undefined,
    afterInit,
  ];
  if (test && test.expression !== BROKEN) attempt(outer.observer, () => expectType(test.expression, BOOL, scope));
  return {
    kind: 'loop',
    form: syntax.kind,
    init,
    test,
    increment: syntax.increment && attempt(outer.observer, () => checkClause(syntax.increment!, scope, list)[0]),
    body: checkBranch(syntax.body, scope, list),
    origin: originOf(syntax.head, outer, list),
  };
}

function checkClause({ content, head }: ClauseSyntax, scope: Scope, list: TokenList): [LoopClause, Scope] {
  const origin = originOf(head, scope, list);
  if (content.kind !== 'variables') return [{ expression: checkWhole(content, scope), origin }, scope];
  const [[declares], next] = checkVariables(content, scope, 'local');
  const expression: Expression | undefined = declares?.initializer;
  if (!expression) throw new GlslError("a variable declared in a loop's test needs a value.", origin.span);
  return [{ expression, declares, origin }, next];
}
