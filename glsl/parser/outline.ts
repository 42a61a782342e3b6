import { attempt } from '../errors.js';
import { doubtNamesIn, upToSemicolon, type Recovery } from './recovery.js';
import { parseDeclaration } from './shaderfrog/declarations.js';
import type { DeclarationSyntax, Range } from './syntax.js';
import type { TokenList } from './token-list.js';

export interface TopLevelItem {
  readonly declaration: DeclarationSyntax;
  readonly range: Range;
  /** The tokens between a function's braces, which are parsed only when it is needed. */
  readonly body?: Range;
}

export function parseOutline(list: TokenList, recovery?: Recovery): TopLevelItem[] {
  const items: TopLevelItem[] = [];
  const end = list.tokens.length;
  for (let start = 0; start < end;) {
    let stop = list.find({ start, end }, ';', '{');
    // Braces that follow no parameters are a struct's or a block's.
    while (list.text(stop) === '{' && list.text(stop - 1) !== ')')
      stop = list.find({ start: list.after(stop), end }, ';', '{');
    const header = { start, end: stop };
    const read = stop === start ? [] : attempt(recovery, () => readItem(list, header, recovery));
    const [item, next = list.after(stop)] = read ?? [];
    if (item) items.push(item);
    if (!read) doubtNamesIn(list, header, recovery);
    start = next;
  }
  return items;
}

function readItem(list: TokenList, header: Range, recovery: Recovery | undefined): [TopLevelItem, number] {
  const { start, end: stop } = header;
  const opensBody = list.text(stop) === '{';
  const parse = (range: Range): TopLevelItem => ({ declaration: parseDeclaration(list, range), range });
  if (!opensBody) return upToSemicolon(list, header, parse, recovery);
  try {
    const { declaration } = parse(header);
    if (declaration.kind !== 'prototype') throw list.unexpected(stop);
    return [{ declaration, range: { start, end: list.after(stop) }, body: list.inside(stop) }, list.after(stop)];
  } catch (error) {
    // What comes before the function may only lack its semicolon.
    return upToSemicolon(list, header, (range) => (range.end < stop ? parse(range) : rethrow(error)), recovery);
  }
}

function rethrow(error: unknown): never {
  throw error;
}
