import type { Edit } from '../errors.js';
import { lex } from '../lexer.js';
import { codeOf, codeSpan, sourceFile, textOf, type SourceFile } from '../source.js';
import { Indentation } from './indentation.js';
import { piecesOf, type Piece } from './pieces.js';

const SPACED_WORDS = /^(if|for|while|switch|return|else|case|do)$/;
const NEWLINE = /\r\n|\r|\n/g;

/**
 * Changes only the white space between tokens, comments and directives. The author's line breaks stay, and each
 * statement gets a line. Nothing is changed if the result would not be the same tokens.
 * @param unit One level of indentation.
 */
export function formattingEdits(file: SourceFile, unit: string): Edit[] {
  const pieces = piecesOf(file);
  const code = codeSpan(file);
  const newline = /\r\n|\r|\n/.exec(file.text)?.[0] ?? '\n';
  const firstGap = textOf({ ...code, end: pieces[0]?.start ?? code.end });
  // A template keeps the margin that its first line has in the script, and one on a single line stays so.
  const margin = file.excerpt ? (/[\r\n]([ \t]*)$/.exec(firstGap)?.[1] ?? '') : '';
  const keepsLines = file.text.includes('__LINE__') || (file.excerpt !== undefined && !/[\r\n]/.test(textOf(code)));
  const oneLiners = oneLineBraces(pieces, file);
  const indentation = new Indentation();
  const edits: Edit[] = [];
  const replace = (start: number, end: number, text: string): void => {
    const old = file.text.slice(start, end);
    if (old !== text && /^[ \t\r\n]*$/.test(old)) edits.push({ span: { file, start, end }, text });
  };
  let lineDepth = 0;
  let [followsOperand, followsPrefix] = [false, false];
  pieces.forEach((piece, index) => {
    const before = pieces[index - 1] as Piece | undefined;
    const gap = before ? file.text.slice(before.end, piece.start) : '';
    const written = gap.match(NEWLINE)?.length ?? 0;
    const needsLine =
      before && !oneLiners.has(piece) && !oneLiners.has(before) && startsLine(before, piece, indentation);
    const lines = keepsLines ? written : Math.max(Math.min(written, 2), needsLine ? 1 : 0);
    const isOperand = followsOperand && !indentation.isAtStatement;
    if (!before) {
      if (!file.excerpt && !keepsLines) replace(0, piece.start, '');
    } else if (before.text === '\\' || piece.text === '\\') {
      // A continuation may be in the middle of a token.
    } else if (lines > 0) {
      lineDepth = indentation.depthOf(piece);
      const indent = piece.kind === 'directive' ? /[ \t]*$/.exec(gap)![0] : margin + unit.repeat(lineDepth);
      replace(before.end, piece.start, newline.repeat(lines) + indent);
    } else if (piece.kind === 'comment' || before.kind === 'comment') {
      if (gap === '' && piece.kind === 'comment' && !/^[([]$/.test(before.text)) replace(before.end, piece.start, ' ');
    } else {
      const isTight = followsPrefix || clings(before, piece, isOperand, indentation);
      replace(before.end, piece.start, isTight && (gap === '' || !wouldJoin(before, piece)) ? '' : ' ');
    }
    indentation.pass(piece, lineDepth);
    if (piece.kind === 'comment' || piece.kind === 'directive') return;
    followsPrefix = /^[!~]$/.test(piece.text) || (/^(\+\+?|--?)$/.test(piece.text) && !isOperand);
    followsOperand =
      piece.kind === 'punctuation'
        ? /^([)\]]|\+\+|--)$/.test(piece.text) && !followsPrefix
        : !SPACED_WORDS.test(piece.text);
  });
  if (!file.excerpt && /[^\r\n]$/.test(pieces.at(-1)?.text ?? '')) replace(pieces.at(-1)!.end, code.end, newline);
  return keepsTokens(file, edits) ? edits : [];
}

function startsLine(before: Piece, { kind, text }: Piece, { isInParentheses }: Indentation): boolean {
  if (isInParentheses || kind === 'comment' || text === ';') return false;
  if (before.text === '}')
    return text === '}' || (kind === 'word' && /^(if|for|return|void|float|int|[biu]?vec\d|mat\d)$/.test(text));
  return before.text === ';' || before.text === '{' || text === '}';
}

/** The pieces inside, and the closing brace's left, of each block that has one statement at most and is on one line. */
function oneLineBraces(pieces: readonly Piece[], { text }: SourceFile): Set<Piece> {
  const kept = new Set<Piece>();
  let opener = -1;
  pieces.forEach((piece, index) => {
    if (piece.text === '}' && opener >= 0) {
      const inside = pieces.slice(opener + 1, index);
      const isShort =
        inside.filter((one) => one.text === ';').length <= 1 &&
        !/[\r\n]/.test(text.slice(pieces[opener].end, piece.start));
      if (isShort) for (const one of [pieces[opener], ...inside].slice(inside.length > 0 ? 1 : 0)) kept.add(one);
    }
    if (piece.text === '{' || piece.text === '}') opener = piece.text === '{' ? index : -1;
  });
  return kept;
}

function clings(before: Piece, { text }: Piece, followsOperand: boolean, { isInLabel }: Indentation): boolean {
  if (/^[([.]$/.test(before.text) || /^[)\],;.]$/.test(text)) return true;
  if (/^([([]|\+\+|--)$/.test(text)) return followsOperand;
  return (text === ':' && isInLabel) || (before.text === '{' && text === '}');
}

function wouldJoin(before: Piece, piece: Piece): boolean {
  if (before.kind === 'number' || piece.kind === 'number') return before.text === '.' || piece.text === '.';
  return /[-+]$/.test(before.text)
    ? piece.text.startsWith(before.text.at(-1)!)
    : before.text === '!' && piece.text.startsWith('=');
}

function keepsTokens(file: SourceFile, edits: readonly Edit[]): boolean {
  const span = codeSpan(file);
  const ends = [span.start, ...edits.map((edit) => edit.span.end)];
  const formatted = ends
    .map(
      (start, index) => codeOf({ file, start, end: edits[index]?.span.start ?? span.end }) + (edits[index]?.text ?? ''),
    )
    .join('');
  const spelling = (code: string): string =>
    lex({ ...sourceFile('', code), excerpt: { start: 0, end: code.length, code } }, { fault: () => undefined })
      .map((line) => line.map(({ text }) => text).join(' '))
      .map((line) => (line.startsWith('#') ? `\n${line}\n` : line))
      .join(' ');
  return spelling(formatted) === spelling(codeOf(span));
}
