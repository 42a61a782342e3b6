/**
 * Counts one loop's iterations in every invocation. Each time that the loop is left gives a key: the number of times
 * that its body began, and the exit. A row has the least and greatest key, so one replay serves a loop that is
 * entered at most twice, or always alike. For the rest, a replay picks out a few entries, or counts a few keys.
 */
import type { Expression, Loop, Statement } from '../glsl/tree.js';
import { arrayOf, BOOL, INT } from '../glsl/types.js';
import { mapParts, mapStatements } from '../glsl/walk.js';
import * as b from './build.js';
import { Channel, type TableProgram } from './channel.js';
import { expandMarkers } from './markers.js';
import { contain } from './probe.js';
import { END_OF_TIME } from './question.js';
import type { LoopSites, MarkedShader } from './sites.js';

export const EXITS = ['test', 'break', 'return', 'discard', 'limit'] as const;
export type Exit = (typeof EXITS)[number];

/** A key is `iterations * KEY_BASE + exit`. */
export const KEY_BASE = 8;
export const PICKS = 8;
export const CENSUS_COLUMNS = { entries: 1, greatest: 2, least: 3, iterations: 4, firstPick: 5 } as const;

export interface LoopCensus extends TableProgram {
  /** An `int` array: 1 to count keys or 0 to pick entries, then the keys or the entries' numbers from 1. */
  readonly picksUniform: string;
}

export function buildLoopCensus(marked: MarkedShader, { entry }: LoopSites): LoopCensus {
  const channel = new Channel(marked.shader);
  const [entries, greatest, total, begun, exit, key] = ['entries', 'greatest', 'total', 'begun', 'exit', 'key'].map(
    (name) => b.zeroed(name, INT),
  );
  const least = b.fresh('least', INT, { initializer: b.read(END_OF_TIME) });
  const isOpen = b.fresh('isOpen', BOOL);
  const picks = b.fresh('picks', arrayOf(INT, PICKS + 1), { storage: 'uniform' });
  const picked = b.range(PICKS).map(() => b.zeroed('picked', INT));
  const count = (condition: b.Operand): Expression => b.construct(INT, condition);
  const code = (name: Exit): number => EXITS.indexOf(name);

  const record = b.when(
    isOpen,
    b.set(exit, b.choose(b.binary(channel.budget, '<', 0), code('limit'), exit)),
    b.set(exit, b.choose(channel.discarded, code('discard'), exit)),
    b.set(key, b.binary(b.binary(begun, '*', KEY_BASE), '+', exit)),
    b.set(entries, 1, '+'),
    b.set(total, begun, '+'),
    b.set(least, b.choose(b.binary(key, '<', least), key, least)),
    b.set(greatest, b.choose(b.binary(key, '>', greatest), key, greatest)),
    ...picked.map((column, index) => {
      const wanted = b.element(picks, index + 1);
      const ofEntry = b.binary(key, '*', count(b.binary(entries, '==', wanted)));
      return b.set(
        column,
        b.choose(b.binary(b.element(picks, 0), '==', 1), count(b.binary(key, '==', wanted)), ofEntry),
        '+',
      );
    }),
  );

  const markExits = (body: readonly Statement[], ownsBreak: boolean): Statement[] =>
    body.flatMap((statement) => {
      if (statement.kind === 'break' && ownsBreak) return [b.set(exit, code('break')), statement];
      if (statement.kind === 'return') return [b.set(exit, code('return')), record, statement];
      const takesBreak = statement.kind === 'loop' || statement.kind === 'switch';
      return mapParts(statement, { body: (inner) => markExits(inner, ownsBreak && !takesBreak) });
    });
  const counted = (loop: Loop): Statement[] => [
    b.set(isOpen, channel.isLive),
    b.set(begun, 0),
    b.set(exit, code('test')),
    { ...loop, body: [b.set(begun, count(channel.isLive), '+'), ...markExits(loop.body, true)] },
    record,
  ];

  const functions = marked.functions.map((definition) => {
    const body = mapStatements(expandMarkers(definition.body), (statement) =>
      statement.kind === 'loop' && statement.origin === entry.origin ? counted(statement) : statement,
    );
    return { ...definition, body: contain(body, channel) };
  });
  const main = [b.run(b.call(marked.shader.main)), b.set(channel.matches, entries)];
  const program = channel.instrumentTable(main, functions, [entries, greatest, least, total, ...picked].map(b.read));
  return { ...program, picksUniform: program.nameOf(picks) };
}
