/** Rewrites a query's tree into plain SQL. It follows names only as far as it must to know which are vectors. */
import { CALL_KEYS, ROW_KEYS } from '../tables/catalog.js';
import { applyFunction, compare, hasShapes } from './functions.js';
import { withinCalls } from './joins.js';
import { Mistake, type Span } from './mistake.js';
import { lookUp, UnknownName } from './names.js';
import { pathOf, stepOf } from './paths.js';
import {
  fieldNamed,
  isSame,
  newField,
  NO_SCOPE,
  type Binding,
  type Field,
  type Relation,
  type Scope,
} from './scope.js';
import type { Select } from './script.js';
import * as t from './tree.js';
import type { Expression, QueryNode, TableReference } from './tree.js';
import { ABSENT, componentwise, Misfit, select, stored, type Value } from './values.js';

/** The columns that say where a row comes from have this before their names, and are not shown. */
export const ORIGIN_PREFIX = '$';

export interface Surroundings {
  /** Undefined for a table that only DuckDB knows, if any does. */
  relationNamed(name: string): Relation | undefined;
  /** Adds the columns that say where each row comes from. That fails later if the query aggregates. */
  readonly wantsOrigins?: boolean;
}

interface Translated {
  readonly node: QueryNode;
  readonly relation: Relation;
}

const UNKNOWN: Relation = { fields: [], isOpen: true };

export function translate(query: Select, surroundings: Surroundings): QueryNode {
  return new Translator(query, surroundings).query(query.node, NO_SCOPE, surroundings.wantsOrigins).node;
}

function renamed(relation: Relation, names: readonly string[] = []): Relation {
  if (names.length === 0) return relation;
  const fields = relation.isOpen ? [] : relation.fields;
  const own = names.map((name, at) => ({ name, sqlName: name, shape: fields[at]?.shape }));
  return { fields: [...own, ...fields.slice(names.length)], isOpen: relation.isOpen };
}

class Translator {
  constructor(
    private readonly select: Select,
    private readonly surroundings: Surroundings,
  ) {}

  query(given: QueryNode, outer: Scope, wantsOrigins = false): Translated {
    const commonTables = new Map(outer.commonTables);
    const scope = { ...NO_SCOPE, commonTables, outer };
    const map = given.cte_map.map.map(({ key, value }) => {
      const { node, relation } = this.query(value.query.node, scope);
      commonTables.set(key.toLowerCase(), renamed(relation, value.aliases));
      return { key, value: { ...value, query: { ...value.query, node } } };
    });
    const { node, relation } = given.select_list
      ? this.selection(given, scope, wantsOrigins)
      : this.combination(given, scope);
    return { node: { ...node, cte_map: { map } }, relation };
  }

  /** A union and its kin, or a recursive common table. */
  private combination(given: QueryNode, scope: Scope): Translated {
    if (!given.left) return { node: given, relation: UNKNOWN };
    const left = this.query(given.left, scope);
    const own: [string, Relation][] = given.cte_name
      ? [[given.cte_name.toLowerCase(), renamed(left.relation, given.aliases)]]
      : [];
    const right = this.query(given.right!, { ...scope, commonTables: new Map([...scope.commonTables, ...own]) });
    const isByName = given.setop_type === 'UNION_BY_NAME';
    const relation = isByName
      ? { fields: [...left.relation.fields, ...right.relation.fields], isOpen: true }
      : left.relation;
    return { node: { ...given, left: left.node, right: right.node }, relation };
  }

  private selection(given: QueryNode, start: Scope, wantsOrigins: boolean): Translated {
    const merged: string[] = [];
    const [from, bindings] = this.from(given.from_table!, { ...start, merged }, merged, given.where_clause);
    const [fields, aliases]: [Field[], Field[]] = [[], []];
    const scope = { ...start, bindings, merged, aliases };
    let isOpen = false;
    const list = given.select_list!.map((item) => {
      if (item.class === 'STAR' && !item.columns && !item.expr) {
        const [star, relation] = this.star(item, scope);
        fields.push(
          ...relation.fields.filter(({ sqlName }) => !fields.some((field) => isSame(field.sqlName, sqlName))),
        );
        isOpen ||= Boolean(relation.isOpen);
        return star;
      }
      const { node, shape, isTuple } = this.value(item, scope);
      const title = this.titleOf(item, scope);
      isOpen ||= title === undefined;
      if (title === undefined) return { ...node, alias: item.alias };
      const field = newField(fields, title, isTuple ? undefined : shape);
      fields.push(field);
      if (item.alias) aliases.push(field);
      return { ...node, alias: field.sqlName };
    });
    const { from_table: _, select_list: __, cte_map: ___, modifiers, ...clauses } = given;
    const isRowByRow =
      given.group_expressions?.length === 0 &&
      given.aggregate_handling === 'STANDARD_HANDLING' &&
      !modifiers.some(({ type }) => type === 'DISTINCT_MODIFIER');
    const node = {
      ...given,
      ...this.within(clauses, scope),
      modifiers: this.within(
        modifiers,
        {
          ...scope,
          aliases: [
            ...aliases,
            ...fields.filter(
              ({ name }) => merged.length === 0 && bindings.filter((one) => fieldNamed(one.fields, name)).length > 1,
            ),
          ],
        },
        true,
      ),
      from_table: from,
      select_list: [...list, ...(wantsOrigins && isRowByRow ? originsIn(bindings) : [])],
    };
    const isBlank =
      bindings.some((binding) => binding.isBlank) && given.select_list!.some((item) => item.class === 'STAR');
    return { node, relation: { fields, isOpen, isBlank } };
  }

  /** Undefined for an item that may become several columns. */
  private titleOf(item: Expression, scope: Scope): string | undefined {
    let isSeveral = false;
    let location = item.query_location;
    t.walk(item, (part) => {
      if (t.isQuery(part)) return false;
      const { class: kind, function_name: name, query_location: own } = part as Expression;
      isSeveral ||= kind === 'STAR' || (name === 'unnest' && !item.alias);
      if (typeof location !== 'number') location = own;
      return true;
    });
    if (isSeveral) return undefined;
    if (item.alias) return item.alias;
    const names = item.column_names;
    const whole = names && lookUp(pathOf(item)!, scope, false)?.field?.name;
    if (names) return whole?.includes('.') ? whole : names.at(-1);
    const { text, start } = this.spanOf({ query_location: location });
    const [own] = this.select.spelling.items
      .filter((span) => span.start <= start && start < span.end)
      .sort((a, b) => b.start - a.start);
    return own && text.slice(own.start, own.end).replace(/\s+/g, ' ');
  }

  private star(item: Expression, scope: Scope): [Expression, Relation] {
    const { relation_name: name } = item;
    const own = scope.bindings.filter(({ alias }) => !name || isSame(alias, name));
    const [first, ...others] = own.filter(({ table }) => table);
    // Tables that are matched within a call say which it is only once.
    const repeated = others
      .filter(({ table }) => table !== first.table)
      .flatMap(({ alias, fields }) =>
        CALL_KEYS.filter((key) => fieldNamed(fields, key) && !scope.merged.some((one) => isSame(one, key))).map(
          (column) => ({ catalog: '', schema: '', table: alias, column }),
        ),
      );
    const excluded = item.exclude_list as readonly string[];
    const replaced = (item.replace_list as { key: string; value: Expression }[]).map(({ key, value }) => ({
      key,
      ...this.value(value, scope),
    }));
    const fields = own
      .flatMap((binding) => binding.fields)
      .filter((field) => !excluded.some((one) => isSame(one, field.name)))
      .map((field) => ({ ...field, shape: (replaced.find(({ key }) => isSame(key, field.name)) ?? field).shape }));
    const given = item.qualified_exclude_list as object[];
    const isOpen = own.length !== 1 || own[0].isOpen || (item.rename_list as object[]).length > 0;
    const star = {
      ...item,
      replace_list: replaced.map(({ key, node }) => ({ key, value: node })),
      qualified_exclude_list: given.length + excluded.length > 0 ? given : repeated,
    };
    return [
      star,
      {
        fields: fields.filter((field, at) => fields.findIndex((one) => isSame(one.sqlName, field.sqlName)) === at),
        isOpen,
      },
    ];
  }

  /** @param merged Takes the columns of each USING. */
  private from(given: TableReference, scope: Scope, merged: string[], where: unknown): [TableReference, Binding[]] {
    const bind = (relation: Relation, name = ''): Binding[] => [
      { ...renamed(relation, given.column_name_alias), alias: given.alias || name },
    ];
    switch (given.type) {
      case 'EMPTY':
        return [given, []];
      case 'BASE_TABLE': {
        const name = given.table_name!;
        const known =
          !given.schema_name && (scope.commonTables.get(name.toLowerCase()) ?? this.surroundings.relationNamed(name));
        return [given, bind(known || UNKNOWN, name)];
      }
      case 'SUBQUERY': {
        const { node, relation } = this.query(given.subquery!.node, scope);
        return [{ ...given, subquery: { ...given.subquery, node } }, bind(relation)];
      }
      case 'JOIN': {
        const [left, before] = this.from(given.left!, scope, merged, where);
        const lateral = { ...scope, bindings: [...scope.bindings, ...before] };
        const [right, after] = this.from(given.right!, lateral, merged, where);
        const bindings = [...before, ...after];
        const condition = given.condition && this.value(given.condition, { ...scope, bindings, outer: scope }).node;
        const join = withinCalls({ ...given, left, right, condition }, before, after, where);
        merged.push(
          ...join.using_columns!,
          ...(join.ref_type === 'NATURAL' ? after.flatMap(({ fields }) => fields.map(({ name }) => name)) : []),
        );
        return [join, bindings];
      }
      default:
        return [this.within(given, { ...scope, bindings: [...scope.bindings, ...bind(UNKNOWN)] }), bind(UNKNOWN)];
    }
  }

  /** Translates the expressions and queries in any other part of a tree. */
  private within<Part>(part: Part, scope: Scope, prefersAliases = false): Part {
    return t.mapParts(part, (inner) => {
      if (t.isExpression(inner)) return { ...this.value(inner, scope, prefersAliases).node, alias: inner.alias };
      return t.isQuery(inner) ? this.query(inner, scope).node : undefined;
    });
  }

  private spanOf({ query_location: location }: Pick<Expression, 'query_location'>): Span {
    return this.select.spelling.spanAt(typeof location === 'number' ? location : 0);
  }

  private value(node: Expression, scope: Scope, prefersAliases = false): Value {
    try {
      const value = this.compute(node, scope, prefersAliases);
      return {
        ...value,
        node: { ...value.node, alias: '', query_location: value.node.query_location ?? node.query_location },
      };
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      let first = node;
      while (typeof first.query_location !== 'number' && first.children?.[0]) [first] = first.children;
      const span = this.spanOf(first);
      // A name's place is its first word, which may be only its table.
      const whole = /^(?:\.[\w:@#]+)*/.exec(span.text.slice(span.end))![0].length;
      const hint = error instanceof UnknownName && span.text[span.start] === '"' ? ' A text takes single quotes.' : '';
      throw new Mistake(error.message + hint, first.column_names ? { ...span, end: span.end + whole } : span);
    }
  }

  private compute(node: Expression, scope: Scope, prefersAliases: boolean): Value {
    const of = (inner: unknown): Value => this.value(inner as Expression, scope);
    const path = pathOf(node);
    if (path) return lookUp(path, scope, prefersAliases && path.steps.length === 1)?.value ?? { node };
    const step = stepOf(node);
    if (step !== undefined) return select(of(node.children![0]), step);
    const { children = [], ...rest } = node;
    switch (node.class) {
      case 'FUNCTION':
      case 'WINDOW':
        return applyFunction({ ...this.within(rest, scope), children }, children.map(of));
      case 'COMPARISON': {
        const [left, right] = [node.left, node.right].map(of);
        if (!hasShapes([left, right]) || left.isAbsent || right.isAbsent)
          return { node: { ...node, left: left.node, right: right.node } };
        return compare(node.type, left, right);
      }
      case 'BETWEEN': {
        const [input, lower, upper] = [node.input, node.lower, node.upper].map(of);
        if (!hasShapes([input])) return { node: { ...node, input: input.node, lower: lower.node, upper: upper.node } };
        const sides = [
          compare('COMPARE_GREATERTHANOREQUALTO', input, lower),
          compare('COMPARE_LESSTHANOREQUALTO', input, upper),
        ];
        return {
          node: t.joined(
            'AND',
            sides.map((side) => side.node),
          ),
        };
      }
      case 'CASE': {
        const checks = (node.case_checks as { when_expr: unknown; then_expr: unknown }[]).map((check) => [
          of(check.when_expr),
          of(check.then_expr),
        ]);
        const otherwise = of(node.else_expr);
        const own = checks.map(([when, then]) => ({ when_expr: when.node, then_expr: then.node }));
        return alike({ ...node, case_checks: own, else_expr: otherwise.node }, [
          ...checks.map(([, then]) => then),
          otherwise,
        ]);
      }
      case 'SUBQUERY': {
        const { subquery, ...others } = node as Expression & { subquery: { node: QueryNode } };
        const { node: inner, relation } = this.query(subquery.node, scope);
        const shape = node.subquery_type === 'SCALAR' && !relation.isOpen ? relation.fields[0]?.shape : undefined;
        return stored({ ...this.within(others, scope), subquery: { ...subquery, node: inner } } as Expression, shape);
      }
      case 'LAMBDA': {
        const { lhs } = node as Expression & { lhs: Expression };
        const names = (lhs.children ?? [lhs]).flatMap((one) => one.column_names?.slice(0, 1) ?? []);
        const aliases = names.map((name) => ({ name, sqlName: name }));
        return {
          node: {
            ...node,
            expr: this.value(node.expr as Expression, {
              ...NO_SCOPE,
              commonTables: scope.commonTables,
              aliases,
              outer: scope,
            }).node,
          },
        };
      }
      case 'OPERATOR':
        return operate(node, children.map(of));
      default:
        return {
          node: this.within(
            node,
            node.class === 'STAR' ? { ...scope, bindings: [...scope.bindings, { ...UNKNOWN, alias: '' }] } : scope,
          ),
        };
    }
  }
}

/** For a node that gives one of its operands. */
function alike(node: Expression, operands: readonly Value[]): Value {
  return stored(node, operands.find((one) => hasShapes([one]))?.shape);
}

function operate(node: Expression, operands: readonly Value[]): Value {
  const plain = { ...node, children: operands.map((operand) => operand.node) };
  if (node.type === 'OPERATOR_COALESCE') return alike(plain, operands);
  if (node.type === 'ARRAY_EXTRACT' && operands[0].isAbsent) return ABSENT;
  if (!hasShapes(operands.slice(0, 1))) return { node: plain };
  if (node.type === 'ARRAY_EXTRACT')
    throw new Misfit('the index of a vector or a matrix must be a whole number, as in [0].');
  return node.type === 'OPERATOR_NOT'
    ? componentwise(operands, (part) => t.operator(node.type, part))
    : { node: plain };
}

/** The keys of the table that lies furthest down the pipeline. */
function originsIn(bindings: readonly Binding[]): Expression[] {
  const rank = ({ fields }: Binding): number => ROW_KEYS.findLastIndex((key) => fieldNamed(fields, key));
  const [last] = bindings.filter(({ table }) => table).sort((a, b) => rank(b) - rank(a));
  const keys = last?.table === 'Texels' ? ['stateID'] : ROW_KEYS;
  return keys
    .filter((key) => last && fieldNamed(last.fields, key))
    .map((key) => ({ ...t.column(last.alias, key), alias: ORIGIN_PREFIX + key }));
}
