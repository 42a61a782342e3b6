/** `||` is GLSL's "or" and SQL's join of texts, which bind differently. So it is told from the tokens around it. */
import { isWord, type Token } from './lexer.js';

const BEGIN_CONDITIONS = ['WHERE', 'HAVING', 'QUALIFY', 'ON', 'WHEN', 'AND', 'OR'];
const BOUNDS = [
  ...BEGIN_CONDITIONS,
  ...'SELECT FROM JOIN GROUP ORDER BY LIMIT AS CASE THEN ELSE END UNION EXCEPT INTERSECT'.split(' '),
];
const SQL_TESTS = ['LIKE', 'ILIKE', 'GLOB', 'SIMILAR', 'IN', 'IS', 'BETWEEN'];

export function meansOr(tokens: readonly Token[], at: number): boolean {
  const { depth } = tokens[at];
  const isBound = (token: Token): boolean =>
    token.depth < depth || (token.depth === depth && (token.text === ',' || isWord(token, ...BOUNDS)));
  const start = tokens.findLastIndex((token, index) => index < at && isBound(token));
  const end = tokens.findIndex((token, index) => index > at && isBound(token));
  const own = tokens.slice(start + 1, end < 0 ? undefined : end).filter((token) => token.depth === depth);
  const signs = own.map(({ text }) => (/^[-=<>!&]+$/.test(text) ? text : ' ')).join('');
  if (/&&|==|[!<>]/.test(signs.replace(/<>|->>?|=>/g, ' '))) return true;
  const isSqlTest = /[=<]/.test(signs) || own.some((token) => isWord(token, ...SQL_TESTS));
  return !isSqlTest && (start < 0 || isWord(tokens[start], ...BEGIN_CONDITIONS));
}
