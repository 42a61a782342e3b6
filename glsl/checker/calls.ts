import { GlslError, unknownName } from '../errors.js';
import type { Token } from '../lexer.js';
import type { Span } from '../source.js';
import type { Expression, FunctionSymbol } from '../tree.js';
import { componentCount, isMatrix, isSameType, typeName, type NumericType, type Type } from '../types.js';
import { typeKeywords } from '../builtins/type-table.js';
import { builtinOverloads, lookUp, visibleNames, type Scope } from './scope.js';
import { floated, floatFix } from './conversions.js';
import { bestOverloads, converted, convertedArguments } from './implicit.js';
import { expectNotOlder } from './older-names.js';
import type { BuiltinFunction } from '../builtins/functions.js';
import type { Version } from '../versions.js';

const listTypes = (types: readonly Type[]): string => `(${types.map(typeName).join(', ')})`;

function matches(wanted: readonly Type[], args: readonly Expression[]): boolean {
  return wanted.length === args.length && wanted.every((type, index) => isSameType(type, args[index].type));
}

/** An overload that fits exactly goes before one that takes conversions, and the user's before a built-in. */
export function resolveCall(name: Token, args: readonly Expression[], span: Span, scope: Scope): Expression {
  const symbols = lookUp(scope, name.text);
  if (symbols.some(({ kind }) => kind === 'variable')) {
    throw new GlslError(`${name.text} is a variable here, not a function.`, name.span);
  }
  const own = symbols.filter((symbol) => symbol.kind === 'function');
  const callee = own.find(({ parameterTypes }) => matches(parameterTypes, args));
  if (callee) scope.observer?.used(name, callee);
  if (callee) return { kind: 'call', type: callee.returnType, callee, args, span };

  const builtins = builtinOverloads(scope, name.text);
  const builtin = builtins.find(({ parameterTypes }) => matches(parameterTypes, args));
  if (builtin) scope.observer?.used(name, builtin);
  if (builtin) return { kind: 'builtin', type: builtin.returnType, callee: builtin, args, span };

  const { version } = scope.globals.dialect;
  const fitting =
    [own, builtins]
      .map((some) => bestOverloads<FunctionSymbol | BuiltinFunction>(some, args, version))
      .find(({ length }) => length > 0) ?? [];
  // Drivers differ on a tie among built-ins, and take the first.
  if (fitting.length > 1 && 'kind' in fitting[0])
    throw new GlslError(
      `${name.text} could be any of ${fitting.map(({ parameterTypes }) => listTypes(parameterTypes)).join(', ')}. Convert an argument.`,
      span,
    );
  for (const chosen of fitting) {
    scope.observer?.used(name, chosen);
    const call = { type: chosen.returnType, args: convertedArguments(chosen, args, version), span };
    return 'kind' in chosen ? { kind: 'call', callee: chosen, ...call } : { kind: 'builtin', callee: chosen, ...call };
  }

  const overloads = [...new Set([...own, ...builtins].map(({ parameterTypes }) => listTypes(parameterTypes)))];
  if (overloads.length === 0) {
    expectNotLater(name, scope);
    expectNotOlder(name, scope);
    throw unknownName(
      `there is no function ${name.text} in this version and stage.`,
      name,
      [...visibleNames(scope), ...typeKeywords(scope.globals.dialect.version)],
      'undeclared',
    );
  }
  const known = overloads.slice(0, 4).join(', ') + (overloads.length > 4 ? ' and others' : '');
  const fitsAsFloats = ({ parameterTypes }: { parameterTypes: readonly Type[] }): boolean =>
    parameterTypes.length === args.length &&
    args.every(({ type }, index) => isSameType(type, parameterTypes[index]) || floated(type) === parameterTypes[index]);
  const near = [...own, ...builtins].find(fitsAsFloats);
  throw new GlslError(
    `${name.text} does not take ${listTypes(args.map(({ type }) => type))}. It takes ${known}.`,
    span,
    {
      // Another overload may be what is missing.
      name: name.text,
      ...(near && floatFix(args.filter(({ type }, index) => !isSameType(type, near.parameterTypes[index])))),
    },
  );
}

export function expectNotLater({ text, span }: Token, scope: Scope): void {
  const [later] = scope.globals.find(text, Infinity);
  if (!later) return;
  const advice = later.kind === 'function' ? ', or declare its prototype there' : '';
  throw new GlslError(`${text} is declared only further down. Move it above this${advice}.`, span, {
    kind: 'undeclared',
    name: text,
  });
}

export function checkConstructor(type: Type, given: readonly Expression[], span: Span, version: Version): Expression {
  const partAt = (index: number): Type | undefined =>
    type.kind === 'struct' ? type.fields.at(index)?.type : type.kind === 'array' ? type.element : undefined;
  const args = given.map((arg, index) => converted(arg, partAt(index) ?? arg.type, version) ?? arg);
  if (!canConstruct(type, args)) {
    throw new GlslError(
      `${typeName(type)} cannot be made from ${listTypes(args.map((arg) => arg.type))}.`,
      span,
      type.kind === 'struct' ? { kind: 'absent' } : {},
    );
  }
  return { kind: 'construct', type, args, span };
}

function canConstruct(type: Type, args: readonly Expression[]): boolean {
  switch (type.kind) {
    case 'struct':
      return matches(
        type.fields.map((field) => field.type),
        args,
      );
    case 'array':
      return args.length === type.length && args.every((arg) => isSameType(arg.type, type.element));
    case 'numeric': {
      const types = args.map((arg) => arg.type);
      return types.length > 0 && types.every((given) => given.kind === 'numeric') && fillsComponents(type, types);
    }
    default:
      return false;
  }
}

function fillsComponents(type: NumericType, given: readonly NumericType[]): boolean {
  if (isMatrix(type) && given.some(isMatrix)) return given.length === 1;
  const total = given.reduce((sum, part) => sum + componentCount(part), 0);
  const needsLast = total - componentCount(given.at(-1)!) < componentCount(type);
  return total === 1 || (total >= componentCount(type) && needsLast);
}
