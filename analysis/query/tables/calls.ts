/** GL and App: a row for each call. They are small, so they are kept here and given to DuckDB for each statement. */
import { basename } from 'node:path';
import type { ScriptFrame } from '../../../debugger/application/call-sites.js';
import { DebugError } from '../../../debugger/errors.js';
import { DOUBLE } from '../../../glsl/types.js';
import type { CallQuestions, Reading } from '../../../host-agent/protocol.js';
import type { Need, Needs } from '../language/needs.js';
import type { Call, Calls } from '../sources/source.js';
import { literal } from '../sql.js';
import {
  layoutOf,
  leavesOf,
  numericNamed,
  SQL_TYPES,
  sqlTypeOf,
  type Layout,
  TEXT,
  TEXTURE,
  type Cells,
  type Column,
  type ColumnType,
} from '../types.js';
import { DRAW, FRAME, MOST_CALLS, STATE, SYNONYMS } from './catalog.js';

type Values = Readonly<Record<string, Reading | null | undefined>>;

export interface CallRow extends Omit<Call, 'state' | 'globals'> {
  readonly stateID: number;
  readonly frame: number;
  /** Rows share one until something changes. */
  readonly state: Values;
  readonly globals: Values;
}

export interface CallColumn extends Column {
  read(row: CallRow): Pick<Reading, 'texts'> & { readonly numbers?: ArrayLike<number> };
}

const NO_VALUES = Object.create(null) as Values;

function plain({ name, type }: Column, valueOf: (row: CallRow) => number | string | undefined): CallColumn {
  const read = (row: CallRow): ReturnType<CallColumn['read']> => {
    const value = valueOf(row);
    return value === undefined ? {} : typeof value === 'string' ? { texts: [value] } : { numbers: [value] };
  };
  return { name, type, read };
}

const text = (name: string, valueOf: (row: CallRow) => string | undefined): CallColumn =>
  plain({ name, type: TEXT }, valueOf);
const placeOf = (frame?: ScriptFrame): string | undefined =>
  frame && `${basename(frame.path ?? frame.url)}:${frame.line}`;
const siteOf = ({ frames }: CallRow): ScriptFrame | undefined =>
  frames?.find(({ isLibrary }) => !isLibrary) ?? frames?.at(0);

const KEYS = [plain(STATE, (row) => row.stateID), plain(FRAME, (row) => row.frame), plain(DRAW, (row) => row.draw)];
const OTHER_KEYS = Object.entries(SYNONYMS).map(([name, same]) => ({
  ...KEYS.find((key) => key.name === same.name)!,
  name,
}));
const OWN_COLUMNS = {
  GL: [
    text('command', (row) => row.name),
    text('arguments', (row) => row.args || undefined),
    plain({ name: 'time', type: DOUBLE }, (row) => row.time),
  ],
  App: [
    text('site', (row) => placeOf(siteOf(row))),
    text('function', (row) => siteOf(row)?.name),
    text('stack', ({ frames }) => frames?.map((frame) => `${frame.name} (${placeOf(frame)})`).join('\n') || undefined),
  ],
};

export function ownCallColumns(table: 'GL' | 'App'): string[] {
  return [...OWN_COLUMNS[table].map(({ name }) => name), ...(table === 'App' ? ['Stack0', 'Stack1'] : [])];
}

function fixedColumn(table: 'GL' | 'App', name: string): CallColumn | undefined {
  const depth = table === 'App' ? /^stack(\d+)$/i.exec(name)?.[1] : undefined;
  if (depth) return text(name, ({ frames }) => placeOf(frames?.at(Number(depth))));
  return [...KEYS, ...OTHER_KEYS, ...OWN_COLUMNS[table]].find(
    (column) => column.name.toLowerCase() === name.toLowerCase(),
  );
}

export function questionsOf(all: readonly Needs[]): CallQuestions {
  const needs = (table: 'GL' | 'App'): Need[] => all.flatMap((own) => own.get(table) ?? []);
  const asked = (table: 'GL' | 'App'): (readonly string[])[] =>
    needs(table).flatMap(({ paths }) => paths.filter(([first]) => !fixedColumn(table, first) && !first.includes(':')));
  const hasStacks = needs('App').some(
    ({ hasStar, paths }) => hasStar || paths.some(([first]) => /^(stack\d*|site|function)$/i.test(first)),
  );
  return joinQuestions({ state: asked('GL'), globals: asked('App'), hasStacks });
}

export function joinQuestions(...all: readonly CallQuestions[]): CallQuestions {
  const distinct = (key: 'state' | 'globals'): (readonly string[])[] => [
    ...new Map(all.flatMap((one) => one[key]).map((path) => [path.at(-1), path])).values(),
  ];
  return { state: distinct('state'), globals: distinct('globals'), hasStacks: all.some(({ hasStacks }) => hasStacks) };
}

/** The calls of one frame. */
export class FrameLog {
  readonly rows: CallRow[] = [];
  readonly names = { GL: new Set<string>(), App: new Set<string>() };
  isComplete = false;

  constructor(readonly questions: CallQuestions) {}

  answers(questions: CallQuestions): boolean {
    return (
      this.isComplete && JSON.stringify(joinQuestions(this.questions, questions)) === JSON.stringify(this.questions)
    );
  }

  add(frame: number, { calls, stateNames, globalNames }: Calls): void {
    const { rows, names } = this;
    if (rows.length + calls.length > MOST_CALLS)
      throw new DebugError(`Frame ${frame} has more than ${MOST_CALLS} calls.`);
    for (const call of calls) {
      const changed = (key: 'state' | 'globals'): Values => {
        const before = rows.at(-1)?.[key] ?? NO_VALUES;
        return Object.keys(call[key]).length === 0
          ? before
          : Object.assign(Object.create(null) as Values, before, call[key]);
      };
      rows.push({
        ...call,
        frame,
        stateID: frame * MOST_CALLS + rows.length,
        state: changed('state'),
        globals: changed('globals'),
      });
    }
    for (const name of stateNames) names.GL.add(name);
    for (const name of globalNames) names.App.add(name);
  }
}

export function conflict(
  name: string,
  [a, b]: readonly { type: { name: string }; frame: number; draw?: number }[],
): DebugError {
  const where = ({ frame, draw }: typeof a): string => `${draw === undefined ? '' : `draw ${draw} of `}frame ${frame}`;
  return new DebugError(
    `${name} is ${a.type.name} in ${where(a)}, but ${b.type.name} in ${where(b)}. Choose among them with WHEN.`,
  );
}

/**
 * The columns that a query names, under its own spelling.
 * @param others Rows that can tell a column's type where those of the table have no value.
 */
export function callColumns(
  table: 'GL' | 'App',
  need: Need,
  rows: readonly CallRow[],
  others: readonly CallRow[],
): CallColumn[] {
  const key = table === 'GL' ? 'state' : 'globals';
  const read = (name: string): CallColumn | undefined => {
    const typed = (some: readonly CallRow[]): Map<string, CallRow> =>
      new Map(some.flatMap((row) => (row[key][name] ? [[row[key][name].type, row] as const] : [])));
    const own = typed(rows);
    if (own.size > 1)
      throw conflict(
        name,
        [...own].map(([type, row]) => ({ ...row, type: { name: type } })),
      );
    const [typeName] = (own.size > 0 ? own : typed(others)).keys();
    const type: ColumnType = numericNamed(typeName ?? '') ?? (typeName === 'texture' ? TEXTURE : TEXT);
    return typeName === undefined ? undefined : { name, type, read: (row) => row[key][name] ?? {} };
  };
  const named = need.paths.flatMap((path) => {
    for (const name of path) {
      const column = fixedColumn(table, name) ?? read(name);
      if (column) return column;
    }
    return [];
  });
  return [
    ...new Map([...KEYS, ...(need.hasStar ? OWN_COLUMNS[table] : []), ...named].map((one) => [one.name, one])).values(),
  ];
}

export function callCells({ type, read }: CallColumn, rows: readonly CallRow[]): Cells {
  const readings = rows.map(read);
  const leaves = leavesOf(layoutOf(type));
  const texts = leaves.filter((leaf) => leaf === 'text').length;
  const values = leaves.map((leaf, at) =>
    readings.map((one) => (leaf === 'text' ? one.texts?.[at] : one.numbers?.[at - texts])),
  );
  return {
    channels: values.map((own, at) =>
      leaves[at] === 'bigint' ? BigInt64Array.from(own as number[], BigInt) : (own as number[] | string[]),
    ),
    known: values.map((own) => Uint8Array.from(own, (value) => Number(value !== undefined))),
  };
}

/** A few rows as SQL, which costs far less than a table does. */
export function callValues(columns: readonly CallColumn[], rows: readonly CallRow[]): string {
  const cells = columns.map((column) => callCells(column, rows));
  const valueAt = (row: number, index: number): string => {
    const { channels, known } = cells[index];
    const leaves = channels.map((channel, at) => (known![at]![row] ? literal(String(channel[row])) : 'NULL'));
    const spell = (layout: Layout): string =>
      typeof layout === 'string'
        ? `${leaves.shift()}::${SQL_TYPES[layout]}`
        : `{${layout.map(([name, field]) => `${literal(name)}: ${spell(field)}`).join()}}`;
    const layout = layoutOf(columns[index].type);
    return leaves.every((leaf) => leaf === 'NULL') ? `NULL::${sqlTypeOf(layout)}` : spell(layout);
  };
  return `VALUES ${rows.map((_, row) => `(${columns.map((__, index) => valueAt(row, index)).join()})`).join()}`;
}
