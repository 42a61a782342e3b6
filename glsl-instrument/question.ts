/** What the uniforms of an instrumented shader ask, and how its four numbers are read. */
import type { Dialect } from '../glsl/dialect.js';
import { ES_100 } from '../glsl/versions.js';

/** Later than any step. The clock jumps here when the invocation discards or runs out of iterations. */
export const END_OF_TIME = 2 ** 30;

export const PARTS = {
  /** The slot's value, if it holds floats. */
  floats: 0,
  /** The slot's value, if it holds integers or booleans. */
  integers: 1,
  /** Not zero for each component of the slot that has been written. */
  written: 2,
  /** The clock and the segment of the match that was found, and the number of matches. */
  found: 3,
  /** The outcome, whether enough matches were found, and the fragment's depth. */
  verdict: 4,
} as const;

export const OUTCOMES = { absent: 0, finished: 1, discarded: 2, runaway: 3 } as const;

/** Which fragments really discard, and so leave the pixel to another primitive. */
export const FILTERS = { none: 0, asShader: 1, allButMatches: 2 } as const;

/** Finds executions of the segments from `low` to `high` whose clock lies strictly between `after` and `until`. */
export interface Search {
  readonly low: number;
  readonly high: number;
  readonly after: number;
  readonly until: number;
  /** Which match to report, from 1. If there are fewer, the last is reported. */
  readonly nth: number;
}

export interface Question {
  readonly part: keyof typeof PARTS;
  readonly loopLimit: number;
  readonly search?: Search;
  readonly slot?: number;
  /** Of a slot of doubles: their low words, or their high ones. */
  readonly half?: 0 | 1;
  /** The slot is read as it was before this step. */
  readonly before?: number;
  readonly filter?: keyof typeof FILTERS;
}

/** The order of the integers in the question uniform. */
export const QUESTION_FIELDS = [
  ...['low', 'high', 'after', 'until', 'nth'],
  ...['slot', 'before', 'part', 'half', 'filter', 'loopLimit'],
] as const;
export type QuestionField = (typeof QUESTION_FIELDS)[number];
export const QUESTION_VECTORS = Math.ceil(QUESTION_FIELDS.length / 4);

/** GLSL ES 1.00 can only write floats, so an integer leaves as a quotient and a remainder of this. */
export const HALF_BASE = 65_536;

/**
 * A GLSL ES 1.00 vertex shader's answer leaves through a varying, and interpolation spoils these values.
 * So a second replay gives each float's place in this list, from 1, or 0 for any other float.
 */
export const SPECIAL_FLOATS = [NaN, Infinity, -Infinity, -0];

const NO_SEARCH: Search = { low: 0, high: -1, after: 0, until: 0, nth: 1 };

/** The values of the question uniform, once for each replay that the question needs. */
export function encodeQuestion(question: Question, { version, stage }: Dialect): number[][] {
  const { search = NO_SEARCH, slot = -1, before = END_OF_TIME, filter = 'none', loopLimit } = question;
  const isSplit = version === ES_100 && (holdsIntegers(question) || (stage === 'vertex' && question.part === 'floats'));
  const halves = isSplit ? [0, 1] : [question.half ?? 0];
  return halves.map((half) => {
    const fields = { ...search, slot, before, half, loopLimit, part: PARTS[question.part], filter: FILTERS[filter] };
    return Array.from({ length: QUESTION_VECTORS * 4 }, (_, index) => fields[QUESTION_FIELDS[index]] ?? 0);
  });
}

/** Turns the words that a question's replays wrote into floats or signed integers. */
export function decodeAnswer(
  question: Pick<Question, 'part'>,
  replays: readonly Uint32Array[],
): Float32Array | Int32Array {
  const floats = ({ buffer, byteOffset, length }: Uint32Array): Float32Array =>
    new Float32Array(buffer, byteOffset, length);
  if (replays.length === 1) return holdsIntegers(question) ? new Int32Array(replays[0]) : floats(replays[0]);
  if (!holdsIntegers(question))
    return floats(replays[1]).map((code, index) => SPECIAL_FLOATS[code - 1] ?? floats(replays[0])[index]);
  const [remainders, quotients] = replays.map(floats);
  return Int32Array.from(quotients, (quotient, index) => quotient * HALF_BASE + remainders[index]);
}

function holdsIntegers({ part }: Pick<Question, 'part'>): boolean {
  return part === 'integers' || part === 'found';
}
