import { GlslError } from './errors.js';
import { LIMITS } from './limits.js';
import { positionAt, type SourceFile, type Span } from './source.js';

export type TokenKind = 'word' | 'number' | 'punctuation' | 'other';

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  /** Where the user sees it. For a token from a macro's body, that is the macro's use. */
  readonly span: Span;
  /** The line that `__LINE__` would give here, before any `#line`. */
  readonly line: number;
  readonly followsSpace: boolean;
  /** For a token from a macro's body, its place in the definition. */
  readonly definedAt?: Span;
}

const CONTINUATION = /\\(?:\r\n|\r|\n)/g;
const LEXEME = new RegExp(
  [
    /(?<newline>\r\n|\r|\n)/,
    /(?<space>[ \t\v\f\uFEFF]+|\/\/[^\r\n]*|\/\*[^]*?\*\/)/,
    /(?<unclosed>\/\*)/,
    /(?<word>[A-Za-z_]\w*)/,
    /(?<number>0[xX]\w*|\.?\d(?:[eE][+-]|[\w.])*)/,
    /(?<punctuation><<=|>>=|\+\+|--|<<|>>|&&|\|\||\^\^|##|[-+*/%<>=!&|^]=?|[()[\]{}.,;:?~#])/,
    /(?<other>"[^"\r\n]*"|[^])/,
  ]
    .map((part) => part.source)
    .join('|'),
  'uy',
);

/** Splits a file into its non-empty logical lines, with comments and line continuations gone. */
export function lex(file: SourceFile): Token[][] {
  const text = file.text.replace(CONTINUATION, '');
  const originalOffset = offsetMapper(file.text);
  const lines: Token[][] = [[]];
  let followsSpace = false;
  let count = 0;
  for (let offset = 0; offset < text.length;) {
    LEXEME.lastIndex = offset;
    const { 0: lexeme, groups } = LEXEME.exec(text)!;
    const { newline, space, unclosed, word, number, punctuation } = groups!;
    if (newline) lines.push([]);
    if (!newline && !space) {
      const span = { file, start: originalOffset(offset), end: originalOffset(offset + lexeme.length - 1) + 1 };
      if (unclosed) throw new GlslError('this comment is never closed. Add "*/".', span);
      if (++count > LIMITS.tokens) throw tooManyTokens(span);
      const kind = word ? 'word' : number ? 'number' : punctuation ? 'punctuation' : 'other';
      lines.at(-1)!.push({ kind, text: lexeme, span, line: positionAt(file, span.start).line, followsSpace });
    }
    followsSpace = Boolean(newline ?? space);
    offset += lexeme.length;
  }
  return lines.filter((line) => line.length > 0);
}

export function tooManyTokens(span: Span): GlslError {
  return new GlslError(`the shader passes the limit of ${LIMITS.tokens} tokens here. Make it smaller.`, span);
}

/** Maps offsets in the text without continuations back to the file. Offsets must not decrease. */
function offsetMapper(text: string): (offset: number) => number {
  const continuations = [...text.matchAll(CONTINUATION)];
  let passed = 0;
  let removed = 0;
  return (offset) => {
    while (passed < continuations.length && continuations[passed].index <= offset + removed) {
      removed += continuations[passed++][0].length;
    }
    return offset + removed;
  };
}

/** The value of an integer literal in any base, as 32 unsigned bits. */
export function integerValue(text: string): number | undefined {
  const digits = /^(0[xX][\da-fA-F]+|0[0-7]*|[1-9]\d*)[uU]?$/.exec(text)?.[1];
  if (digits === undefined) return undefined;
  return Number(BigInt.asUintN(32, BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits)));
}
