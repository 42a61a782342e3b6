/** A result as text. */
import { formatScalar } from '../../debugger/run/format.js';
import { numberFor, type Chunk, type Json, type Result, type ResultColumn } from './result.js';
import { scalarNames } from './types.js';

function scalarsAt(scalars: Json[][], row: number, { type }: ResultColumn): Json[] {
  return scalars.map(({ [row]: value }) => (typeof value === 'number' ? numberFor(value, type?.scalar) : value));
}

function eachRow<Row>(chunk: Chunk, rowAt: (row: number) => Row): Row[] {
  return chunk[0][0].map((_, row) => rowAt(row));
}

/** A vector is an array, and so is a matrix, by column. */
export async function* asJson(result: Result): AsyncGenerator<string> {
  let separator = '';
  yield '[';
  for await (const chunk of result.chunks()) {
    const rows = eachRow(chunk, (row) => {
      const entries = result.columns.map((column, at) => {
        const values = scalarsAt(chunk[at], row, column);
        const value = values.length === 1 || values.every((one) => one === null) ? values[0] : values;
        return `${JSON.stringify(column.name)}:${JSON.stringify(value)}`;
      });
      return `{${entries.join()}}`;
    });
    yield separator + rows.join();
    separator = ',';
  }
  yield ']\n';
}

/** A spreadsheet runs a text that begins like a formula, so such a one gets a `'` before it. Numbers are left as they are. */
function csvField(value: Json): string {
  if (typeof value !== 'string' && typeof value !== 'object') return String(value);
  if (value === null) return '';
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const safe = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Each scalar of a vector has a column of its own. */
export async function* asCsv(result: Result): AsyncGenerator<string> {
  const line = (values: readonly Json[]): string => `${values.map(csvField).join()}\r\n`;
  yield line(result.columns.flatMap(({ name, type }) => scalarNames(name, type)));
  for await (const chunk of result.chunks())
    yield eachRow(chunk, (row) => line(result.columns.flatMap((column, at) => scalarsAt(chunk[at], row, column)))).join(
      '',
    );
}

export function plainText(value: Json): string {
  return value === null ? 'NULL' : typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** Values read as GLSL. A text cannot steer the terminal. */
export async function textRows(result: Result, limit: number): Promise<string[][]> {
  const rows: string[][] = [];
  for await (const chunk of result.chunks(limit)) {
    const cellsAt = (row: number): string[] =>
      result.columns.map(({ type }, at) => {
        const texts = chunk[at].map(({ [row]: value }) =>
          typeof value === 'number' && type ? formatScalar(value, type.scalar).replace(/lf$/, '') : plainText(value),
        );
        const isPlain = texts.length === 1 || texts.every((text) => text === 'NULL');
        return (isPlain ? texts[0] : `${type!.name.replace(/^d/, '')}(${texts.join(', ')})`).replace(/\p{Cc}+/gu, ' ');
      });
    rows.push(...eachRow(chunk, cellsAt));
  }
  return rows;
}
