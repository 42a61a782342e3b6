import { codeOf, codeSpan, type SourceFile } from '../source.js';

/** A stretch of text as it is written, with no preprocessing. */
export interface Piece {
  readonly kind: 'comment' | 'directive' | 'word' | 'number' | 'punctuation';
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const REST_OF_LINE = /(?:\\\r?\n|[^\r\n])/.source;
const BLOCK_COMMENT = /\/\*[^]*?(?:\*\/|$)/.source;
const PIECE = new RegExp(
  [
    `(?<comment>//${REST_OF_LINE}*|${BLOCK_COMMENT})`,
    `(?<directive>#(?://${REST_OF_LINE}*|${BLOCK_COMMENT}|${REST_OF_LINE})*)`,
    // A template's hole is a word, with whatever touches it.
    /(?<word>(?<![\w.])[\w.]*\$[\w.$\f]*|[A-Za-z_]\w*)/.source,
    /(?<number>0[xX]\w*|\.?\d(?:[eE][+-]|[\w.])*)/.source,
    /(?<punctuation><<=|>>=|\+\+|--|<<|>>|&&|\|\||\^\^|[-+*/%<>=!&|^]=?|\S)/.source,
  ].join('|'),
  'gu',
);
const KINDS = ['comment', 'directive', 'word', 'number', 'punctuation'] as const;
const known = new WeakMap<SourceFile, Piece[]>();

/** All but the white space, for what must keep comments and see every branch of an `#if`. */
export function piecesOf(file: SourceFile): readonly Piece[] {
  if (!known.has(file)) {
    const span = codeSpan(file);
    const pieces = [...codeOf(span).matchAll(PIECE)].map(({ 0: whole, index, groups }): Piece => {
      const text = whole.replace(/(?<![ \t])[ \t]+$/, '');
      const start = span.start + index;
      return { kind: KINDS.find((kind) => groups![kind])!, text, start, end: start + text.length };
    });
    known.set(file, pieces);
  }
  return known.get(file)!;
}

/** The `if` of `#  if …`. */
export function directiveName({ kind, text }: Piece): string | undefined {
  return kind === 'directive' ? /^#\s*(\w*)/.exec(text)![1] : undefined;
}

/** Whether a place is in a comment, by the text from a point that is in none. */
export function endsInComment(text: string): boolean {
  const last = [...text.matchAll(/\/\/.*|\/\*[^]*?(?:\*\/|$)/g)].at(-1);
  return last !== undefined && last.index + last[0].length === text.length && !/^\/\*[^]*\*\/$/.test(last[0]);
}
