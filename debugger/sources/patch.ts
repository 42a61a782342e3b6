/** Carries the user's edits of a snippet over into the text that the application made of it. */
import { diffArrays } from 'diff';
import { HOLE, type Token } from '../../glsl/lexer.js';
import { textOf } from '../../glsl/source.js';
import { errorAt, placeOf, type DebugError } from '../errors.js';
import type { Inclusion } from './match.js';
import type { Snippet } from './snippets.js';
import { originsOf, spelling, type Unit } from './units.js';

export interface TextEdit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export function applyEdits(text: string, edits: readonly TextEdit[]): string {
  return edits
    .toSorted((a, b) => b.start - a.start || b.end - a.end)
    .reduce((edited, edit) => edited.slice(0, edit.start) + edit.text + edited.slice(edit.end), text);
}

/** Throws for an edit whose effect only the application's own code could tell. */
export function editsFor({ snippet, pairs }: Inclusion, edited: Snippet, given: readonly Unit[]): TextEdit[] {
  const old = snippet.units;
  const counterparts = new Map(pairs.map(([row, at]) => [old[row], given[at]]));
  const replacements = replacementsIn(counterparts);
  const startOf = (unit: Unit | undefined): number | undefined => unit && counterparts.get(unit)?.tokens[0].span.start;
  const endOf = (unit: Unit | undefined): number | undefined => unit && counterparts.get(unit)?.tokens.at(-1)!.span.end;
  const edits: TextEdit[] = [];
  let [row, newRow] = [0, 0];
  for (const { added, removed, count } of diffArrays(old.map(identityOf), edited.units.map(identityOf))) {
    const here = edited.units[newRow] ?? edited.units.at(-1) ?? old[row];
    const units = added ? edited.units.slice(newRow, newRow + count) : removed ? old.slice(row, row + count) : [];
    if (units.some(({ kind, unrolledBy }) => kind === 'hole' || unrolledBy)) throw beyondUs(here);
    for (const unit of removed ? units : []) {
      if (counterparts.has(unit)) edits.push({ start: startOf(unit)!, end: endOf(unit)!, text: '' });
      else if (unit.kind === 'code') throw beyondUs(here);
    }
    if (added) {
      const at = endOf(old[row - 1]) ?? startOf(old[row]);
      if (at === undefined) throw beyondUs(here);
      edits.push({ start: at, end: at, text: `\n${units.map((unit) => spell(unit, replacements)).join('\n')}\n` });
    }
    if (!added) row += count;
    if (!removed) newRow += count;
  }
  return edits;
}

function nameOf(token: Token): string {
  return token.text === HOLE ? textOf(token.span) : spelling(token);
}

function identityOf({ tokens }: Unit): string {
  return tokens.map(nameOf).join(' ');
}

/** What the application put in place of each hole and name that it did not leave alone. */
function replacementsIn(counterparts: ReadonlyMap<Unit, Unit>): Map<string, string> {
  const replacements = new Map<string, string>();
  for (const [written, given] of counterparts) {
    const origins = written.key === given.key ? [] : originsOf(written, given)!;
    for (const origin of new Set(origins)) {
      const text = given.tokens.flatMap((token, at) => (origins[at] === origin ? token.text : [])).join(' ');
      if (origin.kind !== 'number' && text !== origin.text && !written.unrolledBy)
        replacements.set(nameOf(origin), text);
    }
  }
  return replacements;
}

function spell(unit: Unit, replacements: ReadonlyMap<string, string>): string {
  const words = unit.tokens.map((token) => {
    const text = replacements.get(nameOf(token)) ?? token.text;
    if (text === HOLE) throw beyondUs(unit);
    return (token.followsSpace ? ' ' : '') + text;
  });
  return words.join('');
}

function beyondUs({ tokens }: Unit): DebugError {
  return errorAt(
    placeOf(tokens[0].span),
    'the application builds its shader from this part in a way of its own, so the edit cannot be carried over. Restart it.',
  );
}
