import { closest } from 'fastest-levenshtein';
import { DebugError } from '../../../debugger/errors.js';
import { nearestName } from '../../../glsl/errors.js';
import { positionAt, sourceFile } from '../../../glsl/source.js';

/** A range of a query's text, end excluded. */
export interface Span {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const MOST_SHOWN = 100;

/** A fault in a query. Its message shows the user's line, with the place marked. */
export class Mistake extends DebugError {
  constructor(
    readonly reason: string,
    readonly span: Span,
  ) {
    const { line, column } = positionAt(sourceFile('query', span.text), span.start);
    const from = Math.max(0, column - 1 - MOST_SHOWN / 2);
    const lines = span.text.replaceAll('\t', ' ').split(/\r\n?|\n/);
    const shown = lines[line - 1].slice(from, from + MOST_SHOWN);
    const indent = column - 1 - from;
    const marks = '^'.repeat(Math.max(1, Math.min(span.end - span.start, shown.length - indent)));
    super(`query:${line}:${column}: ${reason}\n  ${shown}\n  ${' '.repeat(indent)}${marks}`);
  }
}

/** A sentence to append. A variable that lacks its line is taken for that variable at a line. */
export function nearestOf(name: string, known: readonly string[]): string {
  const others = known.filter((one) => one !== name);
  const likely =
    nearestName(name, others) ?? others.find((one) => /^[:[.]/.test(one.slice(name.length)) && one.startsWith(name));
  if (likely) return ` Did you mean "${likely}"?`;
  return others.length > 0 ? ` The nearest name is "${closest(name, others)}".` : '';
}
