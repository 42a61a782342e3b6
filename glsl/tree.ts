/** The typed tree. Nodes are never changed: a rewriter builds new ones. Generated nodes have no span. */
import type { BuiltinFunction } from './builtins/functions.js';
import type { BinaryOperator, UnaryOperator } from './operators.js';
import type { Span } from './source.js';
import type { Precision, StructType, Type } from './types.js';

export type Storage = 'local' | 'parameter' | 'global' | 'uniform' | 'input' | 'output' | 'buffer' | 'shared';
export type Direction = 'in' | 'out' | 'inout';

/** A variable is identified by this object, never by its name. */
export interface Variable {
  readonly kind: 'variable';
  readonly name: string;
  readonly type: Type;
  readonly storage: Storage;
  /** Its own, or the default that was in force at its declaration. */
  readonly precision?: Precision;
  readonly isConst?: boolean;
  readonly isBuiltin?: boolean;
  /** Set where other invocations can change it: a buffer's, a `shared` one, and a tessellation control output. */
  readonly isMemory?: boolean;
  readonly direction?: Direction;
  /** Layout, interpolation and invariance, as written. */
  readonly qualifiers?: readonly string[];
  readonly initializer?: Expression;
  /** For a member of a block that has no instance name. */
  readonly block?: StructType;
  readonly span?: Span;
}

export interface FunctionSymbol {
  readonly kind: 'function';
  readonly name: string;
  readonly returnType: Type;
  readonly returnPrecision?: Precision;
  readonly parameterTypes: readonly Type[];
  readonly directions: readonly Direction[];
}

export interface FunctionDefinition {
  readonly symbol: FunctionSymbol;
  readonly parameters: readonly Variable[];
  readonly body: readonly Statement[];
  /** The closing brace. */
  readonly end?: Origin;
}

/** The names of a function at one place: a chain from the innermost and latest outwards. */
export interface Locals {
  readonly symbol: Variable | StructType;
  readonly outer: Locals | undefined;
}

/** A place in the user's code, with all that is needed to read an expression there. */
export interface Origin {
  readonly span: Span;
  readonly locals: Locals | undefined;
  /** Its index among the preprocessed tokens, which orders it among macros and global declarations. */
  readonly position: number;
}

type Node<Kind extends string, Parts> = Readonly<{ kind: Kind; type: Type; span?: Span } & Parts>;

export type Call = Node<'call', { callee: FunctionSymbol; args: readonly Expression[] }>;

export type Expression =
  | Node<'literal', { text: string }>
  | Node<'variable', { variable: Variable }>
  | Node<'field', { object: Expression; name: string }>
  | Node<'swizzle', { object: Expression; components: readonly number[] }>
  | Node<'index', { object: Expression; index: Expression }>
  | Node<'length', { object: Expression }>
  | Node<'unary', { operator: UnaryOperator; operand: Expression }>
  | Node<'update', { operator: '++' | '--'; isPrefix: boolean; target: Expression }>
  | Node<'binary', { operator: BinaryOperator; left: Expression; right: Expression }>
  | Node<'assign', { operator?: BinaryOperator; target: Expression; value: Expression }>
  | Node<'ternary', { condition: Expression; whenTrue: Expression; whenFalse: Expression }>
  | Node<'sequence', { items: readonly Expression[] }>
  | Node<'construct', { args: readonly Expression[]; isImplicit?: boolean }>
  | Node<'builtin', { callee: BuiltinFunction; args: readonly Expression[] }>
  | Call;

export interface Declarator {
  readonly variable: Variable;
  readonly initializer?: Expression;
}

/** A loop's test or increment. */
export interface LoopClause {
  readonly expression: Expression;
  /** As in `while (bool more = next())`. */
  readonly declares?: Variable;
  readonly origin?: Origin;
}

type StatementNode<Kind extends string, Parts = unknown> = Readonly<{ kind: Kind; origin?: Origin } & Parts>;

export type Loop = StatementNode<
  'loop',
  {
    form: 'for' | 'while' | 'do';
    init?: Statement;
    test?: LoopClause;
    increment?: LoopClause;
    body: readonly Statement[];
  }
>;

export type Statement =
  | StatementNode<'block', { body: readonly Statement[] }>
  | StatementNode<'declare', { declarators: readonly Declarator[] }>
  | StatementNode<'expression', { expression: Expression }>
  | StatementNode<'if', { condition: Expression; whenTrue: readonly Statement[]; whenFalse: readonly Statement[] }>
  | StatementNode<'switch', { selector: Expression; body: readonly Statement[] }>
  | StatementNode<'case', { value?: Expression }>
  | StatementNode<'return', { value?: Expression }>
  | StatementNode<'break' | 'continue' | 'discard'>
  | Loop;

export type GlobalDeclaration =
  | { readonly kind: 'variable'; readonly variable: Variable }
  | {
      readonly kind: 'block';
      readonly type: StructType;
      readonly qualifiers: readonly string[];
      readonly instance?: Variable;
      /** The instance, or else the fields. */
      readonly variables: readonly Variable[];
    }
  /** A built-in that is declared again. */
  | { readonly kind: 'verbatim'; readonly text: string }
  /** `invariant name;`, or a default such as `layout(std140) uniform;` when there is no variable. */
  | { readonly kind: 'qualifiers'; readonly qualifiers: readonly string[]; readonly variable?: Variable };
