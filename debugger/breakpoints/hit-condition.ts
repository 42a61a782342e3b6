import { DebugError } from '../errors.js';

/** Which hits count, by their number from 1. */
export interface HitCondition {
  /** The least number above `hits` that counts. */
  next(hits: number): number | undefined;
  /** The greatest number up to `hits` that counts. */
  previous(hits: number): number | undefined;
}

function between(least: number, most: number, period = 1): HitCondition {
  const within = (hit: number): number | undefined => (hit >= Math.max(least, 1) && hit <= most ? hit : undefined);
  return {
    next: (hits) => within(Math.ceil(Math.max(hits + 1, least) / period) * period),
    previous: (hits) => within(Math.floor(Math.min(hits, most) / period) * period),
  };
}

export function parseHitCondition(text: string): HitCondition {
  const [, operator = '', digits] = /^\s*(>=|<=|={1,3}|>|<|%)?\s*(\d{1,9})\s*$/.exec(text) ?? [];
  const count = Number(digits);
  if (digits === undefined || (count === 0 && !operator.startsWith('>'))) {
    throw new DebugError(`"${text}" is not a hit count. Write 5, >= 5, > 5, <= 5, < 5 or % 5; hits count from 1.`);
  }
  switch (operator) {
    case '>=':
      return between(count, Infinity);
    case '>':
      return between(count + 1, Infinity);
    case '<=':
      return between(1, count);
    case '<':
      return between(1, count - 1);
    case '%':
      return between(1, Infinity, count);
    default:
      return between(count, count);
  }
}
