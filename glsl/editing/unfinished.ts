/** A statement that is being typed cannot be parsed, but the names that it has declared so far are wanted. */
import { lookUp, withLocal, type Scope } from '../checker/scope.js';
import type { Token } from '../lexer.js';
import { arrayOf, type Type } from '../types.js';
import { keywordType } from '../builtins/type-table.js';

/** Drops the statements before the last. The semicolons of a `for` end none. */
export function lastStatement(tokens: readonly Token[]): Token[] {
  let [start, semicolons] = [0, 0];
  tokens.forEach(({ text }, index) => {
    if (text === 'for') semicolons = 2;
    if (text === '{' || text === '}' || (text === ';' && semicolons-- <= 0)) [start, semicolons] = [index + 1, 0];
  });
  return tokens.slice(start);
}

export function withDeclarationsIn(tokens: readonly Token[], outer: Scope): Scope {
  let scope = outer;
  let declaring: { type: Type; depth: number } | undefined;
  let depth = 0;
  tokens.slice(0, -1).forEach(({ kind, text }, index) => {
    depth += Number(/^[([]$/.test(text)) - Number(/^[)\]]$/.test(text));
    if (text === ';' || depth < (declaring?.depth ?? 0)) declaring = undefined;
    if (kind !== 'word') return;
    const [before, after] = [tokens[index - 1]?.text ?? '', tokens[index + 1].text];
    const type =
      keywordType(before, scope.globals.dialect.version) ??
      lookUp(scope, before).find((symbol) => symbol.kind === 'struct');
    if (type) declaring = { type, depth };
    if (!declaring || !(type || (before === ',' && depth === declaring.depth)) || after === '(') return;
    scope = withLocal(scope, {
      kind: 'variable',
      name: text,
      storage: 'local',
      type: after === '[' ? arrayOf(declaring.type, Number(tokens[index + 2]?.text) || 1) : declaring.type,
    });
  });
  return scope;
}
