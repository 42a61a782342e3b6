/** Puts a table of the pipeline together from the parts that hold its columns, as a view with just those that a query names. */
import type { Need } from '../language/needs.js';
import { fieldsOf, isSame, type Relation } from '../language/scope.js';
import { quoted } from '../sql.js';
import { layoutOf, sqlTypeOf, type Column } from '../types.js';
import { conflict, type CallRow } from './calls.js';
import { CALL_COLUMNS, SYNONYMS, TABLES, XY, type TableName } from './catalog.js';
import { NOT_ITS_FILE } from './lines.js';
import { storedName, type Entry, type Part } from './draw-store.js';

export interface StoredDraw {
  readonly call: CallRow;
  readonly entry: Entry;
}

/** A column of the view. Each shader decides for itself what its name stands for. */
interface ViewColumn extends Column {
  readonly isOfCall?: boolean;
  sourceIn(draw: StoredDraw): string | undefined;
}

/**
 * @param others Draws that can tell a column's type where these do not have it.
 * @param isOrdered Whether the rows must come in drawing order, which costs a sort.
 */
export function drawView(
  table: TableName,
  need: Need,
  draws: readonly StoredDraw[],
  others: readonly StoredDraw[],
  isOrdered: boolean,
): { sql: string; relation: Relation; notes: string[] } {
  const { columns, reasons, notes } = columnsOf(table, need, draws, others);
  const fields = fieldsOf(columns);
  const groups = new Map<string, { draws: StoredDraw[]; parts: Part[]; list: string[] }>();
  for (const draw of draws.filter(({ entry }) => entry.parts.size > 0)) {
    const parts: Part[] = [];
    const list = columns.map((column) => {
      const source = column.sourceIn(draw);
      const part = source === undefined ? undefined : draw.entry.parts.get(source);
      if (column.isOfCall) return `call.${source}`;
      if (part && !parts.includes(part)) parts.push(part);
      return part ? `p${parts.indexOf(part)}.${storedName(part, source!)}` : nullOf(column);
    });
    const key = JSON.stringify([list, parts.map((part) => part.table)]);
    (groups.get(key) ?? groups.set(key, { draws: [], parts, list }).get(key)!).draws.push(draw);
  }
  const selects = [...groups.values()].map(({ draws: own, parts, list }) => {
    const calls = own.map(({ entry, call }) => `(${entry.id}, ${call.stateID}::BIGINT, ${call.frame}, ${call.draw})`);
    const joins = parts.map(
      (part, at) =>
        ` JOIN ${quoted(part.table)} p${at} ON p${at}.entry = call.entry${at > 0 ? ` AND p${at}.row = p0.row` : ''}`,
    );
    return `SELECT ${list.join(', ')}, p0.row FROM (VALUES ${calls.join()}) call(entry, stateID, frame, draw)${joins.join('')}`;
  });
  const names = fields.map(({ sqlName }) => quoted(sqlName)).join(', ');
  const rows = selects.join(' UNION ALL ') || `SELECT ${columns.map(nullOf).join(', ')}, 0 WHERE false`;
  const order = isOrdered ? ' ORDER BY stateID, "$row"' : '';
  const otherNames = [...draws, ...others].flatMap(({ entry }) => Object.values(entry.names.get(table) ?? {}).flat());
  return {
    sql: `SELECT ${names} FROM (${rows}) own(${names}, "$row")${order}`,
    relation: {
      table,
      fields,
      reasons,
      otherNames: [...new Set([...otherNames, ...Object.keys(SYNONYMS)])],
      isBlank: draws.length === 0,
    },
    notes: [...notes, ...mixedTargets(table, need, draws), ...draws.flatMap(({ entry }) => [...entry.notes])],
  };
}

/** A shadow map's fragments would pass for overdraw of the canvas. */
function mixedTargets(table: TableName, { paths }: Need, draws: readonly StoredDraw[]): string[] {
  const isOfTarget = ['fragments', 'pixels'].includes(TABLES[table].store);
  if (!isOfTarget || !paths.some(([first]) => isSame(first, XY.name))) return [];
  const targets = new Set(draws.filter(({ entry }) => entry.rowCount).map(({ entry }) => entry.framebuffer));
  if (targets.size < 2) return [];
  const test = targets.has(undefined) ? 'IS NULL' : `== '${[...targets].at(-1)}'`;
  return [
    `These draws go to ${targets.size} targets, which xy does not tell apart. For one, begin with WHEN FRAMEBUFFER_BINDING ${test}.`,
  ];
}

/** Of the draws that lack a column, the one that comes nearest to having it tells why. */
function nearness(reason: string): number {
  return Number(reason.includes('Did you mean')) + (reason.startsWith(NOT_ITS_FILE) ? 0 : 2);
}

function nullOf({ type }: Column): string {
  return `NULL::${sqlTypeOf(layoutOf(type))}`;
}

function columnsOf(
  table: TableName,
  need: Need,
  draws: readonly StoredDraw[],
  others: readonly StoredDraw[],
): { columns: ViewColumn[]; reasons: Map<string, string>; notes: string[] } {
  const isNamed = (name: string): boolean => need.paths.some(([first]) => isSame(first, name));
  const synonyms = Object.entries(SYNONYMS).filter(([name]) => isNamed(name));
  const columns: ViewColumn[] = [
    ...[...CALL_COLUMNS.map((column) => [column.name, column] as const), ...synonyms].map(([name, same]) => ({
      ...{ name, type: same.type, isOfCall: true },
      sourceIn: () => same.name,
    })),
    ...TABLES[table].keys.map((key) => ({ ...key, sourceIn: () => key.name })),
  ];
  const [reasons, notes] = [new Map<string, string>(), [] as string[]];
  const sourceOf = ({ entry }: StoredDraw, name: string): Column | undefined => {
    const found = entry.resolution(table, name);
    if (typeof found === 'string' && (!reasons.has(name) || nearness(found) > nearness(reasons.get(name)!)))
      reasons.set(name, found);
    return typeof found === 'object' ? found : undefined;
  };
  const telling = draws.length > 0 ? draws : others;
  const paths = new Map(telling.flatMap(({ entry }) => entry.pathsOf(table, need)).map((path) => [path.at(-1), path]));
  for (const path of paths.values()) {
    for (const name of path) {
      const typed = (some: readonly StoredDraw[]): (StoredDraw & Column)[] =>
        some.flatMap((draw) => {
          const source = sourceOf(draw, name);
          return source ? [{ ...draw, ...source }] : [];
        });
      const own = typed(draws);
      const [first] = own.length > 0 ? own : typed(others);
      if (!first) continue;
      const odd = own.find(({ type }) => type !== first.type);
      const problem =
        odd &&
        conflict(
          name,
          [first, odd].map(({ call, type }) => ({ ...call, type })),
        );
      if (problem && need.paths.some((named) => named.includes(name))) throw problem;
      if (problem) notes.push(`A column is left out: ${problem.message}`);
      // Another spelling of the same variable may be there already.
      const isThere = columns.some((column) => isSame(column.name, name) && column.sourceIn(first) === first.name);
      if (!problem && !isThere)
        columns.push({ name, type: first.type, sourceIn: (draw) => sourceOf(draw, name)?.name });
      break;
    }
  }
  return { columns, reasons, notes };
}
