import { GlslError, raise, type FaultListener } from './errors.js';
import { LIMITS } from './limits.js';
import { codeOf, positionAt, type SourceFile, type Span } from './source.js';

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

/** The text of a token that stands for a `${…}` of a template string, with any name or number that touches it. */
export const HOLE = '$';
const HOLE_LEXEME = /[\w.]*\$[\w.$\f]*/y;

const CONTINUATION = /\\(?:\r\n|\r|\n)/g;
/** In the order in which they are tried. Separate patterns are several times faster than one with groups. */
const LEXEMES = [
  ['word', /[A-Za-z_]\w*/y],
  ['newline', /\r\n|\r|\n/y],
  ['space', /[ \t\v\f\uFEFF]+|\/\/[^\r\n]*|\/\*[^]*?\*\//y],
  ['unclosed', /\/\*/y],
  // A swizzle may follow a number, as in `1.0.xx`.
  ['number', /(?:(?:\d+\.\d*|\.\d+|\d+(?=[eE]))(?:[eE][+-]?\d+)?(?:[fF]|lf|LF)?|\d+[uU])(?=\.[a-z])/y],
  ['number', /0[xX]\w*|\.?\d(?:[eE][+-]|[\w.])*/y],
  ['punctuation', /<<=|>>=|\+\+|--|<<|>>|&&|\|\||\^\^|##|[-+*/%<>=!&|^]=?|[()[\]{}.,;:?~#]/y],
  ['other', /"[^"\r\n]*"|[^]/uy],
] as const;
const WITH_HOLES = [['word', HOLE_LEXEME], ...LEXEMES] as const;

/** Splits a file into its non-empty logical lines, with comments and line continuations gone. */
export function lex(file: SourceFile, listener?: FaultListener): Token[][] {
  const { start = 0, end, code } = file.excerpt ?? {};
  const written = code ?? file.text.slice(start, end);
  const text = written.replace(CONTINUATION, '');
  const originalOffset = offsetMapper(written, start);
  const lexemes = code?.includes('$\f') ? WITH_HOLES : LEXEMES;
  const lines: Token[][] = [[]];
  let followsSpace = false;
  let count = 0;
  let { line } = positionAt(file, start);
  for (let offset = 0; offset < text.length;) {
    let index = 0;
    while (!matchesAt(lexemes[index][1], text, offset)) index++;
    const [kind, pattern] = lexemes[index];
    const next = pattern.lastIndex;
    if (kind === 'newline') lines.push([]);
    else if (kind !== 'space') {
      const span = { file, start: originalOffset(offset), end: originalOffset(next - 1) + 1 };
      if (kind === 'unclosed') {
        raise(listener, new GlslError('this comment is never closed. Add "*/".', span, { kind: 'syntax' }));
        break;
      }
      if (++count > LIMITS.tokens) throw tooManyTokens(span);
      while (file.lineStarts[line] <= span.start) line++;
      lines
        .at(-1)!
        .push({ kind, text: pattern === HOLE_LEXEME ? HOLE : text.slice(offset, next), span, line, followsSpace });
    }
    followsSpace = kind === 'newline' || kind === 'space';
    offset = next;
  }
  return lines.filter((line) => line.length > 0);
}

function matchesAt(pattern: RegExp, text: string, offset: number): boolean {
  pattern.lastIndex = offset;
  return pattern.test(text);
}

/** The tokens of any stretch of text, whatever is wrong with it. */
export function tokensIn(span: Span): Token[] {
  const { file, start, end } = span;
  return lex({ ...file, excerpt: { start, end, code: codeOf(span) } }, { fault: () => undefined }).flat();
}

export function tooManyTokens(span: Span): GlslError {
  return new GlslError(`the shader passes the limit of ${LIMITS.tokens} tokens here. Make it smaller.`, span);
}

/** Maps offsets in the text without continuations back to the file. Offsets must not decrease. */
function offsetMapper(text: string, start: number): (offset: number) => number {
  const continuations = [...text.matchAll(CONTINUATION)];
  let passed = 0;
  let removed = 0;
  return (offset) => {
    while (passed < continuations.length && continuations[passed].index <= offset + removed) {
      removed += continuations[passed++][0].length;
    }
    return start + offset + removed;
  };
}

/** The value of an integer literal in any base, as 32 unsigned bits. */
export function integerValue(text: string): number | undefined {
  const digits = /^(0[xX][\da-fA-F]+|0[0-7]*|[1-9]\d*)[uU]?$/.exec(text)?.[1];
  if (digits === undefined) return undefined;
  return Number(BigInt.asUintN(32, BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits)));
}
