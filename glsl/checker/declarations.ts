import { versionName, type Dialect } from '../dialect.js';
import { attempt, unknownName } from '../errors.js';
import type { DeclaratorSyntax, PrototypeSyntax, TypeSyntax, VariablesSyntax } from '../parser/syntax.js';
import type { Direction, FunctionSymbol, Storage, Variable } from '../tree.js';
import { keywordType, typeKeywords, type Field, type Precision, type StructType, type Type } from '../types.js';
import { checkExpression, expectType, namedType, withDimensions } from './expressions.js';
import { precisionKey, withLocal, type Scope } from './scope.js';
import type { Token } from '../lexer.js';
import { LIMITS } from '../limits.js';
import { BROKEN } from './observer.js';

/** Where a declaration stands, which decides how its names enter the scope. */
export type Level = 'global' | 'local';

const PRECISIONS: readonly string[] = ['lowp', 'mediump', 'highp'];
const STORAGE_WORDS: readonly string[] = ['const', 'uniform', 'attribute', 'varying', 'in', 'out', 'inout'];

function declare(scope: Scope, name: Token, symbol: Variable | StructType, level: Level): Scope {
  scope.observer?.declared(name, symbol, scope);
  if (level === 'local') return withLocal(scope, symbol);
  scope.globals.add(symbol, scope.position);
  return scope;
}

/** Returns the variables, and the scope that follows them. One whose initializer fails is declared all the same. */
export function checkVariables(syntax: VariablesSyntax, outer: Scope, level: Level): [Variable[], Scope] {
  const { observer } = outer;
  const base = baseType(syntax.type, outer, level);
  let scope =
    syntax.type.fields && base.kind === 'struct' && base.name ? declare(outer, syntax.type.name, base, level) : outer;
  const { qualifiers } = syntax.type;
  const variables = syntax.declarators.map((declarator) => {
    // A name is not yet visible in its own initializer.
    const given =
      declarator.initializer && (attempt(observer, () => checkExpression(declarator.initializer!, scope)) ?? BROKEN);
    const impliedLength =
      given?.type.kind === 'array' ? given.type.length : given === BROKEN ? LIMITS.arrayLength : undefined;
    const type = declaredType(base, syntax.type, declarator, scope, impliedLength);
    const variable: Variable = {
      kind: 'variable',
      name: declarator.name.text,
      type,
      storage: level === 'local' ? 'local' : globalStorage(qualifiers, scope.globals.dialect),
      precision: precisionOf(type, qualifiers, scope),
      isConst: qualifiers.includes('const'),
      qualifiers: otherQualifiers(qualifiers),
      initializer: given && given !== BROKEN ? (attempt(observer, () => expectType(given, type)) ?? BROKEN) : given,
      span: declarator.name.span,
    };
    scope = declare(scope, declarator.name, variable, level);
    return variable;
  });
  observer?.variables(syntax, variables, outer);
  return [variables, scope];
}

export function checkFields(syntax: readonly VariablesSyntax[], scope: Scope, level: Level): Field[] {
  const fields = syntax.flatMap(({ type: typeSyntax, declarators }) => {
    const base = baseType(typeSyntax, scope, level);
    const { qualifiers } = typeSyntax;
    return declarators.map((declarator) => {
      const type = declaredType(base, typeSyntax, declarator, scope);
      const precision = precisionOf(type, qualifiers, scope);
      const field = { name: declarator.name.text, type, precision, qualifiers: otherQualifiers(qualifiers) };
      scope.observer?.declared(declarator.name, field);
      return field;
    });
  });
  scope.observer?.fields(syntax, fields, scope);
  return fields;
}

export function checkPrototype(syntax: PrototypeSyntax, scope: Scope): [FunctionSymbol, Variable[]] {
  const parameters = syntax.parameters.map(({ type: typeSyntax, declarator }): Variable => {
    const type = declaredType(baseType(typeSyntax, scope, 'global'), typeSyntax, declarator, scope);
    const { qualifiers } = typeSyntax;
    return {
      kind: 'variable',
      name: declarator?.name.text ?? '',
      type,
      storage: 'parameter',
      precision: precisionOf(type, qualifiers, scope),
      isConst: qualifiers.includes('const'),
      direction: qualifiers.find((word): word is Direction => word === 'out' || word === 'inout') ?? 'in',
      span: (declarator ?? typeSyntax).name.span,
    };
  });
  const base = baseType(syntax.returnType, scope, 'global');
  if (syntax.returnType.fields && base.kind === 'struct') declare(scope, syntax.returnType.name, base, 'global');
  const returnType = declaredType(base, syntax.returnType, undefined, scope);
  const symbol: FunctionSymbol = {
    kind: 'function',
    name: syntax.name.text,
    returnType,
    returnPrecision: precisionOf(returnType, syntax.returnType.qualifiers, scope),
    parameterTypes: parameters.map(({ type }) => type),
    directions: parameters.map(({ direction }) => direction!),
  };
  return [symbol, parameters];
}

export function withDefaultPrecision(scope: Scope, typeWord: string, precision: string): Scope {
  return { ...scope, precisions: { ...scope.precisions, [typeWord]: precision as Precision } };
}

function baseType({ name, fields }: TypeSyntax, scope: Scope, level: Level): Type {
  if (fields) {
    const struct: StructType = {
      kind: 'struct',
      name: name.text === 'struct' ? '' : name.text,
      fields: checkFields(fields, scope, level),
      declaredAs: level,
    };
    scope.globals.structs.push(struct);
    return struct;
  }
  const type = namedType(name, scope);
  if (type) return type;
  const { version } = scope.globals.dialect;
  const structs = scope.globals.structs.map((struct) => struct.name);
  const message = `${name.text} is not a type${keywordType(name.text, 300) ? ` in ${versionName(version)}` : ''}.`;
  throw unknownName(message, name, [...typeKeywords(version), ...structs, 'return'], 'undeclared');
}

function declaredType(
  base: Type,
  syntax: TypeSyntax,
  declarator: DeclaratorSyntax | undefined,
  scope: Scope,
  impliedLength?: number,
): Type {
  const dimensions = [...(declarator?.dimensions ?? []), ...syntax.dimensions];
  return withDimensions(base, dimensions, (declarator ?? syntax).name.span, scope, impliedLength);
}

function precisionOf(type: Type, qualifiers: readonly string[], scope: Scope): Precision | undefined {
  const key = precisionKey(type);
  if (key === undefined) return undefined;
  return qualifiers.find((word): word is Precision => PRECISIONS.includes(word)) ?? scope.precisions[key];
}

function otherQualifiers(qualifiers: readonly string[]): string[] {
  return qualifiers.filter((word) => !PRECISIONS.includes(word) && !STORAGE_WORDS.includes(word));
}

function globalStorage(qualifiers: readonly string[], { stage }: Dialect): Storage {
  if (qualifiers.includes('uniform')) return 'uniform';
  if (qualifiers.includes('attribute') || qualifiers.includes('in')) return 'input';
  if (qualifiers.includes('varying')) return stage === 'vertex' ? 'output' : 'input';
  return qualifiers.includes('out') ? 'output' : 'global';
}
