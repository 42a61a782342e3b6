/** Finds the column that a path begins with. */
import { CALL_KEYS } from '../tables/catalog.js';
import { nearestOf } from './mistake.js';
import { readingsOf, type Path, type Step } from './paths.js';
import { fieldNamed, isSame, scopesOf, type Binding, type Field, type Scope } from './scope.js';
import { column } from './tree.js';
import { ABSENT, Misfit, select, stored, type Value } from './values.js';

/** SQL reads these as columns first, and then as functions or tables. */
const NOT_COLUMNS = /^(current_\w+|localtime(stamp)?|(session_)?user|rowid)$/i;

export interface Found {
  readonly value: Value;
  /** Set where the path is a whole column. */
  readonly field?: Field;
}

export class UnknownName extends Misfit {}

/** Undefined where SQL may know more than we do. */
export function lookUp({ steps, root }: Path, scope: Scope, prefersAliases: boolean): Found | undefined {
  const find = (fields: readonly Field[], own: readonly Step[], table?: string): Found | undefined => {
    for (const { name, rest } of readingsOf(own)) {
      const field = fieldNamed(fields, name);
      if (!field) continue;
      const node = { ...column(...(table ? [table] : []), field.sqlName), query_location: root.query_location };
      return { value: rest.reduce(select, stored(node, field.shape)), field: rest.length === 0 ? field : undefined };
    }
    return undefined;
  };
  const scopes = scopesOf(scope);
  const all = scopes.flatMap(({ bindings }) => bindings);
  const named = steps.length > 1 ? all.find(({ alias }) => isSame(alias, String(steps[0]))) : undefined;
  const qualified = named && find(named.fields, steps.slice(1), named.alias);
  if (qualified) return qualified;

  for (const { bindings, aliases, merged } of scopes) {
    const alias = find(aliases, steps);
    if (alias && prefersAliases) return alias;
    const having = bindings.filter(({ fields }) => find(fields, steps));
    const [first] = having;
    if (!first && alias) return alias;
    if (!first) continue;
    const name = String(steps[0]);
    if (having.length === 1 || merged.some((one) => isSame(one, name))) return find(first.fields, steps);
    const isCallKey = CALL_KEYS.some((key) => isSame(key, name)) && having.every(({ table }) => table);
    if (isCallKey && new Set(having.map(({ table }) => table)).size === having.length)
      return find(first.fields, steps, first.alias);
    const choices = having.map((binding) => `${binding.alias}.${readingsOf(steps)[0].name}`);
    throw new Misfit(`more than one table has this column. Write ${choices.join(' or ')}.`);
  }
  const searched = named ? [named] : all;
  const isTable = steps.length === 1 && all.some(({ alias }) => isSame(alias, String(steps[0])));
  if (searched.some(({ isOpen }) => isOpen) || isTable || NOT_COLUMNS.test(String(steps[0]))) return undefined;
  if (searched.some(({ isBlank }) => isBlank)) return { value: ABSENT };
  throw new UnknownName(whyNot(named ? steps.slice(1) : steps, searched, named ? [] : scope.aliases));
}

function whyNot(steps: readonly Step[], bindings: readonly Binding[], aliases: readonly Field[]): string {
  const names = readingsOf(steps).map(({ name }) => name);
  const reason = names
    .toReversed()
    .flatMap((name) => bindings.flatMap(({ reasons }) => reasons?.get(name) ?? []))
    .at(0);
  if (reason) return reason;
  const known = bindings.flatMap(({ fields, otherNames = [] }) => [...fields.map(({ name }) => name), ...otherNames]);
  const tables = bindings.map(({ alias }) => alias).filter(Boolean);
  const name = (typeof steps[1] === 'number' ? names[1] : names[0]) ?? String(steps[0]);
  const others = [...known, ...aliases.map((alias) => alias.name), ...(steps.length > 1 ? tables : [])];
  return `there is no column ${name}${tables.length > 0 ? ` in ${tables.join(' or ')}` : ''}.${nearestOf(name, others)}${bindings.length === 1 && bindings[0].hint ? ` ${bindings[0].hint}` : ''}`;
}
