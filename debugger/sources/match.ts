/** Finds which of the user's snippets a shader was made from, whatever wrapped, joined or included them. */
import type { GivenUnits, Pair } from './align.js';
import type { Snippet } from './snippets.js';
import { weightOf, type Unit } from './units.js';

/** A snippet with less of its code in the shader than this is another shader. */
const LEAST_SHARE = 0.7;
/** Less than this, such as one brace, could be anywhere. */
const LEAST_WEIGHT = 5;

/** One place at which a snippet stands in a shader. */
export interface Inclusion {
  readonly snippet: Snippet;
  readonly pairs: readonly Pair[];
  /** Statements that one has and the other lacks. */
  readonly changes: number;
  /** Whether it is only a further iteration of an unrolled loop. */
  readonly isIteration: boolean;
}

/**
 * Shaders often share most of their text, so each statement goes to the snippet that explains it best: one that is
 * there unchanged, then the one that `rank` puts first, then the larger.
 */
export function findInclusions(
  given: GivenUnits,
  snippets: readonly Snippet[],
  rank: (snippet: Snippet) => number,
): Inclusion[] {
  const weight = ({ snippet, pairs }: Inclusion): number => weightOfPairs(snippet.units, pairs);
  const rivals = snippets
    .filter(({ units }) => given.mayHold(units))
    .flatMap((snippet) => inclusionOf(given, snippet) ?? [])
    .sort((a, b) => a.changes - b.changes || rank(a.snippet) - rank(b.snippet) || weight(b) - weight(a));
  const taken = new Set<number>();
  const inclusions: Inclusion[] = [];
  const take = (inclusion: Inclusion): void => {
    for (const [, at] of inclusion.pairs) taken.add(at);
    inclusions.push(inclusion);
  };
  for (const rival of rivals) {
    const { snippet } = rival;
    const free = { ...rival, pairs: rival.pairs.filter(([, at]) => !taken.has(at)) };
    // It may stand in a second place too, or be quoted whole by what has just been taken.
    const first = weight(free) * 2 > weight(rival) ? free : undefined;
    if (first) take(first);
    for (
      let again = inclusionOf(given, snippet, taken);
      again?.changes === 0;
      again = inclusionOf(given, snippet, taken)
    )
      take(again);
    if (first)
      for (const pairs of furtherIterations(given, snippet, taken))
        take({ snippet, pairs, changes: 0, isIteration: true });
  }
  return inclusions.filter(({ snippet }) => snippet.form !== 'quoted');
}

function weightOfPairs(written: readonly Unit[], pairs: readonly Pair[]): number {
  return pairs.reduce((sum, [row]) => sum + (written[row].kind === 'code' ? weightOf(written[row]) : 0), 0);
}

function inclusionOf(given: GivenUnits, snippet: Snippet, taken?: ReadonlySet<number>): Inclusion | undefined {
  const { units } = snippet;
  const pairs = given.align(units, taken);
  const code = units.filter(({ kind }) => kind === 'code');
  const whole = code.reduce((sum, unit) => sum + weightOf(unit), 0);
  if (weightOfPairs(units, pairs) < Math.max(LEAST_WEIGHT, whole * LEAST_SHARE)) return undefined;
  const missing = code.length - pairs.filter(([row]) => units[row].kind === 'code').length;
  const insertions = pairs.slice(1).filter(([row, at], index) => {
    const [rowBefore, atBefore] = pairs[index];
    const hasRoom = !units[row].opener || units.slice(rowBefore, row + 1).some(({ kind }) => kind !== 'code');
    return at > atBefore + 1 && !hasRoom;
  });
  const changes = missing + insertions.length;
  return changes <= code.length * (1 - LEAST_SHARE) ? { snippet, pairs, changes, isIteration: false } : undefined;
}

function* furtherIterations(given: GivenUnits, { units }: Snippet, taken: ReadonlySet<number>): Generator<Pair[]> {
  for (const loop of new Set(units.flatMap(({ unrolledBy }) => unrolledBy ?? []))) {
    // Without the loop's head and its closing brace.
    const start = units.indexOf(loop) + 2;
    const body = units.filter(({ unrolledBy }) => unrolledBy === loop).slice(1, -1);
    for (;;) {
      const pairs = given.align(body, taken);
      if (body.length === 0 || pairs.length < body.length) break;
      yield pairs.map(([row, at]) => [start + row, at]);
    }
  }
}
