import type { Version } from '../dialect.js';
import { GlslError } from '../errors.js';
import type { Token } from '../lexer.js';
import { LIMITS } from '../limits.js';
import { joinSpans, type Span } from '../source.js';
import type { Range } from './syntax.js';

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

  unexpected(index: number, wanted?: string): GlslError {
    const token = this.tokens.at(index);
    const found = token ? `unexpected "${token.text}"` : 'the text ends too early';
    return new GlslError(`${found}${wanted ? `; "${wanted}" is missing` : ''}.`, (token ?? this.tokens.at(-1)!).span);
  }
}
