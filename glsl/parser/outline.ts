import { parseDeclaration } from './shaderfrog/declarations.js';
import type { DeclarationSyntax, Range } from './syntax.js';
import type { TokenList } from './token-list.js';

export interface TopLevelItem {
  readonly declaration: DeclarationSyntax;
  readonly range: Range;
  /** The tokens between a function's braces, which are parsed only when it is needed. */
  readonly body?: Range;
}

export function parseOutline(list: TokenList): TopLevelItem[] {
  const items: TopLevelItem[] = [];
  const end = list.tokens.length;
  for (let start = 0; start < end;) {
    let stop = list.find({ start, end }, ';', '{');
    // Braces that follow no parameters are a struct's or a block's.
    while (list.text(stop) === '{' && list.text(stop - 1) !== ')')
      stop = list.find({ start: list.after(stop), end }, ';', '{');
    if (list.text(stop) === '{') {
      const declaration = parseDeclaration(list, { start, end: stop });
      if (declaration.kind !== 'prototype') throw list.unexpected(stop);
      items.push({ declaration, range: { start, end: list.after(stop) }, body: list.inside(stop) });
      start = list.after(stop);
    } else {
      const range = { start, end: stop };
      list.expect(range.end, ';');
      if (range.end > start) items.push({ declaration: parseDeclaration(list, range), range });
      start = range.end + 1;
    }
  }
  return items;
}
