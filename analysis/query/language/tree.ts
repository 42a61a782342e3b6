/** DuckDB's syntax tree, as `json_serialize_sql` gives it. Only the parts that GQL touches have types. */

interface Located {
  /** A byte of the SQL, or a text where there is none. */
  readonly query_location?: number | string;
}

export interface Expression extends Located {
  readonly class: string;
  readonly type: string;
  readonly alias?: string;
  readonly column_names?: readonly string[];
  readonly function_name?: string;
  readonly children?: readonly Expression[];
  readonly value?: { readonly type: { readonly id: string }; readonly is_null: boolean; readonly value?: unknown };
  readonly relation_name?: string;
  readonly [other: string]: unknown;
}

export interface TableReference extends Located {
  readonly type: string;
  readonly alias?: string;
  readonly table_name?: string;
  readonly schema_name?: string;
  readonly column_name_alias?: readonly string[];
  readonly subquery?: { readonly node: QueryNode };
  readonly left?: TableReference;
  readonly right?: TableReference;
  readonly condition?: Expression | null;
  readonly join_type?: string;
  readonly ref_type?: string;
  readonly using_columns?: readonly string[];
}

export interface CommonTable {
  readonly key: string;
  readonly value: { readonly aliases: readonly string[]; readonly query: { readonly node: QueryNode } };
}

export interface QueryNode {
  readonly type: string;
  readonly modifiers: readonly { readonly type: string }[];
  readonly cte_map: { readonly map: readonly CommonTable[] };
  readonly select_list?: readonly Expression[];
  readonly from_table?: TableReference;
  readonly where_clause?: Expression | null;
  readonly group_expressions?: readonly Expression[];
  readonly aggregate_handling?: string;
  readonly left?: QueryNode;
  readonly right?: QueryNode;
  readonly setop_type?: string;
  readonly cte_name?: string;
  readonly aliases?: readonly string[];
}

export function isExpression(part: unknown): part is Expression {
  return typeof part === 'object' && part !== null && 'class' in part;
}

export function isQuery(part: unknown): part is QueryNode {
  return typeof part === 'object' && part !== null && 'cte_map' in part;
}

/** Goes through any part of a tree. Where `visit` gives false, it goes no deeper. */
export function walk(part: unknown, visit: (part: object) => boolean): void {
  if (typeof part === 'object' && part !== null && visit(part))
    for (const inner of Object.values(part)) walk(inner, visit);
}

/** Rebuilds a part from its own parts. Where `replace` gives nothing, it goes deeper. */
export function mapParts<Part>(part: Part, replace: (inner: unknown) => unknown): Part {
  if (typeof part !== 'object' || part === null) return part;
  const one = (inner: unknown): unknown => replace(inner) ?? mapParts(inner, replace);
  if (Array.isArray(part)) return part.map(one) as Part;
  return Object.fromEntries(Object.entries(part).map(([key, inner]) => [key, one(inner)])) as Part;
}

export function column(...names: string[]): Expression {
  return { class: 'COLUMN_REF', type: 'COLUMN_REF', column_names: names };
}

export function constant(value: number | string | null): Expression {
  const id = value === null ? 'NULL' : typeof value === 'string' ? 'VARCHAR' : 'INTEGER';
  return { class: 'CONSTANT', type: 'VALUE_CONSTANT', value: { type: { id }, is_null: value === null, value } };
}

/** A function, or an operator such as `+`. */
export function call(name: string, ...children: readonly Expression[]): Expression {
  const rest = { order_bys: { type: 'ORDER_MODIFIER', orders: [] }, is_operator: !/^\w/.test(name) };
  return { class: 'FUNCTION', type: 'FUNCTION', function_name: name, children, ...rest };
}

export function operator(type: string, ...children: readonly Expression[]): Expression {
  return { class: 'OPERATOR', type, children };
}

export function comparison(type: string, left: Expression, right: Expression): Expression {
  return { class: 'COMPARISON', type, left, right };
}

export function joined(word: 'AND' | 'OR', children: readonly Expression[]): Expression {
  return children.length === 1 ? children[0] : { class: 'CONJUNCTION', type: `CONJUNCTION_${word}`, children };
}

export function onlyIf(condition: Expression, value: Expression): Expression {
  const checks = [{ when_expr: condition, then_expr: value }];
  return { class: 'CASE', type: 'CASE_EXPR', case_checks: checks, else_expr: constant(null) };
}

export function fieldOf(struct: Expression, name: string): Expression {
  return call('struct_extract', struct, constant(name));
}

/** DuckDB reads `height.abs()` as a function of the schema `height`, until it finds that there is none. */
export function withoutChains<Part>(part: Part): Part {
  return mapParts(part, (inner) => {
    if (!isExpression(inner) || inner.class !== 'FUNCTION') return undefined;
    const names = [inner.catalog, inner.schema].filter(Boolean) as string[];
    if (names.every((name) => /^(main|temp|system|memory|pg_catalog)$/i.test(name))) return undefined;
    const first = { ...column(...names), query_location: inner.query_location };
    return withoutChains({ ...inner, catalog: '', schema: '', children: [first, ...inner.children!] });
  });
}

/** A number that JavaScript would change is carried through as a text with this before it. */
const VERBATIM = '\u0000';

export function parseTree<Tree>(json: string): Tree {
  const kept = json.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) =>
    token.startsWith('"') || String(Number(token)) === token ? token : JSON.stringify(VERBATIM + token),
  );
  return JSON.parse(kept) as Tree;
}

export function printTree(node: QueryNode): string {
  return JSON.stringify({ error: false, statements: [{ node }] }).replace(/"\\u0000(-?\d[\d.eE+-]*)"/g, '$1');
}

/** The place in `original` of the node that stands at `byte` in `reprinted`, which is the same tree printed and parsed again. */
export function originalPlace(
  original: unknown,
  reprinted: unknown,
  byte: number,
  around?: number,
): number | undefined {
  if (typeof reprinted !== 'object' || reprinted === null) return undefined;
  const own = (original as Located | undefined)?.query_location;
  const place = typeof own === 'number' ? own : around;
  if ((reprinted as Located).query_location === byte) return place;
  for (const [key, inner] of Object.entries(reprinted)) {
    const found = originalPlace(
      (original as Record<string, unknown> | undefined)?.[key] ?? undefined,
      inner,
      byte,
      place,
    );
    if (found !== undefined) return found;
  }
  return undefined;
}
