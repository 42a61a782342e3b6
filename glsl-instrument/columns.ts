/**
 * A probe for many places at once: each column is a variable as a line leaves it, or as the shader ends.
 *
 *   n = normalize(n);   →   n = normalize(n); live && (copy = n, reached = true, true);
 */
import type { Expression, Statement, Variable } from '../glsl/tree.js';
import { BOOL, FLOAT, INT, type NumericType } from '../glsl/types.js';
import { mapParts, subexpressions, variablesIn } from '../glsl/walk.js';
import * as b from './build.js';
import { Channel, type TableProgram } from './channel.js';
import { expandMarkers, markedSite } from './markers.js';
import { contain } from './probe.js';
import { bufferCondition } from './rewriters/buffer-condition.js';
import { conditionalTap } from './rewriters/conditional-tap.js';
import { countIterations } from './rewriters/count-iterations.js';
import { tapWrites } from './rewriters/tap-writes.js';
import type { LoopSites, MarkedShader, Site } from './sites.js';
import { WrittenFlags } from './written-flags.js';

/** So many fit in a float exactly, on any driver. */
const FLAGS_PER_WORD = 16;

/** The accesses name a number, vector or matrix, and have no side effects. */
export type ColumnRequest =
  /** `always` is for an input, which has its value however the invocation ends. */
  | { readonly when: 'always' | 'end'; readonly access: Expression }
  | {
      readonly when: 'line';
      /** The last of them to run gives the value. */
      readonly taps: readonly { readonly site: Site; readonly access: Expression }[];
      readonly iterations: readonly (readonly [loop: LoopSites, iteration: number])[];
      /** Only the nth time that this site has run. */
      readonly hit?: readonly [site: Site, nth: number];
    };

export interface Flag {
  readonly column: number;
  readonly bit: number;
}

export interface ColumnLayout {
  readonly type: NumericType;
  readonly firstColumn: number;
  /** For each scalar, the flag that says that it has a value. Absent where all always have. */
  readonly flags?: readonly Flag[];
}

export interface ColumnProgram extends TableProgram {
  readonly values: readonly ColumnLayout[];
}

interface Copy {
  readonly value: Expression;
  /** One for each scalar, or one for all. */
  readonly known: readonly Expression[];
}

export function accessOf(request: ColumnRequest): Expression {
  return request.when === 'line' ? request.taps.at(-1)!.access : request.access;
}

export function buildColumns(marked: MarkedShader, requests: readonly ColumnRequest[]): ColumnProgram {
  const channel = new Channel(marked.shader);
  const lines = requests.filter((request) => request.when === 'line');
  const accesses = [...requests.map(accessOf), ...lines.flatMap(({ taps }) => taps.map(({ access }) => access))];
  const written = new WrittenFlags(marked, variablesIn(accesses.flatMap(subexpressions)));
  const loops = [...new Set(lines.flatMap(({ iterations }) => iterations.map(([loop]) => loop)))];
  const counting = countIterations(loops);
  const hits = new Map(lines.flatMap(({ hit }) => (hit ? [[hit[0].id, b.zeroed('hits', INT)] as const] : [])));
  const tapsAt = new Map<number, Expression[]>();

  const copies = requests.map((request): Copy => {
    const access = accessOf(request);
    if (request.when !== 'line') {
      const own = written.areWritten(access)?.map((isWritten) => b.allOf(isWritten, channel.isLive));
      return { value: access, known: own ?? (request.when === 'end' ? [channel.isLive] : []) };
    }
    const { taps, iterations, hit } = request;
    const value = b.zeroed('column', access.type as NumericType);
    const isUnsure = taps.some((tap) => written.areWritten(tap.access));
    const known: Variable[] = b.range(isUnsure ? b.scalarsOf(value).length : 1).map(() => b.zeroed('known', BOOL));
    const condition = b.allOf(
      channel.isLive,
      ...iterations.map(([loop, iteration]) => b.binary(counting.counters[loops.indexOf(loop)], '==', iteration)),
      ...(hit ? [b.binary(hits.get(hit[0].id)!, '==', hit[1])] : []),
    );
    for (const tap of taps) {
      const flags = known.map((flag, scalar) => b.set(flag, written.areWritten(tap.access)?.[scalar] ?? b.TRUE));
      const copy = conditionalTap([condition], [b.set(value, tap.access), ...flags]);
      tapsAt.set(tap.site.id, [...(tapsAt.get(tap.site.id) ?? []), copy]);
    }
    // An invocation that was cut short might have run the line again.
    const hasEnded = b.anyOf(channel.discarded, channel.isLive);
    return { value: b.read(value), known: known.map((flag) => b.allOf(flag, hasEnded)) };
  });

  const functions = marked.functions.map((definition) => {
    const body = contain(afterStatements(definition.body, marked, tapsAt), channel);
    return {
      ...definition,
      body: expandMarkers(tapWrites({ ...definition, body }, marked, written), {
        reached: (id) => [...counting.reached(id), ...(hits.has(id) ? [b.set(hits.get(id)!, 1, '+')] : [])],
        tested: (id, test) =>
          counting.tested(id, tapsAt.has(id) ? bufferCondition(test, b.sequence(...tapsAt.get(id)!)) : test),
      }),
    };
  });
  const { columns, values } = layOut(copies);
  const main = [...written.reset(), b.run(b.call(marked.shader.main))];
  return { ...channel.instrumentTable(main, functions, columns), values };
}

/** Taps a plain statement once it has run, and a jump just before it leaves. A test is tapped through its marker. */
function afterStatements(
  body: readonly Statement[],
  marked: MarkedShader,
  tapsAt: ReadonlyMap<number, readonly Expression[]>,
): Statement[] {
  const tapsOf = (site: Site): Statement[] => (tapsAt.get(site.id) ?? []).map(b.run);
  let current: Site | undefined;
  return body.flatMap((statement) => {
    const site = statement.kind === 'expression' ? marked.sites[markedSite(statement.expression) ?? -1] : undefined;
    if (site?.kind === 'end') return [statement, ...tapsOf(site)];
    if (site?.kind === 'statement') current = site;
    if (site) return [statement];
    if (!current) return [mapParts(statement, { body: (inner) => afterStatements(inner, marked, tapsAt) })];
    if (['return', 'break', 'continue', 'discard'].includes(statement.kind)) return [...tapsOf(current), statement];
    const isPlain = statement.kind === 'declare' || statement.kind === 'expression';
    if (isPlain) return [statement, ...(statement.origin === current.origin ? tapsOf(current) : [])];
    return [mapParts(statement, { body: (inner) => afterStatements(inner, marked, tapsAt) })];
  });
}

/** The flags of all values share as few words as they can, after the values. */
function layOut(copies: readonly Copy[]): { columns: Expression[]; values: ColumnLayout[] } {
  const scalars = copies.map(({ value }) => b.scalarsOf(value));
  const flags = copies.flatMap(({ known }) => known);
  // The table's own first column comes before ours.
  const firstFlags = scalars.flat().length + 1;
  const values = copies.map(({ value, known }, index) => {
    const before = copies.slice(0, index).flatMap((copy) => copy.known).length;
    const flagOf = (_: unknown, scalar: number): Flag => {
      const at = before + (known.length > 1 ? scalar : 0);
      return { column: firstFlags + Math.floor(at / FLAGS_PER_WORD), bit: at % FLAGS_PER_WORD };
    };
    return {
      type: value.type as NumericType,
      firstColumn: scalars.slice(0, index).flat().length + 1,
      flags: known.length > 0 ? scalars[index].map(flagOf) : undefined,
    };
  });
  const words = b.range(Math.ceil(flags.length / FLAGS_PER_WORD)).map((word) =>
    flags
      .slice(word * FLAGS_PER_WORD, (word + 1) * FLAGS_PER_WORD)
      .map((flag, bit) => b.binary(b.construct(FLOAT, flag), '*', b.float(2 ** bit)))
      .reduce((sum, bit) => b.binary(sum, '+', bit)),
  );
  return { columns: [...scalars.flat(), ...words], values };
}
