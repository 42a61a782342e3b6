import { closest, distance } from 'fastest-levenshtein';
import type { Span } from './source.js';

/** A fault in GLSL text. The message leaves the place to `span`. */
export class GlslError extends Error {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super(message);
  }
}

/** The known name that `name` is most likely a misspelling of. */
export function nearestName(name: string, known: Iterable<string>): string | undefined {
  const byLowerCase = new Map([...known].map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0) return undefined;
  const nearest = closest(name.toLowerCase(), [...byLowerCase.keys()]);
  const letters = (word: string): string => [...word].sort().join('');
  const mayBeTwoOff = name.length > 4 || letters(name.toLowerCase()) === letters(nearest);
  const tolerance = name.length <= 2 ? 0 : mayBeTwoOff ? 2 : 1;
  return distance(name.toLowerCase(), nearest) <= tolerance ? byLowerCase.get(nearest) : undefined;
}

/** A sentence to append to a message, or nothing when no name is close. */
export function suggestion(name: string, known: Iterable<string>): string {
  const nearest = nearestName(name, known);
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
