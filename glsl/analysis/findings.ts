import type { Meaning, Observer, Prototype } from '../checker/observer.js';
import type { Scope } from '../checker/scope.js';
import type { GlslError } from '../errors.js';
import type { Token } from '../lexer.js';
import type { BlockSyntax, VariablesSyntax } from '../parser/syntax.js';
import type { Macro } from '../preprocessor/macros.js';
import type { Directive, DirectiveObserver } from '../preprocessor/preprocess.js';
import { blockFaults, fieldFaults, variableFaults } from '../rules/declarations.js';
import { definitionFaults, directiveFaults } from '../rules/directives.js';
import { expressionFaults } from '../rules/expressions.js';
import { prototypeFaults } from '../rules/functions.js';
import { nameFaults } from '../rules/names.js';
import type { SourceFile, Span } from '../source.js';
import type { Expression, Variable } from '../tree.js';
import type { Field } from '../types.js';

export interface MacroParameter {
  readonly kind: 'macroParameter';
  readonly name: string;
}

/** Anything that a name can stand for. */
export type Named = Meaning | Macro | MacroParameter;

export interface Occurrence {
  readonly token: Token;
  /** Where the name is written, which for one from a macro's body is in its definition. */
  readonly span: Span;
  readonly named: Named;
  readonly isDeclaration: boolean;
  /** For a macro's use, with its arguments. */
  readonly whole?: Span;
  /** Set where the meaning is only a guess among these. */
  readonly possible?: readonly Named[];
}

/** All that is learnt from reading one part of a shader: a function's body, or everything outside those. */
export class Findings implements Observer, DirectiveObserver {
  readonly faults: GlslError[] = [];
  readonly occurrences = new Map<Token, Occurrence>();
  readonly expressions: Expression[] = [];
  readonly scopes: { position: number; scope: Scope }[] = [];
  readonly doubts = new Map<string, Span[]>();
  readonly inclusions: { span: Span; file: SourceFile }[] = [];
  /** Of each function, as its latest declaration has them. */
  readonly parameters = new Map<Meaning, readonly Variable[]>();
  /** The words of `#if` and its kind, which may name macros that are not defined yet. */
  readonly testedNames: Token[] = [];
  hasGaps = false;

  constructor(public directives: readonly Directive[] = []) {}

  fault(error: GlslError): void {
    this.faults.push(error);
  }

  doubt(names: readonly Token[]): void {
    for (const { text, span } of names) this.doubts.set(text, [...(this.doubts.get(text) ?? []).slice(0, 1), span]);
  }

  declared(token: Token, named: Named, scope?: Scope): void {
    this.occurrences.set(token, { token, span: token.definedAt ?? token.span, named, isDeclaration: true });
    if (scope) this.faults.push(...nameFaults(token, named as Meaning, scope));
  }

  used(token: Token, named: Named, whole?: Span): void {
    this.occurrences.set(token, { token, span: token.definedAt ?? token.span, named, isDeclaration: false, whole });
  }

  /** For a name that the checker did not come to. */
  guessed(token: Token, named: Named, possible: readonly Named[]): void {
    this.occurrences.set(token, { token, span: token.definedAt ?? token.span, named, isDeclaration: false, possible });
  }

  expression(node: Expression, scope: Scope): void {
    this.expressions.push(node);
    this.faults.push(...expressionFaults(node, scope.globals.dialect, this.directives));
  }

  scopeFrom(position: number, scope: Scope): void {
    this.scopes.push({ position, scope });
  }

  variables(syntax: VariablesSyntax, variables: readonly Variable[], scope: Scope): void {
    this.faults.push(...variableFaults(syntax, variables, scope));
  }

  fields(syntax: readonly VariablesSyntax[], fields: readonly Field[], scope: Scope): void {
    this.faults.push(...fieldFaults(syntax, fields, scope));
  }

  block(syntax: BlockSyntax, scope: Scope): void {
    this.faults.push(...blockFaults(syntax, scope));
  }

  prototype(prototype: Prototype, scope: Scope): void {
    const { syntax, symbol, parameters, earlier } = prototype;
    this.faults.push(...prototypeFaults(prototype, this.parameters.get(earlier?.symbol ?? symbol), scope));
    this.parameters.set(earlier?.symbol ?? symbol, parameters);
    syntax.parameters.forEach(
      ({ declarator }, index) => declarator && this.declared(declarator.name, parameters[index]),
    );
  }

  directive(...[line, state]: Parameters<DirectiveObserver['directive']>): void {
    this.faults.push(...directiveFaults(line, state));
    if (/^(if|elif|ifn?def|undef)$/.test(line[1]?.text)) this.testedNames.push(...line.slice(2));
  }

  macroDefined(line: readonly Token[], macro: Macro, earlier: Macro | undefined): void {
    this.declared(line[0], macro);
    if (!line[0].span.file.generated) this.faults.push(...definitionFaults(line[0], macro, earlier));
    for (const name of macro.parameters ?? []) {
      const [first, ...uses] = line.slice(1).filter(({ text }) => text === name);
      const parameter = { kind: 'macroParameter', name } as const;
      this.declared(first, parameter);
      for (const use of uses) this.used(use, parameter);
    }
  }

  macroUsed(name: Token, macro: Macro, span: Span): void {
    this.used(name, macro, span);
  }

  included(span: Span, file: SourceFile): void {
    this.inclusions.push({ span, file });
  }

  gap(): void {
    this.hasGaps = true;
  }
}
