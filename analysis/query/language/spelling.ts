/** Spells GQL's own forms in a way that DuckDB can parse, and remembers where each piece came from. */
import { literal, quoted, unquoted } from '../sql.js';
import { closerOf, isWord, type Token } from './lexer.js';
import { Mistake, type Span } from './mistake.js';
import { meansOr } from './or.js';

/** A function whose name SQL keeps for itself gets this before it. */
export const RESERVED_PREFIX = 'glsl_';
export const TIME_COLUMN = 'time';

const ENDS_SELECT_LIST = 'FROM WHERE GROUP HAVING QUALIFY WINDOW ORDER LIMIT UNION EXCEPT INTERSECT'.split(' ');

export class Spelling {
  sql = '';
  /** Whether it has a `SELECT HISTORY`. */
  isHistory = false;
  /** The items of every select list, by which unnamed results are titled. */
  readonly items: Span[] = [];
  /** DuckDB counts places in bytes. */
  private readonly pieces: { readonly byte: number; readonly span: Span }[] = [];
  private bytes = 0;

  /** @param hoist Takes a bracketed `WHEN … SELECT …`, and gives the name of the table that will hold its rows. */
  constructor(private readonly hoist: (tokens: readonly Token[]) => string) {}

  /** For a fault that has no place of its own. */
  get whole(): Span {
    return { ...this.pieces[0].span, end: this.pieces.at(-1)!.span.end };
  }

  spanAt(byte: number): Span {
    const last = this.pieces.at(-1)!.span;
    if (byte >= this.bytes) return { ...last, start: last.end };
    return (this.pieces.findLast((piece) => piece.byte <= byte) ?? this.pieces[0]).span;
  }

  write(text: string, span: Span, isAttached = false): void {
    const space = isAttached || this.sql === '' ? '' : ' ';
    this.pieces.push({ byte: this.bytes + space.length, span });
    this.sql += space + text;
    this.bytes += Buffer.byteLength(space + text);
  }

  add(tokens: readonly Token[]): void {
    for (let at = 0; at < tokens.length; at++) {
      const { kind, text, span, isAttached } = tokens[at];
      const [before, next] = [tokens[at - 1] as Token | undefined, tokens.at(at + 1)];
      const isCall = (...names: string[]): boolean =>
        isWord(tokens[at], ...names) && next?.text === '(' && before?.text !== '::' && !isWord(before, 'AS');
      if (isWord(tokens[at], 'SELECT')) this.noteItems(tokens, at);
      if (kind === 'variable') this.write(quoted(text.replace(/["']/g, '')), span, isAttached);
      else if (kind === 'quoted' && before?.text === '==' && next?.text !== '.')
        this.write(literal(unquoted(text)), span);
      else if (text === '&&' || text === '==') this.write(text === '&&' ? 'AND ' : '= ', span);
      else if (text === '||' && meansOr(tokens, at)) this.write('OR ', span);
      else if (text === '!' && next?.isAttached && (next.kind !== 'other' || next.text === '('))
        this.write('NOT ', span);
      else if (isHistory(tokens, at)) this.isHistory = true;
      else if (text === '(' && isWord(next, 'WHEN')) {
        const end = closerOf(tokens, at);
        this.write(`(FROM ${quoted(this.hoist(tokens.slice(at + 1, end)))})`, span);
        at = end;
      } else if (isCall('TIME') && tokens[at + 2].text === ')') {
        this.write(quoted(TIME_COLUMN), { ...span, end: tokens[at + 2].span.end }, isAttached);
        at += 2;
      } else if (isCall('CHANGED')) at = this.addChanged(tokens, at);
      else if (isCall('FLOAT', 'INT') || (isCall('ANY', 'ALL') && !quantifies(before)))
        this.write(RESERVED_PREFIX + text, span, isAttached);
      else this.write(text, span, isAttached && at > 0);
    }
  }

  /** Returns the index of its last token. */
  private addChanged(tokens: readonly Token[], at: number): number {
    const end = closerOf(tokens, at + 1);
    const { span } = tokens[at];
    if (end === at + 2) throw new Mistake('CHANGED takes a column, as in CHANGED(GL.VIEWPORT).', span);
    this.write('(', span);
    this.add(tokens.slice(at + 1, end + 1));
    this.write('IS DISTINCT FROM lag', span);
    this.add(tokens.slice(at + 1, end + 1));
    this.write('OVER (PARTITION BY frame ORDER BY stateID))', span);
    return end;
  }

  private noteItems(tokens: readonly Token[], select: number): void {
    const { depth } = tokens[select];
    let first = select + 1 + Number(isHistory(tokens, select + 1));
    if (isWord(tokens[first], 'DISTINCT'))
      first = isWord(tokens[first + 1], 'ON') ? closerOf(tokens, first + 2) + 1 : first + 1;
    for (let at = Math.max(first, select + 1); ; at++) {
      const token = tokens.at(at);
      if (token && token.depth > depth) continue;
      const isEnd =
        token?.depth !== depth || (isWord(token, ...ENDS_SELECT_LIST) && !isWord(tokens[at - 1], 'DISTINCT', 'WITHIN'));
      if ((isEnd || token.text === ',') && at > first)
        this.items.push({ ...tokens[first].span, end: tokens[at - 1].span.end });
      if (isEnd) return;
      if (token.text === ',') first = at + 1;
    }
  }
}

/** A column may be called `history` too. */
function isHistory(tokens: readonly Token[], at: number): boolean {
  const next = tokens.at(at + 1);
  const beginsList = next !== undefined && (next.kind !== 'other' || /^[*(\d']/.test(next.text));
  return isWord(tokens[at], 'HISTORY') && isWord(tokens[at - 1], 'SELECT') && beginsList && !isWord(next, 'FROM', 'AS');
}

/** As in `= ANY (…)` and `UNION ALL (…)`. */
function quantifies(before: Token | undefined): boolean {
  return /^(==|[=<>])$/.test(before?.text ?? '') || isWord(before, 'UNION', 'EXCEPT', 'INTERSECT', 'LIKE');
}
