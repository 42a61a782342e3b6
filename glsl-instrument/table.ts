/**
 * For questions put to every invocation: the answer is a row of scalars, packed into as few replays as possible.
 * Four words make a page. A replay gives one page for each output that it has.
 */
import type { Dialect } from '../glsl/dialect.js';
import type { Expression, Statement, Variable } from '../glsl/tree.js';
import { DOUBLE, FLOAT, INT, UINT, type NumericType, type Scalar } from '../glsl/types.js';
import * as b from './build.js';
import { HALF_BASE, SPECIAL_FLOATS } from './question.js';
import { specialFloatCode } from './special-floats.js';
import { hasExactWords } from './outlet.js';
import { wordsOf } from './report.js';
import { ES_100 } from '../glsl/versions.js';

/** The first column of every table is its outcome, plus this if the invocation matched. */
export const MATCHED = 4;

/** Every WebGL 2 has this many draw buffers. */
const MOST_OUTPUTS = 4;

export type Column = Float32Array | Float64Array | Int32Array | Uint32Array;

export interface TableLayout {
  readonly pagesPerReplay: number;
  readonly columns: readonly {
    readonly scalar: Scalar;
    readonly firstWord: number;
    /** How it is spread over two words, if it is. See question.ts. */
    readonly split?: 'halves' | 'special' | 'double';
  }[];
}

/** @param firstPage The page that the replay begins with: a multiple of `pagesPerReplay`. */
export function writeTable(
  columns: readonly Expression[],
  answer: Variable,
  firstPage: Variable,
  dialect: Dialect,
): [Statement[], TableLayout] {
  const words: Expression[] = [];
  const layout = columns.map((column) => {
    const [encoded, split] = encode(column, dialect);
    return { scalar: (column.type as NumericType).scalar, firstWord: words.push(...encoded) - encoded.length, split };
  });
  const pages = b
    .range(Math.ceil(words.length / 4))
    .map((page) => b.construct(answer.type, ...b.range(4).map((word) => words[page * 4 + word] ?? 0)));
  const pagesPerReplay =
    hasExactWords(dialect) && dialect.stage === 'fragment' ? Math.min(MOST_OUTPUTS, pages.length) : 1;
  const outputs =
    pagesPerReplay === 1
      ? [answer]
      : b.range(pagesPerReplay).map((location) => ({ ...answer, qualifiers: [`layout(location = ${location})`] }));
  const page = b.fresh('page', answer.type);
  const statements = pages.flatMap((value, index) => {
    const output = outputs[index % pagesPerReplay];
    if (index < pagesPerReplay) return [b.set(output, value)];
    return [
      b.set(page, value),
      b.set(output, b.choose(b.binary(firstPage, '==', index - (index % pagesPerReplay)), page, output)),
    ];
  });
  return [statements, { pagesPerReplay, columns: layout }];
}

function encode(
  value: Expression,
  { version, stage }: Dialect,
): [Expression[], TableLayout['columns'][number]['split']] {
  if (value.type === DOUBLE) return [b.scalarsOf(wordsOf(value)), 'double'];
  if (version !== ES_100)
    return [[value.type === FLOAT ? b.builtin('floatBitsToUint', UINT, value) : value], undefined];
  if (value.type === FLOAT && stage === 'vertex') return [[value, specialFloatCode(value)], 'special'];
  if (value.type !== INT) return [[value], undefined];
  const quotient = b.binary(value, '/', HALF_BASE);
  return [[b.binary(value, '-', b.binary(quotient, '*', HALF_BASE)), quotient], 'halves'];
}

/** How many pages hold the first `count` columns. */
export function pagesFor({ columns }: TableLayout, count: number): number {
  const { firstWord, split } = columns[count - 1];
  return Math.ceil((firstWord + (split ? 2 : 1)) / 4);
}

/** @param pages Four words for each invocation. Booleans come out as 0 and 1. */
export function readColumn(
  { columns }: TableLayout,
  index: number,
  pages: readonly Uint32Array[],
  { version }: Dialect,
): Column {
  const { scalar, firstWord, split } = columns[index];
  const word = (at: number): Uint32Array => {
    const page = pages[at >> 2];
    const words = new Uint32Array(page.length / 4);
    for (let row = 0; row < words.length; row++) words[row] = page[row * 4 + (at & 3)];
    return words;
  };
  const first = word(firstWord);
  if (split === 'double') return joinDoubles(first, word(firstWord + 1));
  if (version !== ES_100 && scalar !== 'float') return scalar === 'uint' ? first : new Int32Array(first.buffer);
  const floats = new Float32Array(first.buffer);
  if (!split) return scalar === 'bool' ? Int32Array.from(floats) : floats;
  const second = new Float32Array(word(firstWord + 1).buffer);
  if (split === 'special') return floats.map((value, row) => SPECIAL_FLOATS[second[row] - 1] ?? value);
  return new Int32Array(floats.length).map((_, row) => second[row] * HALF_BASE + floats[row]);
}

export function joinDoubles(low: ArrayLike<number>, high: ArrayLike<number>): Float64Array {
  const words = Uint32Array.from({ length: low.length * 2 }, (_, at) => (at & 1 ? high : low)[at >> 1]);
  return new Float64Array(words.buffer);
}
