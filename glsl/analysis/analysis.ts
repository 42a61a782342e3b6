import { builtinOverloads, lookUp, type Scope } from '../checker/scope.js';
import { isRestricted, type Dialect } from '../dialect.js';
import { attempt, GlslError } from '../errors.js';
import { lex, tokensIn, type Token } from '../lexer.js';
import type { Range } from '../parser/syntax.js';
import type { TokenList } from '../parser/token-list.js';
import { preprocess, type Preprocessed, type PreprocessOptions } from '../preprocessor/preprocess.js';
import { withoutReservedWords } from '../rules/names.js';
import { restrictionFaults } from '../rules/restrictions.js';
import { statementFaults } from '../rules/statements.js';
import { summaryOf, type BodySummary } from '../rules/whole-shader.js';
import { Shader } from '../shader.js';
import { sourceFile, type SourceFile, type Span } from '../source.js';
import type { FunctionDefinition, FunctionSymbol } from '../tree.js';
import { Findings, type Occurrence } from './findings.js';

export interface Body extends BodySummary {
  readonly findings: Findings;
  readonly definition: FunctionDefinition;
  /** The positions of its scopes count in this. */
  readonly list: TokenList;
}

/**
 * A shader as an editor needs it: read by the debugger's own front end, past every fault, with each name's meaning.
 * A function's body is checked when it is first asked for.
 */
export class Analysis {
  readonly outline = new Findings();
  readonly source: Preprocessed;
  readonly shader: Shader;
  private readonly bodies = new Map<FunctionSymbol, Body>();
  private droppingUses: Occurrence[] | undefined;
  private inactive: Token[] | undefined;

  /** @param dialectOf Gives the same object for the same version, since built-ins are cached by it. */
  constructor(
    readonly root: SourceFile,
    readonly options: PreprocessOptions,
    dialectOf: (version: Dialect['version']) => Dialect,
  ) {
    const { outline } = this;
    const read = (file: SourceFile, given: PreprocessOptions): [Preprocessed, Shader] => {
      const source = preprocess(file, { ...given, observer: outline });
      const dialect = dialectOf(source.version);
      outline.directives = source.directives;
      return [
        source,
        new Shader({ ...source, tokens: withoutReservedWords(source.tokens, dialect, outline) }, dialect, outline),
      ];
    };
    // Text that is past a limit gets that one fault.
    [this.source, this.shader] =
      attempt(outline, () => read(root, options)) ??
      read(sourceFile(root.path, ''), { ...options, composed: undefined });
    this.resolveTheRest(outline, this.shader.list, this.rangesOutsideBodies());
  }

  /** The names in `#if` branches that are not taken, in the bodies of macros and in arguments that they drop. Nothing says what they mean there. */
  get unreadNames(): readonly Token[] {
    const inMacros = ({ named, isDeclaration }: Occurrence): readonly Token[] =>
      isDeclaration && 'body' in named ? named.body.filter(({ text }) => !named.parameters?.includes(text)) : [];
    const inDroppedArguments = (use: Occurrence): Token[] => (dropsArguments(use) ? tokensIn(use.whole!).slice(1) : []);
    return (this.inactive ??= [
      ...[...this.outline.occurrences.values()].flatMap(inDroppedArguments),
      ...this.source.skipped.flatMap(tokensIn),
      ...[...this.outline.occurrences.values()].flatMap(inMacros),
    ].filter(({ kind }) => kind === 'word'));
  }

  hasBody(symbol: FunctionSymbol): boolean {
    return this.bodies.has(symbol);
  }

  body(symbol: FunctionSymbol): Body {
    const { shader, bodies } = this;
    if (!bodies.has(symbol))
      bodies.set(
        symbol,
        this.check(symbol, new Findings(this.source.directives), shader.list, shader.outlineOf(symbol).body),
      );
    return bodies.get(symbol)!;
  }

  scopeIn({ scopes }: Findings, position: number): Scope {
    return scopes.findLast((entry) => entry.position <= position)?.scope ?? this.shader.firstScope;
  }

  bracesOf(symbol: FunctionSymbol): [open: Span, close: Span] {
    const { tokens } = this.shader.list;
    const { start, end } = this.shader.outlineOf(symbol).body;
    return [tokens[start - 1].span, tokens[end].span];
  }

  /**
   * Checks other text in place of a function's body, with no more reading of the rest. Undefined where the text could
   * change anything outside the function.
   * @param file Its excerpt is the new body, with the closing brace.
   */
  editedBody(symbol: FunctionSymbol, file: SourceFile): Body | undefined {
    const { shader, source } = this;
    const findings = new Findings(source.directives);
    const [open] = this.bracesOf(symbol);
    const position = this.openerIndex(symbol) + 1;
    const list = attempt(findings, () => {
      const written = lex(file).flat();
      if (written.some(({ kind, text }) => kind === 'other' || text.startsWith('#'))) throw new GlslError('', open);
      const tokens = withoutReservedWords(
        source.macros.expandAt(written, position, 0, findings),
        shader.dialect,
        findings,
      );
      return shader.listOf([source.tokens[position - 1], ...tokens], findings);
    });
    const isWhole =
      list &&
      list.after(0) === list.tokens.length &&
      ![...findings.occurrences.values(), ...this.usesBetweenBraces(symbol)].some(dropsArguments) &&
      !findings.faults.some(({ details }) => details.kind === 'unclosed');
    return isWhole ? this.check(symbol, findings, list, list.inside(0)) : undefined;
  }

  private usesBetweenBraces(symbol: FunctionSymbol): Occurrence[] {
    const [open, close] = this.bracesOf(symbol);
    return (this.droppingUses ??= [...this.outline.occurrences.values()].filter(dropsArguments)).filter(
      ({ span }) => span.file === open.file && span.start > open.start && span.start < close.start,
    );
  }

  /** Among the tokens as they were before brackets were repaired. */
  private openerIndex(symbol: FunctionSymbol): number {
    const { tokens } = this.source;
    const [open] = this.bracesOf(symbol);
    const likely = this.shader.outlineOf(symbol).body.start - 1;
    return tokens[likely]?.span === open ? likely : tokens.findIndex(({ span }) => span === open);
  }

  private check(symbol: FunctionSymbol, findings: Findings, list: TokenList, range: Range): Body {
    const { dialect } = this.shader;
    const definition = this.shader.checkFunction(symbol, list, range, findings);
    // A statement that could not be parsed leaves the others out of place.
    if (!findings.faults.some(({ details }) => details.kind === 'syntax')) {
      findings.faults.push(...statementFaults(definition, this.shader.outlineOf(symbol).name.span, dialect));
      if (isRestricted(dialect)) findings.faults.push(...restrictionFaults(definition, dialect));
    }
    this.resolveTheRest(findings, list, [range]);
    return { findings, definition, list, ...summaryOf(findings) };
  }

  private rangesOutsideBodies(): Range[] {
    const bodies = this.shader.functions.map((symbol) => this.shader.outlineOf(symbol).body);
    const ends = [...bodies.map(({ start }) => start), this.shader.list.tokens.length];
    return [0, ...bodies.map(({ end }) => end)].map((start, index) => ({ start, end: ends[index] }));
  }

  /** The checker leaves a statement at its first fault. The names that it did not come to are looked up by scope alone. */
  private resolveTheRest(findings: Findings, { tokens }: TokenList, ranges: readonly Range[]): void {
    if (findings.faults.length === 0) return;
    for (const { start, end } of ranges) {
      for (let index = start; index < end; index++) {
        const token = tokens[index];
        if (token.kind !== 'word' || findings.occurrences.has(token) || tokens[index - 1]?.text === '.') continue;
        const scope = this.scopeIn(findings, index);
        const meanings = lookUp(scope, token.text);
        const named = meanings.at(0) ?? builtinOverloads(scope, token.text).at(0);
        // Any of a function's overloads could be meant, so all count as used and none as called.
        if (named) findings.guessed(token, named, meanings);
      }
    }
  }
}

function dropsArguments({ named, whole, token }: Occurrence): boolean {
  if (!whole || token.definedAt || !('body' in named)) return false;
  return named.parameters?.some((name) => !named.body.some(({ text }) => text === name)) ?? false;
}
