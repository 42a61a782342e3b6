/** What a query names, found before any shader is known: the leaves of its tree. */
import { tableNamed, type TableName } from '../tables/catalog.js';
import { pathOf, readingsOf, type Step } from './paths.js';
import type { Select } from './script.js';
import { isExpression, walk, type TableReference } from './tree.js';

export interface Need {
  /** Each is a list of the names that one mention may stand for. The first that the table has is meant. */
  readonly paths: readonly (readonly string[])[];
  readonly hasStar: boolean;
}

export type Needs = ReadonlyMap<TableName, Need>;

export function tablesIn({ node }: Select): TableReference[] {
  const found: TableReference[] = [];
  walk(node, (part) => {
    if ((part as TableReference).type === 'BASE_TABLE') found.push(part as TableReference);
    return true;
  });
  return found;
}

const known = new WeakMap<Select, Needs>();

export function needsOf(select: Select): Needs {
  return known.get(select) ?? known.set(select, findNeeds(select)).get(select)!;
}

/** A name with no table before it is looked for in each of the pipeline's tables that the query reads. */
function findNeeds(select: Select): Needs {
  const aliases = new Set<string>();
  const [mentions, stars]: [(readonly Step[])[], string[]] = [[], []];
  walk(select.node, (part) => {
    const { alias, table_name: name, using_columns: shared = [] } = part as TableReference;
    if (!isExpression(part)) {
      if (alias || name) aliases.add((alias || name)!.toLowerCase());
      mentions.push(...shared.map((column) => [column]));
      return true;
    }
    if (part.class === 'STAR') stars.push(part.relation_name!.toLowerCase());
    const path = pathOf(part);
    if (path) mentions.push(path.steps);
    return !path;
  });
  const own = tablesIn(select).flatMap(({ table_name: name, alias }) => {
    const table = tableNamed(name!);
    return table ? [{ table, alias: (alias || table).toLowerCase() }] : [];
  });
  const needs = [...new Set(own.map(({ table }) => table))].map((table): [TableName, Need] => {
    const isOwn = (name: string): boolean => own.some((one) => one.table === table && one.alias === name);
    const paths = mentions.flatMap((steps) => {
      const first = String(steps[0]).toLowerCase();
      if (steps.length === 1 || !aliases.has(first)) return [steps];
      if (isOwn(first)) return [steps.slice(1), steps];
      return own.some(({ alias }) => alias === first) ? [] : [steps.slice(1), steps];
    });
    const names = paths.map((steps) => readingsOf(steps).map(({ name }) => name));
    const distinct = new Map(names.filter(({ length }) => length > 0).map((path) => [path.at(-1)!, path]));
    return [table, { paths: [...distinct.values()], hasStar: stars.some((name) => name === '' || isOwn(name)) }];
  });
  return new Map(needs);
}
