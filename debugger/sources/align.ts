/** Lines written units up with those that the driver was given, in order, as a diff would. */
import { HOLE } from '../../glsl/lexer.js';
import { originsOf, weightOf, type Unit } from './units.js';

/** Indices of a written unit and of the given one that came from it. */
export type Pair = readonly [written: number, given: number];

/** Less than any statement is worth, and more than a stray brace. */
const GAP_COST = 1.5;
const OPENER_BONUS = 1;

interface Chain {
  readonly score: number;
  readonly pair: Pair;
  readonly before: Chain | undefined;
}

/** The text that a driver was given, indexed so that many snippets can be tried on it. */
export class GivenUnits {
  private readonly byKey = new Map<string, number[]>();
  private readonly byLength = new Map<number, number[]>();

  constructor(readonly units: readonly Unit[]) {
    const add = <Key>(index: Map<Key, number[]>, key: Key, at: number): unknown =>
      index.get(key)?.push(at) ?? index.set(key, [at]);
    units.forEach(({ key, tokens }, at) => {
      add(this.byKey, key, at);
      add(this.byLength, tokens.length, at);
    });
  }

  /** Quick, and right for most that are not: whether enough of them are there to be worth aligning. */
  mayHold(written: readonly Unit[]): boolean {
    const plain = written.filter(({ kind, key }) => kind === 'code' && !key.includes(HOLE));
    const missing = plain.filter(({ key }) => !this.byKey.has(key) && !/\b[A-Z][A-Z\d_]+\b/.test(key));
    return missing.length <= plain.length * 0.6;
  }

  /** @param taken Given units to leave out. */
  align(written: readonly Unit[], taken: ReadonlySet<number> = new Set()): Pair[] {
    const { units } = this;
    // For each given unit, the best chain that ends at it, and the best that ends at or before it.
    const endingAt = Array<Chain | undefined>(units.length).fill(undefined);
    const endingBy = [...endingAt];
    const better = (a: Chain | undefined, b: Chain | undefined): Chain | undefined =>
      (b?.score ?? 0) > (a?.score ?? 0) ? b : a;
    written.forEach((unit, row) => {
      const chains = this.candidates(unit)
        .filter((at) => !taken.has(at))
        .map((at): Chain => {
          const gapCost = written[row - 1]?.kind === 'hole' ? GAP_COST / 10 : GAP_COST;
          const [adjacent, apart] = [endingAt[at - 1], endingBy[at - 1]];
          const scores = [adjacent?.score ?? 0, (apart?.score ?? 0) - gapCost];
          const { opener } = units[at];
          const isInSameBlock = unit.opener && opener && originsOf(unit.opener, opener);
          const gain = weightOf(unit) + (isInSameBlock ? OPENER_BONUS : 0);
          return {
            score: Math.max(...scores) + gain,
            pair: [row, at],
            before: scores[0] >= scores[1] ? adjacent : apart,
          };
        });
      for (const chain of chains) endingAt[chain.pair[1]] = better(endingAt[chain.pair[1]], chain);
      for (let at = chains.at(0)?.pair[1] ?? units.length; at < units.length; at++)
        endingBy[at] = better(endingBy[at - 1], endingAt[at]);
    });
    const pairs: Pair[] = [];
    for (let chain = endingBy.at(-1); chain; chain = chain.before) pairs.push(chain.pair);
    return pairs.reverse();
  }

  /** In order. */
  private candidates(unit: Unit): readonly number[] {
    if (unit.kind === 'hole') return [];
    const possible = unit.key.includes(HOLE) ? [...this.units.keys()] : (this.byLength.get(unit.tokens.length) ?? []);
    return possible.filter((at) => this.units[at].key === unit.key || originsOf(unit, this.units[at]));
  }
}
