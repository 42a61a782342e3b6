/** Shader text is compared in units: a statement, a brace with what leads to it, or a directive. */
import { HOLE, type Token } from '../../glsl/lexer.js';

export interface Unit {
  readonly tokens: readonly Token[];
  /** Equal for units that differ only in spacing, comments and the spelling of numbers. */
  readonly key: string;
  /** A hole is replaced by other text before the driver sees it. An optional unit may be dropped. */
  readonly kind: 'code' | 'optional' | 'hole';
  /** The unit whose brace this one is inside, or closes. */
  readonly opener: Unit | undefined;
  /** Set in a loop that three.js writes out once for each iteration: the pragma before it. */
  readonly unrolledBy: Unit | undefined;
}

export function spelling({ kind, text }: Token): string {
  return kind === 'number' && /^[\d.]*[.e]/i.test(text) ? `${Number(text.replace(/f$/i, ''))}.` : text;
}

export function unitsOf(lines: readonly (readonly Token[])[]): Unit[] {
  const units: Unit[] = [];
  const openers: Unit[] = [];
  let unrolledBy: Unit | undefined;
  let pending: Token[] = [];
  let parentheses = 0;
  const flush = (): void => {
    if (pending.length === 0) return;
    const key = pending.map(spelling).join(' ');
    if (key === '# pragma unroll_loop_end') unrolledBy = undefined;
    const unit = { tokens: pending, key, kind: kindOf(key, unrolledBy), opener: openers.at(-1), unrolledBy };
    if (key === '# pragma unroll_loop_start') unrolledBy = unit;
    if (key.endsWith('{') && !key.startsWith('#')) openers.push(unit);
    if (key.endsWith('}') && !key.startsWith('#')) openers.pop();
    units.push(unit);
    pending = [];
  };
  for (const line of lines) {
    const standsAlone = line[0].text === '#' || (pending.length === 0 && line.every(({ text }) => text === HOLE));
    if (standsAlone) flush();
    for (const token of line) {
      pending.push(token);
      if (standsAlone) continue;
      parentheses = Math.max(0, parentheses + Number(token.text === '(') - Number(token.text === ')'));
      if (token.text === '{' || token.text === '}' || (token.text === ';' && parentheses === 0)) flush();
    }
    if (standsAlone) flush();
  }
  flush();
  return units;
}

function kindOf(key: string, unrolledBy: Unit | undefined): Unit['kind'] {
  if (/^(# (include|pragma glslify)\b|[$ ]+;?$)/.test(key)) return 'hole';
  return unrolledBy || /^(# (version|pragma|extension|line)\b|precision |;$)/.test(key) ? 'optional' : 'code';
}

/** How much it says for a match. A long statement counts for more than a brace. */
export function weightOf({ tokens }: Unit): number {
  return Math.min(tokens.filter(({ text }) => text !== HOLE).length, 12);
}

/** Libraries put numbers in place of constants and counters, and bundlers add a suffix to a name that clashes. */
function canBecome(written: Token, given: Token, { unrolledBy }: Unit): boolean {
  if (spelling(written) === spelling(given)) return true;
  if (written.kind !== 'word') return false;
  if (given.kind === 'number')
    return /^[A-Z][A-Z\d_]+$/.test(written.text) || (unrolledBy !== undefined && written.text === 'i');
  return given.text.startsWith(written.text) && /^(_\d+)+$/.test(given.text.slice(written.text.length));
}

/** If the driver's unit can have come from the written one: for each of its tokens, the written token that it came from. */
export function originsOf(written: Unit, given: Unit): Token[] | undefined {
  const failed = new Set<number>();
  const from = (at: number, givenAt: number): Token[] | undefined => {
    const origins: Token[] = [];
    for (; at < written.tokens.length && written.tokens[at].text !== HOLE; at++, givenAt++) {
      if (givenAt >= given.tokens.length || !canBecome(written.tokens[at], given.tokens[givenAt], written))
        return undefined;
      origins.push(written.tokens[at]);
    }
    if (at === written.tokens.length) return givenAt === given.tokens.length ? origins : undefined;
    for (let end = givenAt; end <= given.tokens.length; end++) {
      const attempt = at * (given.tokens.length + 1) + end;
      const rest = failed.has(attempt) ? undefined : from(at + 1, end);
      if (rest) return [...origins, ...Array<Token>(end - givenAt).fill(written.tokens[at]), ...rest];
      failed.add(attempt);
    }
    return undefined;
  };
  return from(0, 0);
}
