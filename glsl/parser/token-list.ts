import type { Version } from '../versions.js';
import { GlslError, nearestName, unknownName } from '../errors.js';
import type { Token } from '../lexer.js';
import { LIMITS } from '../limits.js';
import { joinSpans, type Span } from '../source.js';
import type { Range } from './syntax.js';
import { keywordKind } from '../builtins/keywords.js';

const CLOSERS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);

/** Throws for input that would overflow a recursive parser, ours or the driver's. */
export function checkNesting(tokens: readonly Token[]): void {
  let depth = 0;
  for (const { text, span } of tokens) {
    if (CLOSERS.has(text) && ++depth > LIMITS.nesting) throw tooDeep(span);
    if (text === ')' || text === ']' || text === '}') depth = Math.max(0, depth - 1);
  }
}

export function tooDeep(span: Span): GlslError {
  return new GlslError(`the code nests more than ${LIMITS.nesting} deep here. Split it up.`, span);
}

const QUALIFIERS = ['const', 'uniform', 'attribute', 'varying', 'precision', 'highp', 'mediump'];

export class UnexpectedToken extends GlslError {
  constructor(
    readonly index: number,
    readonly wanted: string | undefined,
    ...fault: ConstructorParameters<typeof GlslError>
  ) {
    super(...fault);
  }
}

/** Tokens with their brackets paired, so that a group can be stepped over without being parsed. */
export class TokenList {
  private readonly closers: Int32Array;

  constructor(
    readonly tokens: readonly Token[],
    readonly version: Version,
  ) {
    checkNesting(tokens);
    this.closers = new Int32Array(tokens.length);
    const open: number[] = [];
    tokens.forEach(({ text }, index) => {
      if (CLOSERS.has(text)) open.push(index);
      if (text !== ')' && text !== ']' && text !== '}') return;
      const opener = open.pop();
      if (opener === undefined || CLOSERS.get(this.text(opener)) !== text) throw this.unexpected(index);
      this.closers[opener] = index;
    });
    const unclosed = open.pop();
    if (unclosed !== undefined) {
      throw new GlslError(`this "${this.text(unclosed)}" is never closed.`, tokens[unclosed].span);
    }
  }

  text(index: number): string {
    return this.tokens[index]?.text ?? '';
  }

  /** The index after a token, or after the whole group that it opens. */
  after(index: number): number {
    return (this.closers[index] || index) + 1;
  }

  inside(opener: number): Range {
    return { start: opener + 1, end: this.closers[opener] };
  }

  /** The first of the given tokens that is outside all brackets, else the range's end. */
  find({ start, end }: Range, ...texts: string[]): number {
    let index = start;
    while (index < end && !texts.includes(this.text(index))) index = this.after(index);
    return Math.min(index, end);
  }

  split(range: Range, separator: string): Range[] {
    const parts: Range[] = [];
    for (let start = range.start; start <= range.end;) {
      const end = this.find({ start, end: range.end }, separator);
      parts.push({ start, end });
      start = end + 1;
    }
    return parts;
  }

  span({ start, end }: Range): Span {
    return joinSpans(this.tokens[start].span, this.tokens[Math.max(start, end - 1)].span);
  }

  expect(index: number, text: string): void {
    if (this.text(index) !== text) throw this.unexpected(index, text);
  }

  /** Of the tokens after `first` and outside brackets, the last up to `index` that begins a line; else `first`. */
  lineStartBefore(index: number, first: number): number {
    let found = first;
    for (let at = this.after(first); at <= index && at < this.tokens.length; at = this.after(at)) {
      const [before, token] = [this.tokens[at - 1], this.tokens[at]];
      if (before.line !== token.line || before.span.file !== token.span.file) found = at;
    }
    return found;
  }

  /** @param index Of the token after the line. */
  unfinished(index: number): UnexpectedToken {
    const { text, span } = this.tokens[index - 1];
    return new UnexpectedToken(index, undefined, `this line is unfinished after "${text}".`, span, { kind: 'syntax' });
  }

  unexpected(index: number, wanted?: string): UnexpectedToken {
    const token = this.tokens.at(index);
    const before = this.tokens[index - 1] as Token | undefined;
    if (wanted === ';' && before) {
      const fixes = [{ title: 'Add ";"', edits: [{ span: { ...before.span, start: before.span.end }, text: ';' }] }];
      return new UnexpectedToken(index, wanted, `";" is missing after "${before.text}".`, before.span, {
        kind: 'syntax',
        fixes,
      });
    }
    const isFirstWord = before?.kind === 'word' && token?.kind === 'word' && /^[;{}]?$/.test(this.text(index - 2));
    if (isFirstWord && !keywordKind(before.text, this.version) && nearestName(before.text, QUALIFIERS)) {
      const { message, details } = unknownName(`${before.text} is not a keyword.`, before, QUALIFIERS);
      return new UnexpectedToken(index, wanted, message, before.span, { kind: 'syntax', fixes: details.fixes });
    }
    const lacking = wanted ? `; "${wanted}" is missing` : whatIsMissing(before, token);
    const found = token ? `unexpected "${token.text}"` : 'the text ends too early';
    return new UnexpectedToken(index, wanted, `${found}${lacking}.`, (token ?? this.tokens.at(-1)!).span, {
      kind: 'syntax',
    });
  }
}

function whatIsMissing(before: Token | undefined, token: Token | undefined): string {
  if (!before) return '';
  const endsValue = before.kind !== 'punctuation' || /^[)\]]$/.test(before.text);
  if (endsValue && token && token.kind !== 'punctuation') return '; a comma or an operator may be missing before it';
  const lacksValue = !endsValue && !/^[};{]$/.test(before.text) && (token?.kind ?? 'punctuation') === 'punctuation';
  return lacksValue ? `; ${before.text === '.' ? 'a name' : 'something'} is missing after "${before.text}"` : '';
}
