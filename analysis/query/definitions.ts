/** The user's tables and views, and what statements come to read through them. */
import { Mistake, nearestOf } from './language/mistake.js';
import { tablesIn } from './language/needs.js';
import { isSame } from './language/scope.js';
import type { Query, Statement } from './language/script.js';
import { isQuery, walk } from './language/tree.js';
import type { Demand } from './pipeline.js';
import type { Source } from './sources/source.js';
import { isOfDraws, TABLE_NAMES, tableNamed } from './tables/catalog.js';
import type { View } from './view.js';

type Formula = Pick<View, 'name' | 'query'>;
type Frames = Pick<Source, 'frames' | 'firstShown'>;

/** By name in lower case. A table has no view. */
export type Definitions<Own extends Formula = View> = Map<
  string,
  { readonly name: string; readonly view?: Own; readonly isToCome?: boolean }
>;

/** The indices of the frames that a query's tables show. */
export function shownBy({ spelling }: Query, { frames, firstShown }: Frames): number[] {
  return [...frames.keys()].slice(spelling.isHistory ? 0 : firstShown);
}

/** It and the subqueries that have a `WHEN` of their own. */
export function partsOf(query: Query): Query[] {
  return [query, ...[...query.inner.values()].flatMap(partsOf)];
}

/** Whether it names one of the pipeline's tables itself. */
export function readsPipeline(query: Query): boolean {
  return partsOf(query).some((part) => tablesIn(part).some(({ table_name: name }) => tableNamed(name!)));
}

export function demandsOf(statements: readonly Statement[], source: Frames, known: Definitions): Demand[] {
  const definitions: Definitions<Formula> = new Map(known);
  const demands: Demand[] = [];
  const add = (whole: Query, frames: readonly number[], within: readonly string[]): void => {
    for (const query of partsOf(whole)) {
      demands.push({ query, frames });
      for (const view of viewsIn(query, definitions, within))
        add(view.query, query.spelling.isHistory ? frames : frames.slice(-1), [...within, view.name]);
    }
  };
  for (const statement of statements) {
    const { kind } = statement;
    if (kind !== 'drop')
      add(statement.query, shownBy(statement.query, source), kind === 'view' ? [statement.name] : []);
    if (kind === 'table' || kind === 'view')
      definitions.set(statement.name.toLowerCase(), {
        name: statement.name,
        view: kind === 'view' ? statement : undefined,
        isToCome: true,
      });
    if (kind === 'drop' && !definitions.delete(statement.name.toLowerCase()) && statement.span) {
      const names = [...definitions.values()].map(({ name }) => name);
      throw new Mistake(
        `you have made no table or view ${statement.name}.${nearestOf(statement.name, names)}`,
        statement.span,
      );
    }
  }
  return demands;
}

/**
 * Throws if a table is none that we know of.
 * @param within The views whose definitions have led here.
 */
export function viewsIn<Own extends Formula>(
  query: Query,
  definitions: Definitions<Own>,
  within: readonly string[] = [],
): Own[] {
  const common = [...query.inner.keys()];
  for (const select of [query, query.when ?? query])
    walk(select.node, (part) => (isQuery(part) && common.push(...part.cte_map.map.map(({ key }) => key)), true));
  const found = [query, ...(query.when ? [query.when] : [])].flatMap((select) =>
    tablesIn(select).flatMap(({ table_name: name = '', schema_name: schema, query_location: place }) => {
      const span = select.spelling.spanAt(Number(place));
      const [own, defined] = [tableNamed(name), definitions.get(name.toLowerCase())];
      if (own && select === query.when && isOfDraws(own))
        throw new Mistake(`WHEN is decided before a draw is replayed, so it cannot read ${own}. Use WHERE.`, span);
      // DuckDB reads a file by its name.
      if (own || schema || name.includes('.') || common.some((one) => isSame(one, name))) return [];
      if (within.some((one) => isSame(one, name))) throw new Mistake(`the view ${name} would rest on itself.`, span);
      if ((defined?.view || defined?.isToCome) && select === query.when)
        throw new Mistake('WHEN can read only a table that an earlier run has made.', span);
      if (defined) return defined.view ?? [];
      const known = [...TABLE_NAMES, ...[...definitions.values()].map((one) => one.name), ...common];
      throw new Mistake(`there is no table ${name}.${nearestOf(name, known)}`, span);
    }),
  );
  return [...new Set(found)];
}
