import type { BuiltinFunction } from '../builtins/functions.js';
import type { FaultListener } from '../errors.js';
import type { Token } from '../lexer.js';
import type { BlockSyntax, PrototypeSyntax, VariablesSyntax } from '../parser/syntax.js';
import type { Expression, FunctionSymbol, Variable } from '../tree.js';
import { VOID, type Field, type StructType } from '../types.js';
import type { Scope } from './scope.js';

export type Meaning = Variable | StructType | FunctionSymbol | BuiltinFunction | Field;

export interface Prototype {
  readonly syntax: PrototypeSyntax;
  readonly symbol: FunctionSymbol;
  readonly parameters: readonly Variable[];
  /** An earlier declaration with the same parameter types, and whether that has a body. */
  readonly earlier?: { readonly symbol: FunctionSymbol; readonly hasBody: boolean };
  readonly hasBody: boolean;
}

/** Follows the checker for an editor. With one, the checker goes on after a fault. */
export interface Observer extends FaultListener {
  /** A declaration of these has failed, so it is no fault that they are unknown later. */
  doubt(names: readonly Token[]): void;
  /** @param scope From just before it. Fields and a prototype's parameters have none. */
  declared(name: Token, meaning: Meaning, scope?: Scope): void;
  used(name: Token, meaning: Meaning): void;
  expression(node: Expression, scope: Scope): void;
  /** What names mean from this token on. */
  scopeFrom(position: number, scope: Scope): void;
  variables(syntax: VariablesSyntax, variables: readonly Variable[], scope: Scope): void;
  fields(syntax: readonly VariablesSyntax[], fields: readonly Field[], scope: Scope): void;
  block(syntax: BlockSyntax, scope: Scope): void;
  prototype(prototype: Prototype, scope: Scope): void;
}

/** Stands where an expression has failed. It is only in trees that were made with an observer. */
export const BROKEN: Expression = { kind: 'literal', type: VOID, text: '' };
