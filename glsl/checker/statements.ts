import { GlslError } from '../errors.js';
import type { ClauseSyntax, Range, StatementSyntax } from '../parser/syntax.js';
import type { TokenList } from '../parser/token-list.js';
import type { Expression, Loop, LoopClause, Origin, Statement } from '../tree.js';
import { BOOL } from '../types.js';
import { checkVariables, withDefaultPrecision } from './declarations.js';
import { checkExpression, expectType } from './expressions.js';
import type { Scope } from './scope.js';

type Syntax<Kind> = StatementSyntax & { kind: Kind };

/** Returns the statements, and the scope at their end. Declarations of types and precisions leave no statement. */
export function checkBody(syntax: readonly StatementSyntax[], outer: Scope, list: TokenList): [Statement[], Scope] {
  const statements: Statement[] = [];
  let scope = outer;
  for (const item of syntax) {
    if (item.kind === 'declaration') {
      const [declarations, next] = checkDeclaration(item, scope, list);
      statements.push(...declarations);
      scope = next;
    } else if (item.kind !== 'empty') {
      statements.push(checkStatement(item, scope, list));
    }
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
      return { kind: 'expression', expression: checkExpression(syntax.expression, scope), origin };
    case 'if':
      return {
        kind: 'if',
        condition: expectType(checkExpression(syntax.condition, scope), BOOL),
        whenTrue: checkBranch(syntax.whenTrue, scope, list),
        whenFalse: syntax.whenFalse ? checkBranch(syntax.whenFalse, scope, list) : [],
        origin,
      };
    case 'switch': {
      const selector = checkExpression(syntax.selector, scope);
      return { kind: 'switch', selector, body: checkBody(syntax.body, scope, list)[0], origin };
    }
    case 'case':
    case 'return':
      return { kind: syntax.kind, value: syntax.value && checkExpression(syntax.value, scope), origin };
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
      return { kind: 'block', body: checkBranch(syntax, scope, list), origin };
  }
}

function checkBranch(syntax: StatementSyntax, scope: Scope, list: TokenList): Statement[] {
  return checkBody(syntax.kind === 'block' ? syntax.body : [syntax], scope, list)[0];
}

function checkLoop(syntax: Syntax<Loop['form']>, outer: Scope, list: TokenList): Loop {
  const [[init], afterInit] = checkBody(syntax.init ? [syntax.init] : [], outer, list);
  const [test, scope] = syntax.test ? checkClause(syntax.test, afterInit, list) : [undefined, afterInit];
  if (test) expectType(test.expression, BOOL);
  return {
    kind: 'loop',
    form: syntax.kind,
    init,
    test,
    increment: syntax.increment && checkClause(syntax.increment, scope, list)[0],
    body: checkBranch(syntax.body, scope, list),
    origin: originOf(syntax.head, outer, list),
  };
}

function checkClause({ content, head }: ClauseSyntax, scope: Scope, list: TokenList): [LoopClause, Scope] {
  const origin = originOf(head, scope, list);
  if (content.kind !== 'variables') return [{ expression: checkExpression(content, scope), origin }, scope];
  const [[declares], next] = checkVariables(content, scope, 'local');
  const expression: Expression | undefined = declares?.initializer;
  if (!expression) throw new GlslError("a variable declared in a loop's test needs a value.", origin.span);
  return [{ expression, declares, origin }, next];
}
