/** Cuts GQL into tokens. Only its additions to SQL are understood here; DuckDB parses the rest. */
import { Mistake, type Span } from './mistake.js';

export interface Token {
  /** A `variable` is a shader's, at a line. */
  readonly kind: 'word' | 'variable' | 'quoted' | 'other';
  readonly text: string;
  readonly span: Span;
  /** How many brackets are open around it. */
  readonly depth: number;
  /** Whether it follows the token before with no space. */
  readonly isAttached: boolean;
}

const NAME = String.raw`[A-Za-z_]\w*`;
const FILE = String.raw`"[^"]+"|'[^']+'|[A-Za-z_./][\w./-]*\.\w+`;
const PATTERNS = [
  ['space', /\s+|--.*|\/\*[^]*?\*\//y],
  ['variable', new RegExp(String.raw`${NAME}(?:\[\d+\](?:\.${NAME})*)*:(?:(?:${FILE}):)?\d+(?:@\d+)*(?:#\d+)?`, 'y')],
  ['other', /[eE]'(?:[^'\\]|\\[^]|'')*'|'(?:[^']|'')*'|\$(\w*)\$[^]*?\$\1\$/y],
  ['word', /[\p{L}_][\p{L}\p{N}_$]*/uy],
  ['quoted', /"(?:[^"]|"")*"/y],
  ['other', /\d[\d_]*(?:\.\d*)?(?:e[+-]?\d+)?|&&|\|\||==|::|[^]/iuy],
] as const;
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

export function isWord(token: Token | undefined, ...words: string[]): boolean {
  return token?.kind === 'word' && words.includes(token.text.toUpperCase());
}

export function lex(text: string): Token[] {
  const tokens: Token[] = [];
  const open: Token[] = [];
  /** In `list[a:3]`, `{a:3}` and `lambda a:3`, the colon is SQL's own. */
  const isColonTaken = (): boolean => {
    const [bracket, last] = [open.at(-1), tokens.at(-1)];
    const before = bracket && tokens[tokens.lastIndexOf(bracket) - 1];
    const isSubscript = bracket?.text === '[' && bracket.isAttached && /[\w"'\])]$/.test(before?.text ?? '');
    return isSubscript || (bracket?.text === '{' && /^[{,]$/.test(last!.text)) || isWord(last, 'LAMBDA');
  };
  for (let start = 0; start < text.length;) {
    const [kind, pattern] = PATTERNS.find(([name, one]) => {
      one.lastIndex = start;
      return one.test(text) && (name !== 'variable' || !isColonTaken());
    })!;
    const span = { text, start, end: pattern.lastIndex };
    const own = text.slice(start, span.end);
    start = span.end;
    if (kind === 'space') continue;
    // DuckDB would take it for a constant with a name.
    const spaced = kind === 'word' && !isColonTaken() && /^\s*:\s*(\d+)(?![\w.])/.exec(text.slice(span.end));
    if (spaced)
      throw new Mistake(
        `write ${own}:${spaced[1]} with no space for a variable at a line, or ${spaced[1]} AS ${own} for a constant.`,
        {
          ...span,
          end: span.end + spaced[0].length,
        },
      );
    if (own === "'" || own === '"') throw new Mistake(`this ${own} is never closed.`, span);
    if (/^[)\]}]$/.test(own) && CLOSERS[open.pop()?.text ?? ''] !== own)
      throw new Mistake(`this ${own} closes nothing.`, span);
    tokens.push({ kind, text: own, span, depth: open.length, isAttached: tokens.at(-1)?.span.end === span.start });
    if (/^[([{]$/.test(own)) open.push(tokens.at(-1)!);
  }
  if (open.length > 0) throw new Mistake(`this ${open.at(-1)!.text} is never closed.`, open.at(-1)!.span);
  return tokens;
}

/** The index of the bracket that closes the one at `index`. */
export function closerOf(tokens: readonly Token[], index: number): number {
  return tokens.findIndex(({ depth }, at) => at > index && depth === tokens[index].depth);
}
