import type { DriverFeatures } from '../dialect.js';
import { has, withExtensions, type Version } from '../versions.js';
import { attempt, GlslError, raise, type FaultListener } from '../errors.js';
import { lex, type Token } from '../lexer.js';
import { LIMITS } from '../limits.js';
import { joinSpans, sourceFile, textOf, type IncludeReader, type SourceFile, type Span } from '../source.js';
import { evaluateIntegers } from './arithmetic.js';
import { Conditionals } from './conditionals.js';
import { MacroHistory, tokenBudget } from './macro-history.js';
import {
  expandMacros,
  isSameMacro,
  parseMacro,
  type Macro,
  type MacroEnvironment,
  type MacroObserver,
} from './macros.js';
import { declaredVersion, versionMacros } from './version.js';

/** Follows the preprocessor for an editor. With one, it goes on after a fault. */
export interface DirectiveObserver extends MacroObserver {
  /** Each that is read, before it is obeyed. */
  directive(line: readonly Token[], state: { readonly version: Version; readonly followsCode: boolean }): void;
  macroDefined(line: readonly Token[], macro: Macro, earlier: Macro | undefined): void;
  included(span: Span, file: SourceFile): void;
  /** A template string's hole stands for any number of lines here. */
  gap(): void;
}

export interface PreprocessOptions {
  readonly observer?: DirectiveObserver;
  readonly reader: IncludeReader;
  /** Names may carry parameters, as in `SQUARE(x)`. */
  readonly defines: Readonly<Record<string, string>>;
  /** The version of a file with no `#version`. */
  readonly defaultVersion: Version;
  readonly features: DriverFeatures;
  /** Generated text to read before and after the file. */
  readonly prelude?: string;
  readonly epilogue?: string;
  /** For a root that was put together from other files: its tokens, with their spans in those files. */
  readonly composed?: { readonly lines: readonly Token[][]; readonly parts: readonly SourceFile[] };
}

/** An `#extension` or `#pragma`, which is the driver's business. */
export interface Directive {
  readonly text: string;
  readonly span?: Span;
}

export interface Preprocessed {
  readonly version: Version;
  readonly declaresVersion: boolean;
  readonly tokens: readonly Token[];
  readonly directives: readonly Directive[];
  /** The root file, then each inclusion. */
  readonly files: readonly SourceFile[];
  /** The text of `#if` branches that were not taken. */
  readonly skipped: readonly Span[];
  readonly macros: MacroHistory;
}

export function preprocess(root: SourceFile, options: PreprocessOptions): Preprocessed {
  return new Preprocessor(root, options).result();
}

/** What `#line` has made of `__LINE__` and `__FILE__` in one file. */
interface Numbering {
  lineShift: number;
  fileNumber: number;
}

class Preprocessor {
  private readonly tokens: Token[] = [];
  private readonly directives: Directive[] = [];
  private readonly files: SourceFile[] = [];
  private readonly skipped: Span[] = [];
  private readonly macros = new MacroHistory();
  private readonly includedOnce = new Set<string>();
  private readonly includeStack: SourceFile[] = [];
  private readonly declared: Version | undefined;
  private readonly version: Version;
  /** Text is expanded only when macros are about to change, so that a macro's arguments may hold an `#if`. */
  private unexpanded: Token[] = [];
  private numbering: Numbering = { lineShift: 0, fileNumber: 0 };

  private readonly environment: { -readonly [Key in keyof MacroEnvironment]: MacroEnvironment[Key] } = {
    find: (name) => this.macros.find(name),
    positional: ({ text, line }) => {
      if (text === '__LINE__') return line + this.numbering.lineShift;
      return text === '__FILE__' ? this.numbering.fileNumber : undefined;
    },
    spend: tokenBudget(),
  };

  constructor(
    root: SourceFile,
    private readonly options: PreprocessOptions,
  ) {
    const lines = options.composed?.lines ?? linesOf(root, options.observer);
    this.environment.observer = options.observer;
    const hasVersion = lines[0]?.[0].text === '#' && lines[0][1]?.text === 'version';
    this.declared = attempt(options.observer, () => declaredVersion(lines[0]));
    this.version = this.declared ?? options.defaultVersion;
    this.predefine();
    this.files.push(root, ...(options.composed?.parts ?? []));
    this.readGenerated(options.prelude);
    this.readFile(root, hasVersion ? lines.slice(1) : lines);
    this.readGenerated(options.epilogue);
  }

  result(): Preprocessed {
    const { tokens, directives, files, skipped, macros } = this;
    const enabled = directives.flatMap(({ text }) => /^#extension (\w+) ?: ?(?!disable)\w/.exec(text)?.[1] ?? []);
    const version = withExtensions(this.version, enabled);
    return { version, declaresVersion: this.declared !== undefined, tokens, directives, files, skipped, macros };
  }

  private predefine(): void {
    const { extensions } = this.options.features;
    const definitions = {
      ...versionMacros(this.version),
      ...Object.fromEntries(extensions.map((name) => [name, '1'])),
      ...this.options.defines,
    };
    for (const [name, body] of Object.entries(definitions)) {
      const file = sourceFile('defines', `${name} ${body}`, true);
      this.define(lex(file).flat(), { file, start: 0, end: name.length });
    }
  }

  private readGenerated(text = ''): void {
    const file = sourceFile('generated', text, true);
    this.readFile(file, lex(file));
  }

  private readFile(file: SourceFile, lines: readonly Token[][]): void {
    const { observer } = this.options;
    const outerNumbering = this.numbering;
    const conditionals = new Conditionals((span) => this.skipped.push(span));
    this.numbering = { ...outerNumbering, lineShift: 0 };
    this.includeStack.push(file);
    for (const line of lines) {
      this.environment.spend(line.length, line[0]);
      if (line[0].text === '#') attempt(observer, () => this.readDirective(line, conditionals));
      else if (conditionals.isActive && this.isGap(line)) this.fillGap(line[0]);
      else if (conditionals.isActive) for (const token of line) this.unexpanded.push(token);
    }
    attempt(observer, () => conditionals.expectAllClosed());
    this.flush();
    this.includeStack.pop();
    this.numbering = outerNumbering;
  }

  private isGap(line: readonly Token[]): boolean {
    const before = this.unexpanded.at(-1) ?? this.tokens.at(-1);
    return /^\$+;?$/.test(line.map(({ text }) => text).join('')) && /^[;{}]$/.test(before?.text ?? ';');
  }

  /** A declaration can stand wherever the lines could, even as a struct's only field. */
  private fillGap(hole: Token): void {
    this.options.observer?.gap();
    this.unexpanded.push({ ...hole, text: 'bool' }, hole, { ...hole, kind: 'punctuation', text: ';' });
  }

  private readDirective(line: readonly Token[], conditionals: Conditionals): void {
    const name = line.at(1)?.text;
    const rest = line.slice(2);
    const span = joinSpans(line[0].span, line.at(-1)!.span);
    const { observer } = this.options;
    const followsCode = this.unexpanded.length > 0 || this.tokens.at(-1)?.span.file.generated === false;
    if (/^(elif|else|endif)$/.test(name ?? '') ? conditionals.isGroupRead : conditionals.isActive)
      observer?.directive(line, { version: this.version, followsCode });
    // A condition that fails is false, and still has its #endif.
    const testing = (test: () => boolean) => (): boolean => attempt(observer, test) ?? false;
    switch (name) {
      case 'if':
        return conditionals.open(
          span,
          testing(() => this.test(rest, span)),
        );
      case 'ifdef':
      case 'ifndef':
        return conditionals.open(
          span,
          testing(() => this.isDefined(rest[0], span) === (name === 'ifdef')),
        );
      case 'elif':
        return conditionals.alternative(
          span,
          testing(() => this.test(rest, span)),
        );
      case 'else':
        return conditionals.alternative(span);
      case 'endif':
        return conditionals.close(span);
      default:
        if (name !== undefined && conditionals.isActive) this.obey(name, rest, span);
    }
  }

  private obey(name: string, rest: readonly Token[], span: Span): void {
    this.flush();
    switch (name) {
      case 'define':
        return this.define(rest, span);
      case 'undef':
        this.isDefined(rest[0], span);
        return this.macros.record(macroName(rest[0], span), undefined, this.tokens.length);
      case 'include':
        return this.include(rest, span);
      case 'line':
        return this.renumber(rest, span);
      case 'pragma':
      case 'extension':
        if (rest[0]?.text === 'once') this.includedOnce.add(span.file.path);
        else this.directives.push({ text: `#${name} ${spell(rest)}`, span });
        return;
      case 'error':
        throw new GlslError(textOf(span), span);
      case 'version':
        // An included file may repeat the version, so that it also compiles alone.
        if (this.includeStack.length > 1 && spell(rest).startsWith(String(this.version.number))) return;
        throw new GlslError('#version must come before all else in the shader, and only once.', span);
      default:
        throw new GlslError(`there is no directive #${name}.`, span);
    }
  }

  private flush(): void {
    for (const token of expandMacros(this.unexpanded, this.environment)) {
      if (token.kind === 'other' || token.text.startsWith('#')) raise(this.options.observer, strayCharacter(token));
      else this.tokens.push(token);
    }
    this.unexpanded = [];
  }

  private define(tokens: readonly Token[], span: Span): void {
    const macro = parseMacro(tokens, span);
    const earlier = this.macros.find(macro.name);
    this.options.observer?.macroDefined(tokens, macro, earlier);
    if (earlier && !isSameMacro(earlier, macro)) {
      throw new GlslError(
        `macro ${macro.name} already has another value, from the source or from "defines". Guard this with #ifndef.`,
        span,
      );
    }
    this.macros.record(macro.name, macro, this.tokens.length);
  }

  private isDefined(token: Token | undefined, span: Span): boolean {
    const name = macroName(token, span);
    const macro = this.macros.find(name);
    if (macro) this.options.observer?.macroUsed(token!, macro, token!.span);
    return macro !== undefined || this.environment.positional(token!) !== undefined;
  }

  private test(tokens: readonly Token[], span: Span): boolean {
    const values = this.evaluate(this.replaceDefined(tokens, span), span);
    if (values.length > 1) throw new GlslError('this condition is followed by more text.', span);
    return values[0] !== 0;
  }

  private replaceDefined(tokens: readonly Token[], span: Span): Token[] {
    const result: Token[] = [];
    for (let index = 0; index < tokens.length; index++) {
      const token = tokens[index];
      if (token.text !== 'defined') {
        result.push(token);
        continue;
      }
      const hasParentheses = tokens[index + 1]?.text === '(' && tokens[index + 3]?.text === ')';
      const isDefined = this.isDefined(tokens[index + (hasParentheses ? 2 : 1)], span);
      result.push({ ...token, kind: 'number', text: isDefined ? '1' : '0' });
      index += hasParentheses ? 3 : 1;
    }
    return result;
  }

  private evaluate(tokens: readonly Token[], span: Span): number[] {
    const { observer } = this.options;
    // Files with no #version come from desktop viewers as often as from WebGL.
    return evaluateIntegers(expandMacros(tokens, this.environment), span, ({ message, span: at, details }) => {
      if (this.version.profile !== 'es') return;
      if (this.declared) raise(observer, new GlslError(message, at, details));
      else observer?.fault(new GlslError(message, at, { ...details, severity: 'warning' }));
    });
  }

  private renumber(tokens: readonly Token[], span: Span): void {
    const [line, fileNumber = this.numbering.fileNumber, ...more] = this.evaluate(tokens, span);
    if (more.length > 0) throw new GlslError('#line takes a line number, and perhaps a file number.', span);
    // Before 3.30, desktop GLSL gives that number to the directive's own line.
    const isOwnLine = has(this.version, 'desktop') && this.version.number < 330;
    this.numbering = { lineShift: line - tokens.at(-1)!.line - Number(!isOwnLine), fileNumber };
  }

  private include(tokens: readonly Token[], span: Span): void {
    const operand = tokens[0]?.kind === 'word' ? spell(expandMacros(tokens, this.environment)) : spell(tokens);
    const match = /^(?:"(.+)"|<(.+)>)\s*;?$/.exec(operand);
    if (!match) throw new GlslError('#include needs a file name in quotes or angle brackets.', span);
    const name = match[1] ?? match[2];
    const place = joinSpans(tokens[0].span, tokens.at(-1)!.span);
    const file = this.options.reader.include(name, match[1] ? 'quotes' : 'angles', span.file);
    if ('searched' in file) {
      const chunk =
        match[2] && /^\w+$/.test(name) ? ' If a library such as three.js fills it in, debug the page instead.' : '';
      const advice = `Add its folder to "includePaths".${chunk}`;
      throw new GlslError(`cannot find "${name}". Looked in ${file.searched}. ${advice}`, place, { kind: 'include' });
    }
    this.options.observer?.included(place, file);
    if (this.includedOnce.has(file.path)) return;
    // A file may come round once more, because a guard can make that second reading empty.
    const paths = this.includeStack.map(({ path }) => path);
    if (paths.filter((path) => path === file.path).length > 1) {
      const cycle = [...paths.slice(paths.lastIndexOf(file.path)), file.path].map((path) => path.split(/[\\/]/).pop());
      throw new GlslError(`include cycle: ${cycle.join(' → ')}. Add "#pragma once" or a guard.`, span);
    }
    if (paths.length > LIMITS.includeDepth || this.files.length > LIMITS.includes) {
      throw new GlslError(`includes pass the limit of ${LIMITS.includeDepth} deep or ${LIMITS.includes} in all.`, span);
    }
    const inclusion = { ...file };
    this.files.push(inclusion);
    this.readFile(inclusion, lex(inclusion, this.options.observer));
  }
}

const lexed = new WeakMap<SourceFile, readonly Token[][]>();

/** A root is read once to learn what to put around it, and again with that. */
function linesOf(root: SourceFile, listener: FaultListener | undefined): readonly Token[][] {
  let isClean = true;
  const fault = (error: GlslError): void => ((isClean = false), raise(listener, error));
  const lines = lexed.get(root) ?? lex(root, { fault });
  if (isClean) lexed.set(root, lines);
  return lines;
}

function macroName(token: Token | undefined, directive: Span): string {
  if (token?.kind !== 'word') throw new GlslError("a macro's name is missing here.", directive);
  return token.text;
}

function spell(tokens: readonly Token[]): string {
  return tokens.map((token, index) => (index > 0 && token.followsSpace ? ' ' : '') + token.text).join('');
}

function strayCharacter({ text, span }: Token): GlslError {
  const character = [...text][0];
  const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
  const shown = /[\p{L}\p{P}\p{S}]/u.test(character) ? `${character} (U+${code})` : `U+${code}`;
  return new GlslError(`GLSL does not allow the character ${shown} outside comments. Remove or retype it.`, span, {
    kind: 'syntax',
  });
}
