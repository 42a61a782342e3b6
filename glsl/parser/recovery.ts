/** How a parser gets past a fault, so that one mistake hides no other and causes no more. */
import { GlslError, raise, type FaultListener } from '../errors.js';
import type { Token } from '../lexer.js';
import { withMissingOpeners } from './missing-braces.js';
import type { Range } from './syntax.js';
import { UnexpectedToken, type TokenList } from './token-list.js';
import { isQualifier } from '../builtins/keywords.js';

export interface Recovery extends FaultListener {
  doubt(names: readonly Token[]): void;
}

/** Whatever follows a word or a comma may be a name that these tokens were meant to declare, unless it stands as a type. */
export function doubtNamesIn(list: TokenList, { start, end }: Range, recovery: Recovery | undefined): void {
  const { tokens, version } = list;
  const mayPrecede = ({ kind, text }: Token): boolean =>
    (kind === 'word' && !isQualifier(text, version)) || text === ',' || text === ']' || text === '}';
  const isType = (index: number): boolean => list.text(index - 1) === ',' && tokens[index + 1]?.kind === 'word';
  recovery?.doubt(
    tokens
      .slice(start + 1, end)
      .filter(({ kind }, at) => kind === 'word' && mayPrecede(tokens[start + at]) && !isType(start + at + 1)),
  );
}

/**
 * Parses a range that should end in a semicolon. A parser notices a forgotten one only on the next line, so where the
 * text up to a line's end is whole, that is where it ends. Returns the result and the index after it.
 */
export function upToSemicolon<Result>(
  list: TokenList,
  range: Range,
  parse: (range: Range) => Result,
  recovery: Recovery | undefined,
): [Result, number] {
  try {
    const result = parse(range);
    if (list.text(range.end) === ';') return [result, range.end + 1];
    raise(recovery, list.unexpected(range.end, ';'));
    return [result, range.end];
  } catch (error) {
    if (!(error instanceof UnexpectedToken)) throw error;
    const end = list.lineStartBefore(error.index, range.start);
    if (end === range.start || end >= range.end) throw error;
    try {
      const result = parse({ start: range.start, end });
      raise(recovery, list.unexpected(end, ';'));
      return [result, end];
    } catch (second) {
      if (!(second instanceof UnexpectedToken)) throw error;
      // The line is unfinished, and the next only begins a statement of its own.
      if (second.index >= end && error.index > end && list.tokens[end].kind === 'word') throw list.unfinished(end);
      throw second.wanted === ';' ? second : error;
    }
  }
}

const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

/** Adds the closing brackets that are missing and drops those that close nothing. */
export function repairBrackets(written: readonly Token[], listener: FaultListener): Token[] {
  const tokens = withMissingOpeners(written, listener);
  const repaired: Token[] = [];
  const open: { token: Token; semicolons: number }[] = [];
  const close = (): void => {
    const { token } = open.pop()!;
    const { span } = repaired.at(-1)!;
    const kind = token.text === '{' ? 'unclosed' : 'syntax';
    listener.fault(new GlslError(`this "${token.text}" is never closed.`, token.span, { kind }));
    repaired.push({ ...token, text: CLOSERS[token.text], span: { ...span, start: span.end } });
  };
  const isInParentheses = (): boolean => open.length > 0 && open.at(-1)!.token.text !== '{';
  tokens.forEach((token, index) => {
    const { text } = token;
    if (open.length > 0 && token.kind === 'word' && startsFunction(tokens, index)) while (open.length > 0) close();
    if (text === '{' || text === '}') while (isInParentheses()) close();
    if (text === ';' && token.definedAt && isInParentheses() && open.at(-1)!.semicolons <= 0)
      return listener.fault(
        new GlslError('this macro has a ";" in its text, which cannot stand here.', token.span, { kind: 'syntax' }),
      );
    if (text === ';') while (isInParentheses() && open.at(-1)!.semicolons-- <= 0) close();
    if (text === ')' || text === ']' || text === '}') {
      const wanted = open.findLastIndex((one) => CLOSERS[one.token.text] === text || one.token.text === '{');
      if (CLOSERS[open[wanted]?.token.text] !== text)
        return listener.fault(
          new GlslError(`this "${text}" closes nothing.`, token.span, { kind: text === '}' ? 'unclosed' : 'syntax' }),
        );
      while (open.length > wanted + 1) close();
      open.pop();
    }
    if (token.kind === 'punctuation' && text in CLOSERS)
      open.push({ token, semicolons: tokens[index - 1]?.text === 'for' ? 2 : 0 });
    repaired.push(token);
  });
  while (open.length > 0) close();
  return repaired;
}

const MOST_HEADER_TOKENS = 200;

/** `type name(…) {`, which cannot stand inside anything. */
function startsFunction(tokens: readonly Token[], index: number): boolean {
  if (tokens[index + 2]?.text !== '(' || tokens[index + 1].kind !== 'word' || /^(else|do)$/.test(tokens[index].text))
    return false;
  if (/^(if|for|while|switch)$/.test(tokens[index + 1].text)) return false;
  const header = tokens.slice(index + 3, index + MOST_HEADER_TOKENS);
  const end = header.findIndex(({ text }) => /^[(){};]$/.test(text));
  return header[end]?.text === ')' && header[end + 1]?.text === '{';
}
