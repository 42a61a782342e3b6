import { type Dialect } from '../dialect.js';
import { has, LATEST, versionName } from '../versions.js';
import { attempt, GlslError, unknownName } from '../errors.js';
import type {
  DeclaratorSyntax,
  Dimensions,
  ExpressionSyntax,
  PrototypeSyntax,
  TypeSyntax,
  VariablesSyntax,
} from '../parser/syntax.js';
import type { Direction, Expression, FunctionSymbol, Storage, Variable } from '../tree.js';
import { arrayOf, indexing, typeName, type Field, type Precision, type StructType, type Type } from '../types.js';
import { keywordType, typeKeywords } from '../builtins/type-table.js';
import { checkExpression, expectType, lengthsOf, namedType, withDimensions } from './expressions.js';
import { precisionKey, withLocal, type Scope } from './scope.js';
import type { Token } from '../lexer.js';
import { LIMITS } from '../limits.js';
import { BROKEN } from './observer.js';
import { isConstant } from './constants.js';

/** Where a declaration stands, which decides how its names enter the scope. */
export type Level = 'global' | 'local';

const PRECISIONS: readonly string[] = ['lowp', 'mediump', 'highp'];
const STORAGE_WORDS: readonly string[] = [
  'const',
  'uniform',
  'attribute',
  'varying',
  'in',
  'out',
  'inout',
  'buffer',
  'shared',
];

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
    const { initializer } = declarator;
    const check = (written: ExpressionSyntax): Expression =>
      written.kind === 'list'
        ? checkList(written, declaredType(base, syntax.type, declarator, scope, listLengths(written)), scope)
        : checkExpression(written, scope);
    const given = initializer && (attempt(observer, () => check(initializer)) ?? BROKEN);
    const storage = level === 'local' ? 'local' : globalStorage(qualifiers, scope.globals.dialect);
    const type =
      given || level === 'local'
        ? declaredType(
            base,
            syntax.type,
            declarator,
            scope,
            given === BROKEN ? [LIMITS.arrayLength] : lengthsOf(given?.type),
          )
        : withOpenLength([...declarator.dimensions, ...syntax.type.dimensions], base, declarator.name, storage, scope);
    // From 4.20 a local constant may take any value, and is then a variable that cannot be assigned.
    const isOnlyFixed =
      level === 'local' &&
      qualifiers.includes('const') &&
      has(scope.globals.dialect.version, 'looseSyntax') &&
      given !== undefined &&
      !isConstant(given);
    const variable: Variable = {
      kind: 'variable',
      name: declarator.name.text,
      type,
      storage,
      ...(isMemory(storage, scope.globals.dialect) && { isMemory: true }),
      precision: precisionOf(type, qualifiers, scope),
      isConst: qualifiers.includes('const') && !isOnlyFixed,
      qualifiers: [...otherQualifiers(qualifiers), ...(isOnlyFixed ? ['readonly'] : [])],
      initializer:
        given && given !== BROKEN ? (attempt(observer, () => expectType(given, type, scope)) ?? BROKEN) : given,
      span: declarator.name.span,
    };
    scope = declare(scope, declarator.name, variable, level);
    return variable;
  });
  observer?.variables(syntax, variables, outer);
  return [variables, scope];
}

/** @param storage That of the block whose fields they are. */
export function checkFields(
  syntax: readonly VariablesSyntax[],
  scope: Scope,
  level: Level,
  storage?: Storage,
): Field[] {
  const fields = syntax.flatMap(({ type: typeSyntax, declarators }) => {
    const base = baseType(typeSyntax, scope, level);
    const { qualifiers } = typeSyntax;
    return declarators.map((declarator) => {
      const dimensions = [...declarator.dimensions, ...typeSyntax.dimensions];
      const type = withOpenLength(dimensions, base, declarator.name, storage === 'buffer' ? storage : 'local', scope);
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
      qualifiers: otherQualifiers(qualifiers),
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
  const message = `${name.text} is not a type${keywordType(name.text, LATEST) ? ` in ${versionName(version)}` : ''}.`;
  throw unknownName(message, name, [...typeKeywords(version), ...structs, 'return'], 'undeclared');
}

function declaredType(
  base: Type,
  syntax: TypeSyntax,
  declarator: DeclaratorSyntax | undefined,
  scope: Scope,
  impliedLengths?: readonly number[],
): Type {
  const dimensions = [...(declarator?.dimensions ?? []), ...syntax.dimensions];
  return withDimensions(base, dimensions, (declarator ?? syntax).name.span, scope, impliedLengths);
}

function precisionOf(type: Type, qualifiers: readonly string[], scope: Scope): Precision | undefined {
  const key = precisionKey(type);
  if (key === undefined) return undefined;
  return qualifiers.find((word): word is Precision => PRECISIONS.includes(word)) ?? scope.precisions[key];
}

function otherQualifiers(qualifiers: readonly string[]): string[] {
  return qualifiers.filter((word) => !PRECISIONS.includes(word) && !STORAGE_WORDS.includes(word));
}

export function globalStorage(qualifiers: readonly string[], { stage }: Dialect): Storage {
  const named = (['uniform', 'buffer', 'shared'] as const).find((word) => qualifiers.includes(word));
  if (named) return named;
  if (qualifiers.includes('attribute') || qualifiers.includes('in')) return 'input';
  if (qualifiers.includes('out')) return 'output';
  return qualifiers.includes('varying') ? (stage === 'fragment' ? 'input' : 'output') : 'global';
}

export function isMemory(storage: Storage, { stage }: Dialect): boolean {
  return storage === 'buffer' || storage === 'shared' || (storage === 'output' && stage === 'tessControl');
}

/** For a declaration with no initializer, whose first length may be left to the layout, to its use or to a buffer. */
export function withOpenLength(
  dimensions: Dimensions,
  element: Type,
  name: Token,
  storage: Storage,
  scope: Scope,
): Type {
  const isOpen = dimensions.length > 0 && dimensions[0] === undefined;
  const length = !isOpen ? undefined : storage === 'buffer' ? 1 : scope.globals.lengthOf(name.text, storage);
  const type = withDimensions(element, dimensions, name.span, scope, [length]);
  if (!isOpen || type.kind !== 'array') return type;
  return storage === 'buffer'
    ? arrayOf(type.element, LIMITS.runtimeArrayLength, 'runtime')
    : { ...type, unsized: 'implied' };
}

function listLengths(syntax: ExpressionSyntax | undefined): number[] {
  return syntax?.kind === 'list' ? [syntax.items.length, ...listLengths(syntax.items[0])] : [];
}

/** A list in braces is the constructor of the type that it initializes. */
function checkList(syntax: ExpressionSyntax, type: Type, scope: Scope): Expression {
  if (syntax.kind !== 'list') return expectType(checkExpression(syntax, scope), type, scope);
  const parts =
    type.kind === 'struct'
      ? type.fields.map((field) => field.type)
      : Array<Type>(indexing(type)?.length ?? 0).fill(indexing(type)?.element ?? type);
  if (parts.length !== syntax.items.length)
    throw new GlslError(
      `${typeName(type)} takes ${parts.length} items in braces, not ${syntax.items.length}.`,
      syntax.span,
    );
  return {
    kind: 'construct',
    type,
    args: syntax.items.map((item, index) => checkList(item, parts[index], scope)),
    span: syntax.span,
  };
}
