import type { ObjectNames } from '../intercept/object-names.js';

const MOST_CHARACTERS = 60;

/** The fewest digits that identify it, as a 32-bit float if it is one. */
function numberText(value: number): string {
  if (Number.isInteger(value) || Math.fround(value) !== value) return String(value);
  const candidates = Array.from({ length: 9 }, (_, digits) => Number(value.toPrecision(digits + 1)));
  return String(candidates.find((candidate) => Math.fround(candidate) === value) ?? value);
}

/** Any value that goes into GL or comes out of it. */
export function valueText(value: unknown, names: ObjectNames, mostItems = 16): string {
  if (typeof value === 'number') return numberText(value);
  if (typeof value === 'string')
    return JSON.stringify(value.length > MOST_CHARACTERS ? `${value.slice(0, MOST_CHARACTERS)}…` : value);
  if (typeof value !== 'object' || value === null) return String(value);
  const kind = (value.constructor as { name?: string } | undefined)?.name ?? 'object';
  if (!Array.isArray(value) && !(ArrayBuffer.isView(value) && 'length' in value)) return names.of(value) ?? kind;
  const list = value as unknown[];
  const items = Array.from(list.slice(0, mostItems), (item) => valueText(item, names));
  return `[${items.join(', ')}${list.length > mostItems ? `, … ${list.length} in all` : ''}]`;
}
