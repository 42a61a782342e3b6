import { GlslError, suggestion } from '../errors.js';
import type { Token } from '../lexer.js';
import type { Span } from '../source.js';
import type { Expression } from '../tree.js';
import { componentCount, isMatrix, isSameType, typeName, type NumericType, type Type } from '../types.js';
import { builtinOverloads, lookUp, visibleNames, type Scope } from './scope.js';

const listTypes = (types: readonly Type[]): string => `(${types.map(typeName).join(', ')})`;

function matches(wanted: readonly Type[], args: readonly Expression[]): boolean {
  return wanted.length === args.length && wanted.every((type, index) => isSameType(type, args[index].type));
}

/** GLSL ES converts nothing implicitly, so an overload fits exactly or not at all. The user's come first. */
export function resolveCall(name: Token, args: readonly Expression[], span: Span, scope: Scope): Expression {
  const symbols = lookUp(scope, name.text);
  if (symbols.some(({ kind }) => kind === 'variable')) {
    throw new GlslError(`${name.text} is a variable here, not a function.`, name.span);
  }
  const own = symbols.filter((symbol) => symbol.kind === 'function');
  const callee = own.find(({ parameterTypes }) => matches(parameterTypes, args));
  if (callee) return { kind: 'call', type: callee.returnType, callee, args, span };

  const builtins = builtinOverloads(scope, name.text);
  const builtin = builtins.find(({ parameterTypes }) => matches(parameterTypes, args));
  if (builtin) return { kind: 'builtin', type: builtin.returnType, callee: builtin, args, span };

  const overloads = [...new Set([...own, ...builtins].map(({ parameterTypes }) => listTypes(parameterTypes)))];
  if (overloads.length === 0) {
    const hint = suggestion(name.text, visibleNames(scope));
    throw new GlslError(`there is no function ${name.text} in this version and stage.${hint}`, name.span);
  }
  const known = overloads.slice(0, 4).join(', ') + (overloads.length > 4 ? ' and others' : '');
  throw new GlslError(
    `${name.text} does not take ${listTypes(args.map(({ type }) => type))}. It takes ${known}.`,
    span,
  );
}

export function checkConstructor(type: Type, args: readonly Expression[], span: Span): Expression {
  if (!canConstruct(type, args)) {
    throw new GlslError(`${typeName(type)} cannot be made from ${listTypes(args.map((arg) => arg.type))}.`, span);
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
