/** The untyped tree, as parsed. Names are still tokens. */
import type { Token } from '../lexer.js';
import type { Span } from '../source.js';

type Node<Kind extends string, Parts = unknown> = Readonly<{ kind: Kind; span: Span } & Parts>;

export type ExpressionSyntax =
  /** A name or a literal. */
  | Node<'token', { token: Token }>
  | Node<'member', { object: ExpressionSyntax; name: Token }>
  | Node<'length', { object: ExpressionSyntax }>
  | Node<'index', { object: ExpressionSyntax; index: ExpressionSyntax }>
  | Node<'prefix' | 'postfix', { operator: string; operand: ExpressionSyntax }>
  /** Assignments and the comma are among these. */
  | Node<'infix', { operator: string; left: ExpressionSyntax; right: ExpressionSyntax }>
  | Node<'ternary', { condition: ExpressionSyntax; whenTrue: ExpressionSyntax; whenFalse: ExpressionSyntax }>
  /** An initializer in braces. */
  | Node<'list', { items: readonly ExpressionSyntax[] }>
  /** A function call or a constructor. */
  | Node<'call', { name: Token; dimensions: Dimensions; args: readonly ExpressionSyntax[] }>;

/** One entry for each pair of brackets; undefined for `[]`. */
export type Dimensions = readonly (ExpressionSyntax | undefined)[];

export interface TypeSyntax {
  readonly qualifiers: readonly string[];
  /** A keyword or a struct's name. For an anonymous struct, the word `struct`. */
  readonly name: Token;
  /** Present where a struct is being defined. */
  readonly fields?: readonly VariablesSyntax[];
  readonly dimensions: Dimensions;
}

export interface DeclaratorSyntax {
  readonly name: Token;
  readonly dimensions: Dimensions;
  readonly initializer?: ExpressionSyntax;
}

export interface VariablesSyntax {
  readonly kind: 'variables';
  readonly type: TypeSyntax;
  readonly declarators: readonly DeclaratorSyntax[];
}

export interface PrototypeSyntax {
  readonly kind: 'prototype';
  readonly returnType: TypeSyntax;
  readonly name: Token;
  readonly parameters: readonly { readonly type: TypeSyntax; readonly declarator?: DeclaratorSyntax }[];
}

export interface BlockSyntax {
  readonly kind: 'block';
  readonly qualifiers: readonly string[];
  readonly name: Token;
  readonly fields: readonly VariablesSyntax[];
  readonly instance?: DeclaratorSyntax;
}

export type DeclarationSyntax =
  | VariablesSyntax
  | PrototypeSyntax
  | BlockSyntax
  | { readonly kind: 'precision'; readonly precision: string; readonly type: Token }
  | { readonly kind: 'qualifiers'; readonly qualifiers: readonly string[]; readonly names: readonly Token[] };

/** A run of preprocessed tokens, end excluded. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export interface ClauseSyntax {
  readonly content: ExpressionSyntax | VariablesSyntax;
  readonly head: Range;
}

/** `head` is the part to highlight: all of a simple statement, and up to the body of a compound one. In a block, `end` is the index after it. */
type StatementNode<Kind extends string, Parts = unknown> = Readonly<{ kind: Kind; head: Range; end?: number } & Parts>;

export type StatementSyntax =
  | StatementNode<'block', { body: readonly StatementSyntax[] }>
  | StatementNode<'declaration', { declaration: DeclarationSyntax }>
  | StatementNode<'expression', { expression: ExpressionSyntax }>
  | StatementNode<'if', { condition: ExpressionSyntax; whenTrue: StatementSyntax; whenFalse?: StatementSyntax }>
  | StatementNode<'switch', { selector: ExpressionSyntax; body: readonly StatementSyntax[] }>
  | StatementNode<'case' | 'return', { value?: ExpressionSyntax }>
  | StatementNode<'break' | 'continue' | 'discard' | 'empty'>
  | StatementNode<
      'for' | 'while' | 'do',
      { init?: StatementSyntax; test?: ClauseSyntax; increment?: ClauseSyntax; body: StatementSyntax }
    >;
