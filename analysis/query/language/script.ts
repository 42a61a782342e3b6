/** From GQL text to statements, each with DuckDB's tree of its query. */
import type { Database } from '../database.js';
import { unquoted } from '../sql.js';
import { tableNamed } from '../tables/catalog.js';
import { closerOf, isWord, lex, type Token } from './lexer.js';
import { Mistake, type Span } from './mistake.js';
import { Spelling } from './spelling.js';
import { withoutChains, type QueryNode } from './tree.js';

export interface Select {
  readonly node: QueryNode;
  readonly spelling: Spelling;
}

/** Gives each call's `stateID`, and whether it is `chosen`. */
export interface When extends Select {
  /** Those of the user's own condition, in lower case. */
  readonly words: ReadonlySet<string>;
}

export interface Query extends Select {
  readonly when?: When;
  /** Subqueries with a `WHEN` of their own, by the tables that stand for them. */
  readonly inner: ReadonlyMap<string, Query>;
}

export type Statement =
  | { readonly kind: 'select' | 'explain'; readonly query: Query }
  | { readonly kind: 'table' | 'view'; readonly name: string; readonly query: Query }
  | { readonly kind: 'drop'; readonly name: string; readonly span?: Span };

let innerQueries = 0;

export async function parseScript(text: string, database: Database): Promise<Statement[]> {
  // DuckDB would take it for the end, and answer the part before it.
  const start = text.indexOf('\0');
  if (start >= 0) throw new Mistake('there is a NUL character here. Remove it.', { text, start, end: start + 1 });
  const pieces: Token[][] = [[]];
  for (const token of lex(text)) {
    if (token.text === ';' && token.depth === 0) pieces.push([]);
    else pieces.at(-1)!.push(token);
  }
  const statements: Statement[] = [];
  for (const tokens of pieces.filter(({ length }) => length > 0)) {
    if (statements.at(-1)?.kind === 'explain') throw new Mistake('nothing can follow an EXPLAIN.', tokens[0].span);
    statements.push(await parseStatement(tokens, database));
  }
  if (statements.length > 0) return statements;
  throw new Mistake('there is no query. Try SELECT count(*) FROM SFrags.', { text, start: 0, end: 0 });
}

function after(token: Token): Span {
  return { ...token.span, start: token.span.end };
}

async function parseStatement(tokens: readonly Token[], database: Database): Promise<Statement> {
  if (isWord(tokens[0], 'EXPLAIN'))
    return { kind: 'explain', query: await parseQuery(tokens.slice(1), tokens[0], database) };
  if (!isWord(tokens[0], 'CREATE', 'DROP'))
    return { kind: 'select', query: await parseQuery(tokens, tokens[0], database) };
  const [verb, kind, ...rest] = isWord(tokens[1], 'OR') && isWord(tokens[2], 'REPLACE') ? tokens.slice(2) : tokens;
  if (!isWord(kind, 'TABLE', 'VIEW')) throw new Mistake('TABLE or VIEW must come here.', kind?.span ?? after(verb));
  const mayLack = isWord(tokens[0], 'DROP') && isWord(rest[0], 'IF') && isWord(rest[1], 'EXISTS');
  const [given, link, ...body] = rest.slice(mayLack ? 2 : 0);
  if (given?.kind !== 'word' && given?.kind !== 'quoted')
    throw new Mistake('a name must come here.', given?.span ?? after(tokens.at(-1)!));
  const name = given.kind === 'word' ? given.text : unquoted(given.text);
  if (tableNamed(name) || /^(\$|$)/.test(name))
    throw new Mistake(`${given.text} is one of the pipeline's own names. Choose another.`, given.span);
  if (isWord(tokens[0], 'DROP')) {
    if (link) throw new Mistake('nothing can follow the name.', link.span);
    return { kind: 'drop', name, span: mayLack ? undefined : given.span };
  }
  if (!isWord(link, 'AS', 'FROM'))
    throw new Mistake('AS or FROM must come here, and then a query.', link?.span ?? after(given));
  const isBracketed = body[0]?.text === '(' && closerOf(body, 0) === body.length - 1;
  const own = isBracketed ? body.slice(1, -1) : isWord(link, 'FROM') ? [link, ...body] : body;
  return { kind: isWord(kind, 'TABLE') ? 'table' : 'view', name, query: await parseQuery(own, link, database) };
}

/** @param before The token after which it begins. */
async function parseQuery(tokens: readonly Token[], before: Token, database: Database): Promise<Query> {
  const beginsSelect = (token: Token, at: number): boolean =>
    token.depth === tokens[0].depth && isWord(token, 'SELECT', 'WITH', 'FROM') && !isWord(tokens[at - 1], 'DISTINCT');
  if (tokens.length === 0) throw new Mistake('a query must come here.', after(before));
  const start = isWord(tokens[0], 'WHEN') ? tokens.findIndex(beginsSelect) : 0;
  if (start < 0) throw new Mistake('a SELECT must follow the condition of WHEN.', after(tokens.at(-1)!));
  const when = start > 0 ? await parseWhen(tokens.slice(0, start), database) : undefined;
  const hoisted = new Map<string, readonly Token[]>();
  const spelling = new Spelling((own) => {
    hoisted.set(`$query ${++innerQueries}`, own);
    return `$query ${innerQueries}`;
  });
  spelling.add(tokens.slice(start));
  const inner = new Map<string, Query>();
  for (const [name, own] of hoisted) inner.set(name, await parseQuery(own, own[0], database));
  return { ...(await parseSelect(spelling, database)), when, inner };
}

async function parseWhen([word, ...condition]: readonly Token[], database: Database): Promise<When> {
  if (condition.length === 0) throw new Mistake('a condition must come here.', after(word));
  const window = condition.find((token) => isWord(token, 'OVER'));
  if (window)
    throw new Mistake('WHEN decides call by call, so it takes no window. Use CHANGED, or QUALIFY.', window.span);
  const spelling = new Spelling(([first]) => {
    throw new Mistake('a WHEN cannot stand inside another.', first.span);
  });
  spelling.write('SELECT stateID, CAST((', word.span);
  spelling.add(condition);
  spelling.write(') AS BOOLEAN) AS "$chosen" FROM GL, App', condition.at(-1)!.span);
  const words = condition.map(({ kind, text }) => (kind === 'quoted' ? unquoted(text) : text).toLowerCase());
  return { ...(await parseSelect(spelling, database)), words: new Set(words) };
}

async function parseSelect(spelling: Spelling, database: Database): Promise<Select> {
  const parsed = await database.parse(spelling.sql);
  if ('node' in parsed) return { node: withoutChains(parsed.node), spelling };
  if (parsed.character === undefined && /\bPIVOT\b/i.test(spelling.sql))
    throw new Mistake('PIVOT needs its values listed, as in ON layer IN (0, 1).', spelling.spanAt(0));
  if (parsed.character === undefined)
    throw new Mistake('a statement is a SELECT, a CREATE, a DROP or an EXPLAIN.', spelling.spanAt(0));
  const span = spelling.spanAt(Buffer.byteLength([...spelling.sql].slice(0, parsed.character).join('')));
  const own = span.text.slice(span.start, span.end);
  const cause = !parsed.message.startsWith('syntax error')
    ? parsed.message
    : own
      ? `${own} cannot come here`
      : 'the query ends too early';
  const hints = [
    /^[a-z]+$/.test(own) && ' If it is a name, put it in double quotes.',
    spelling.sql.includes('||') && ' In SQL, || joins texts: write OR for "or".',
  ];
  throw new Mistake(`${cause}.${hints.filter(Boolean).join('')}`, span);
}
