/** What the names in one SELECT stand for. */
import type { TableName } from '../tables/catalog.js';
import { shapeOf, type Column, type Shape } from '../types.js';

export interface Field {
  /** As the user writes it. Like GLSL's names, two may differ only in case. */
  readonly name: string;
  /** SQL knows no case, so the second of two such has another name there. */
  readonly sqlName: string;
  readonly shape?: Shape;
}

export interface Relation {
  readonly fields: readonly Field[];
  /** Whether it may have columns that are not listed. */
  readonly isOpen?: boolean;
  /** Set for one of the pipeline's. */
  readonly table?: TableName;
  /** The columns that could have been named, beside its fields. */
  readonly otherNames?: readonly string[];
  /** Why it has no column of a name, where more can be said than that. */
  readonly reasons?: ReadonlyMap<string, string>;
  /** A sentence for any name that it lacks. */
  readonly hint?: string;
  /** Whether it has no rows to tell its columns by. Any name is then a column of NULLs. */
  readonly isBlank?: boolean;
}

export interface Binding extends Relation {
  readonly alias: string;
}

export interface Scope {
  readonly bindings: readonly Binding[];
  /** The select list's names so far, or a lambda's parameters. */
  readonly aliases: readonly Field[];
  /** Columns that a join has made one. */
  readonly merged: readonly string[];
  readonly commonTables: ReadonlyMap<string, Relation>;
  readonly outer?: Scope;
}

export const NO_SCOPE: Scope = { bindings: [], aliases: [], merged: [], commonTables: new Map() };

export function isSame(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function fieldNamed(fields: readonly Field[], name: string): Field | undefined {
  return fields.find((field) => field.name === name) ?? fields.find((field) => isSame(field.name, name));
}

export function newField(others: readonly Field[], name: string, shape?: Shape): Field {
  let sqlName = name;
  for (let count = 1; others.some((other) => isSame(other.sqlName, sqlName)); count++) sqlName = `${name}_${count}`;
  return { name, sqlName, shape };
}

export function fieldsOf(columns: readonly Column[]): Field[] {
  return columns.reduce((all: Field[], { name, type }) => [...all, newField(all, name, shapeOf(type))], []);
}

/** From the innermost outwards. */
export function scopesOf(scope: Scope | undefined): Scope[] {
  return scope ? [scope, ...scopesOf(scope.outer)] : [];
}
