import { has, versionName } from '../versions.js';
import { GlslError, unknownName } from '../errors.js';
import { integerValue, type Token } from '../lexer.js';
import { LIMITS } from '../limits.js';
import { isBinaryOperator, type BinaryOperator, type UnaryOperator } from '../operators.js';
import type { Dimensions, ExpressionSyntax } from '../parser/syntax.js';
import { tooDeep } from '../parser/token-list.js';
import type { Span } from '../source.js';
import type { Expression } from '../tree.js';
import * as types from '../types.js';
import { BOOL, FLOAT, INT, typeName, UINT, type Type } from '../types.js';
import { rootVariable, writtenOperands } from '../walk.js';
import { checkConstructor, expectNotLater, resolveCall } from './calls.js';
import { expectNotOlder } from './older-names.js';
import { arrayLength } from './constants.js';
import { binaryType, unaryType } from './operator-types.js';
import { lookUp, visibleNames, type Scope } from './scope.js';
import { floated, floatFix } from './conversions.js';
import { balanced, converted } from './implicit.js';
import { keywordType } from '../builtins/type-table.js';
import type { Dialect } from '../dialect.js';

type Syntax<Kind> = ExpressionSyntax & { kind: Kind };

const SWIZZLE_SETS = ['xyzw', 'rgba', 'stpq'];
const FLOAT_LITERAL = /^(\d+\.\d*|\.\d+|\d+(?=[eE]))([eE][+-]?\d+)?[fF]?$/;

export function checkExpression(syntax: ExpressionSyntax, scope: Scope, depth = 0): Expression {
  if (depth > LIMITS.nesting * 2) throw tooDeep(syntax.span);
  const node = checkNode(syntax, scope, (operand) => checkExpression(operand, scope, depth + 1));
  for (const target of writtenOperands(node)) expectWritable(target);
  scope.observer?.expression(node, scope);
  return node;
}

export function expectType(node: Expression, type: Type, scope: { globals: { dialect: Dialect } }): Expression {
  const fitting = converted(node, type, scope.globals.dialect.version);
  if (fitting) return fitting;
  throw new GlslError(
    `this is ${typeName(node.type)}, where ${typeName(type)} is needed.`,
    node.span!,
    floated(node.type) === type ? floatFix([node]) : {},
  );
}

/** The type that a keyword or a struct's name stands for. */
export function namedType(name: Token, scope: Scope): Type | undefined {
  const keyword = keywordType(name.text, scope.globals.dialect.version);
  const struct = keyword ? undefined : lookUp(scope, name.text).find((symbol) => symbol.kind === 'struct');
  if (struct) scope.observer?.used(name, struct);
  return keyword ?? struct;
}

/** Of an array and its elements in turn. */
export function lengthsOf(type: Type | undefined): number[] {
  return type?.kind === 'array' ? [type.length, ...lengthsOf(type.element)] : [];
}

/** @param impliedLengths For each `[]`, where something implies one. */
export function withDimensions(
  type: Type,
  dimensions: Dimensions,
  at: Span,
  scope: Scope,
  impliedLengths: readonly (number | undefined)[] = [],
): Type {
  return dimensions.reduceRight<Type>((element, size, depth) => {
    const length = size ? arrayLength(checkExpression(size, scope)) : impliedLengths[depth];
    // The fault, if there is one, is in a constant's own declaration.
    if (scope.observer && Number.isNaN(length)) return types.arrayOf(element, LIMITS.arrayLength);
    if (length === undefined || Number.isNaN(length))
      throw new GlslError("an array's size must be a constant integer.", size?.span ?? at);
    if (length < 1 || length > LIMITS.arrayLength) {
      throw new GlslError(`an array's size must be from 1 to ${LIMITS.arrayLength}, not ${length}.`, size?.span ?? at);
    }
    return types.arrayOf(element, length);
  }, type);
}

function checkNode(
  syntax: ExpressionSyntax,
  scope: Scope,
  check: (operand: ExpressionSyntax) => Expression,
): Expression {
  const { span } = syntax;
  const { version } = scope.globals.dialect;
  switch (syntax.kind) {
    case 'list':
      throw new GlslError('a list in braces can only be an initializer.', span);
    case 'token':
      return checkToken(syntax, scope);
    case 'member':
      return checkMember(check(syntax.object), syntax.name, span, scope);
    case 'length': {
      const object = check(syntax.object);
      const hasLength =
        object.type.kind === 'array' ||
        (types.indexing(object.type) && (has(version, 'looseSyntax') || has(version, 'buffers')));
      if (!hasLength) throw new GlslError(`${typeName(object.type)} has no length().`, span);
      return { kind: 'length', type: INT, object, span };
    }
    case 'index':
      return checkIndex(check(syntax.object), check(syntax.index), span, scope);
    case 'prefix':
    case 'postfix':
      return checkUnary(syntax, check(syntax.operand), scope);
    case 'infix':
      return checkInfix(syntax, check(syntax.left), check(syntax.right), scope);
    case 'ternary': {
      const condition = expectType(check(syntax.condition), BOOL, scope);
      const [whenTrue, other] = balanced(check(syntax.whenTrue), check(syntax.whenFalse), version);
      const whenFalse = expectType(other, whenTrue.type, scope);
      return { kind: 'ternary', type: whenTrue.type, condition, whenTrue, whenFalse, span };
    }
    case 'call': {
      const args = syntax.args.map(check);
      const type = namedType(syntax.name, scope);
      if (type)
        return checkConstructor(
          withDimensions(type, syntax.dimensions, span, scope, [args.length, ...lengthsOf(args.at(0)?.type)]),
          args,
          span,
          version,
        );
      if (syntax.dimensions.length > 0)
        throw new GlslError(`${syntax.name.text} is not a type.`, syntax.name.span, { name: syntax.name.text });
      return resolveCall(syntax.name, args, span, scope);
    }
  }
}

function checkToken({ token, span }: Syntax<'token'>, scope: Scope): Expression {
  const { text } = token;
  if (text === 'true' || text === 'false') return { kind: 'literal', type: BOOL, text, span };
  if (token.kind === 'number') {
    if (/lf$/i.test(text) && FLOAT_LITERAL.test(text.slice(0, -2)) && has(scope.globals.dialect.version, 'doubles'))
      return { kind: 'literal', type: types.DOUBLE, text, span };
    if (FLOAT_LITERAL.test(text)) return { kind: 'literal', type: FLOAT, text, span };
    if (integerValue(text) === undefined) throw new GlslError(`${text} is not a number.`, span, { name: text });
    return { kind: 'literal', type: /u$/i.test(text) ? UINT : INT, text, span };
  }
  const [symbol] = lookUp(scope, text);
  if (symbol) scope.observer?.used(token, symbol);
  if (symbol?.kind === 'variable') return { kind: 'variable', type: symbol.type, variable: symbol, span };
  if (symbol) throw new GlslError(`${text} is a ${symbol.kind}, not a value.`, span);
  expectNotLater(token, scope);
  expectNotOlder(token, scope);
  throw unknownName(`${text} is not declared here.`, token, visibleNames(scope), 'undeclared');
}

function checkMember(object: Expression, token: Token, span: Span, scope: Scope): Expression {
  const { text: name } = token;
  const { type } = object;
  if (type.kind === 'struct') {
    const field = type.fields.find((candidate) => candidate.name === name);
    if (field) scope.observer?.used(token, field);
    if (field) return { kind: 'field', type: field.type, object, name, span };
    throw unknownName(
      `${typeName(type)} has no field ${name}.`,
      token,
      type.fields.map((candidate) => candidate.name),
      'absent',
    );
  }
  if (
    types.isScalar(type) &&
    has(scope.globals.dialect.version, 'looseSyntax') &&
    /^(x{1,4}|r{1,4}|s{1,4})$/.test(name)
  )
    return name.length === 1
      ? object
      : {
          kind: 'construct',
          type: types.numeric((type as types.NumericType).scalar, name.length),
          args: [object],
          span,
        };
  if (type.kind === 'numeric' && type.columns === 1 && type.rows > 1 && name.length <= 4) {
    for (const letters of SWIZZLE_SETS) {
      const components = [...name].map((letter) => letters.slice(0, type.rows).indexOf(letter));
      if (components.includes(-1)) continue;
      return { kind: 'swizzle', type: types.numeric(type.scalar, name.length), object, components, span };
    }
  }
  const isVector = type.kind === 'numeric' && type.columns === 1 && type.rows > 1;
  const sets = isVector
    ? ` A swizzle has up to four letters, all from one of ${SWIZZLE_SETS.map((set) => set.slice(0, type.rows)).join(', ')}.`
    : '';
  throw new GlslError(`${typeName(type)} has no .${name}.${sets}`, token.span);
}

function checkIndex(object: Expression, index: Expression, span: Span, scope: Scope): Expression {
  const element = types.indexing(object.type)?.element;
  if (!element) throw new GlslError(`${typeName(object.type)} cannot be indexed.`, span);
  return {
    kind: 'index',
    type: element,
    object,
    index: index.type === UINT ? index : expectType(index, INT, scope),
    span,
  };
}

function checkUnary(syntax: Syntax<'prefix' | 'postfix'>, operand: Expression, scope: Scope): Expression {
  const { span } = syntax;
  const operator = syntax.operator as UnaryOperator | '++' | '--';
  const type = unaryType(operator, operand.type, scope.globals.dialect.version);
  if (!type) throw new GlslError(`"${operator}" does not work on ${typeName(operand.type)}.`, span);
  return operator === '++' || operator === '--'
    ? { kind: 'update', type, operator, isPrefix: syntax.kind === 'prefix', target: operand, span }
    : { kind: 'unary', type, operator, operand, span };
}

function checkInfix(
  { operator, span }: Syntax<'infix'>,
  first: Expression,
  second: Expression,
  scope: Scope,
): Expression {
  const { version } = scope.globals.dialect;
  const [widened, right] = /^(,|=|<<=?|>>=?)$/.test(operator) ? [first, second] : balanced(first, second, version);
  const left = isBinaryOperator(operator) ? widened : first;
  if (operator === ',') return { kind: 'sequence', type: right.type, items: [left, right], span };
  if (operator === '=')
    return { kind: 'assign', type: left.type, target: left, value: expectType(right, left.type, scope), span };
  const isCompound = !isBinaryOperator(operator);
  const binary = (isCompound ? operator.slice(0, -1) : operator) as BinaryOperator;
  const type = binaryType(binary, left.type, right.type, version);
  if (!type || (isCompound && type !== left.type)) {
    const fitsAsFloats =
      binaryType(binary, floated(left.type), floated(right.type), version) && !(isCompound && left.type === INT);
    const asFloats = fitsAsFloats ? [left, right] : [];
    const operands = `${typeName(left.type)} and ${typeName(right.type)}`;
    throw new GlslError(
      `"${operator}" does not work on ${operands} in ${versionName(version)}.`,
      span,
      floatFix(asFloats),
    );
  }
  return isCompound
    ? { kind: 'assign', type, operator: binary, target: left, value: right, span }
    : { kind: 'binary', type, operator: binary, left, right, span };
}

function expectWritable(target: Expression): void {
  const variable = rootVariable(target);
  if (!variable) throw new GlslError('this is not a variable, so it cannot be written to.', target.span!);
  if (
    variable.isConst ||
    variable.qualifiers?.includes('readonly') ||
    variable.storage === 'uniform' ||
    variable.storage === 'input'
  ) {
    throw new GlslError(
      `${variable.name} is read-only: it is ${variable.isConst ? 'a constant' : variable.storage === 'uniform' ? 'a uniform' : variable.storage === 'input' ? 'an input' : 'declared so'}.`,
      target.span!,
      variable.storage === 'input' ? { kind: 'stage' } : {},
    );
  }
}
