import { builtinFunctions, type BuiltinFunction } from '../builtins/functions.js';
import type { Dialect } from '../dialect.js';
import type { FunctionSymbol, Locals, Storage, Variable } from '../tree.js';
import { innermostElement, type Precision, type StructType, type Type } from '../types.js';
import type { Observer } from './observer.js';

export type GlobalSymbol = Variable | StructType | FunctionSymbol;

/** The names declared outside functions, each with the token position from which it is visible. */
export class Globals {
  /** Every struct met so far, local ones too, each after those that it contains. */
  readonly structs: StructType[] = [];
  private readonly byName = new Map<string, { symbol: GlobalSymbol; position: number }[]>();

  /** @param lengthOf Gives the length of a global array that is declared with none. */
  constructor(
    readonly dialect: Dialect,
    readonly lengthOf: (name: string, storage: Storage) => number | undefined,
  ) {}

  add(symbol: GlobalSymbol, position: number): void {
    this.byName.set(symbol.name, [...(this.byName.get(symbol.name) ?? []), { symbol, position }]);
  }

  find(name: string, position: number): GlobalSymbol[] {
    return (this.byName.get(name) ?? []).filter((entry) => entry.position <= position).map(({ symbol }) => symbol);
  }

  names(position = Infinity): string[] {
    return [...this.byName].filter(([, [first]]) => first.position <= position).map(([name]) => name);
  }
}

export type DefaultPrecisions = Readonly<Record<string, Precision | undefined>>;

/** What names mean at one place. Declaring a name gives a new scope, so a statement can keep its own. */
export interface Scope {
  readonly globals: Globals;
  /** Global names declared after this token position are out of sight. */
  readonly position: number;
  readonly locals: Locals | undefined;
  readonly precisions: DefaultPrecisions;
  /** Inside a function: the locals from outside the innermost block, which may be declared again in it. */
  readonly block?: { readonly outerLocals: Locals | undefined };
  readonly returnType?: Type;
  readonly observer?: Observer;
}

export function initialPrecisions({ stage, version }: Dialect): DefaultPrecisions {
  if (version.profile !== 'es') return {};
  const samplers = { sampler2D: 'lowp', samplerCube: 'lowp', atomic_uint: 'highp' } as const;
  return stage !== 'fragment' ? { ...samplers, float: 'highp', int: 'highp' } : { ...samplers, int: 'mediump' };
}

/** The word by which a `precision` statement names this type; none for types that have no precision. */
export function precisionKey(type: Type): string | undefined {
  const element = innermostElement(type);
  if (element.kind === 'sampler') return element.name;
  if (element.kind !== 'numeric' || element.scalar === 'bool' || element.scalar === 'double') return undefined;
  return element.scalar === 'float' ? 'float' : 'int';
}

export function withLocal(scope: Scope, symbol: Variable | StructType): Scope {
  return { ...scope, locals: { symbol, outer: scope.locals } };
}

export function inNewBlock(scope: Scope): Scope {
  return { ...scope, block: { outerLocals: scope.locals } };
}

/** Every meaning of a name that is not hidden: one variable or struct, or a function's overloads. */
export function lookUp(scope: Scope, name: string): GlobalSymbol[] {
  for (let link = scope.locals; link; link = link.outer) if (link.symbol.name === name) return [link.symbol];
  return scope.globals.find(name, scope.position);
}

export function builtinOverloads(scope: Scope, name: string): readonly BuiltinFunction[] {
  return builtinFunctions(scope.globals.dialect).get(name) ?? [];
}

/** The variables of a function that can be named at a place, in order of declaration. */
export function visibleLocals(locals: Locals | undefined): Variable[] {
  const byName = new Map<string, Variable | StructType>();
  for (let link = locals; link; link = link.outer) {
    if (!byName.has(link.symbol.name)) byName.set(link.symbol.name, link.symbol);
  }
  return [...byName.values()].filter((symbol) => symbol.kind === 'variable').reverse();
}

export function visibleNames(scope: Scope): string[] {
  const locals = visibleLocals(scope.locals).map(({ name }) => name);
  return [...locals, ...scope.globals.names(scope.position), ...builtinFunctions(scope.globals.dialect).keys()];
}
