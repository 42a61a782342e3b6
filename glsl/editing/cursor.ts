import type { Findings, Occurrence } from '../analysis/findings.js';
import type { Revision } from '../analysis/revision.js';
import { checkExpression } from '../checker/expressions.js';
import type { Scope } from '../checker/scope.js';
import { attempt } from '../errors.js';
import { tokensIn, type Token } from '../lexer.js';
import { parseExpression } from '../parser/shaderfrog/expressions.js';
import { TokenList } from '../parser/token-list.js';
import { codeSpan, holds, textOf, type SourceFile, type Span } from '../source.js';
import type { FunctionSymbol } from '../tree.js';
import type { Type } from '../types.js';
import { lastStatement, withDeclarationsIn } from './unfinished.js';

/** A place in a shader's text, and what is known there. At most the one function around it is checked. */
export class Cursor {
  readonly function: FunctionSymbol | undefined;
  /** The outline's, then the function's. */
  readonly findings: readonly Findings[];
  /** How many of the analysis's tokens come before it. */
  readonly position: number;
  readonly scope: Scope;
  private knownTypingScope: Scope | undefined;
  private readonly tokens: readonly Token[];

  constructor(
    readonly revision: Revision,
    readonly file: SourceFile,
    readonly offset: number,
  ) {
    const { analysis, edited } = revision;
    const { tokens } = analysis.shader.list;
    const around = analysis.shader.functions.find((symbol) => this.isBetweenBraces(symbol));
    const isEdited = around !== undefined && around === edited?.symbol;
    this.position = isEdited ? analysis.shader.outlineOf(around).body.start : this.countBefore(tokens);
    this.function = around ?? analysis.shader.functions.find((symbol) => this.isIncludedInto(symbol));
    const body = this.function && revision.body(this.function);
    this.tokens = body?.list.tokens ?? tokens;
    this.findings = [analysis.outline, ...(body ? [body.findings] : [])];
    this.scope = analysis.scopeIn(this.findings.at(-1)!, isEdited ? this.countBefore(this.tokens) : this.position);
  }

  get occurrence(): Occurrence | undefined {
    const find = (all: readonly Findings[]): Occurrence | undefined =>
      all.flatMap(({ occurrences }) => [...occurrences.values()].find(({ span }) => this.isIn(span)) ?? []).at(0);
    const isInMacro = (): boolean => this.revision.analysis.unreadNames.some(({ span }) => this.isIn(span));
    // A name in a macro's body means what it does where the macro is used.
    return find(this.findings) ?? (isInMacro() ? find(this.revision.allFindings) : undefined);
  }

  /** From the start of the statement, as written. */
  get writtenBefore(): Token[] {
    const { file, offset, revision } = this;
    const boundaries = this.tokens.filter(
      ({ text, span }) =>
        /^[;{}]$/.test(text) &&
        this.isOwn(span) &&
        !revision.isStale(span) &&
        textOf(span) === text &&
        revision.current(span).end <= offset,
    );
    // Two of them may be a `for` header's.
    const boundary = boundaries.at(-3);
    return lastStatement(
      tokensIn({ file, start: boundary ? revision.current(boundary.span).end : codeSpan(file).start, end: offset }),
    );
  }

  /** With what the statement has declared before the cursor. */
  get typingScope(): Scope {
    return (this.knownTypingScope ??= this.function ? withDeclarationsIn(this.writtenBefore, this.scope) : this.scope);
  }

  isIn(span: Span): boolean {
    return !this.revision.isStale(span) && holds(this.revision.current(span), this.file.path, this.offset);
  }

  /** Of tokens as written, if they are an expression here. */
  typeOf(written: readonly Token[]): Type | undefined {
    const { source } = this.revision.analysis;
    return attempt({ fault: () => undefined }, () => {
      const tokens = source.macros.expandAt(written, this.position, 0);
      if (tokens.length === 0 || tokens.some(({ kind, text }) => kind === 'other' || /^[#;]/.test(text))) return;
      const syntax = parseExpression(new TokenList(tokens, source.version), { start: 0, end: tokens.length });
      return checkExpression(syntax, { ...this.typingScope, observer: undefined }).type;
    });
  }

  private isOwn({ file }: Span): boolean {
    return file.path === this.file.path;
  }

  private isBetweenBraces(symbol: FunctionSymbol): boolean {
    const { revision, offset } = this;
    const [open, close] = revision.analysis.bracesOf(symbol).map((span) => revision.current(span));
    if (!this.isOwn(open) || !this.isOwn(close) || offset < open.end) return false;
    // A closing brace that was added has no text, and the function goes on to wherever the next begins.
    return (
      offset <= close.start || (close.start === close.end && this.file.text.slice(close.end, offset).trim() === '')
    );
  }

  private isIncludedInto(symbol: FunctionSymbol): boolean {
    const { analysis } = this.revision;
    const { start, end } = analysis.shader.outlineOf(symbol).body;
    return start <= this.position && this.position <= end && !analysis.bracesOf(symbol).every((one) => this.isOwn(one));
  }

  private countBefore(tokens: readonly Token[]): number {
    const { revision, file, offset } = this;
    const isOwn = ({ span }: Token): boolean => this.isOwn(span) && !revision.isStale(span);
    const isAfter = (span: Span): boolean => revision.current(span).end > offset;
    const next = tokens.findIndex((token) => isOwn(token) && isAfter(token.span));
    if (next >= 0) return next;
    const last = tokens.findLastIndex(isOwn);
    // What an #include at the end has brought is before the place too.
    return file.path === revision.analysis.root.path || last < 0
      ? tokens.findLastIndex(({ span }) => !span.file.generated) + 1 || tokens.length
      : last + 1;
  }
}
