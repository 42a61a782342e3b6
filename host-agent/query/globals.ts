/** The application's own globals. No getter is run, since it could change the application. */
import type { Reading, Readings } from './exchanges.js';
import { numbersReading, textReading } from './readings.js';

const TYPES_BY_LENGTH: Readonly<Record<number, string>> = {
  2: 'dvec2',
  3: 'dvec3',
  4: 'dvec4',
  9: 'dmat3',
  16: 'dmat4',
};

function storedIn(owner: unknown, key: string): unknown {
  return owner === Object(owner) ? Object.getOwnPropertyDescriptor(owner, key)?.value : undefined;
}

function readingOf(value: unknown): Reading | null {
  if (typeof value === 'string') return textReading(value);
  if (typeof value === 'number') return numbersReading('double', [value]);
  if (typeof value === 'boolean') return numbersReading('bool', [value]);
  return null;
}

/** A short list of numbers, or an object with `x`, `y` and so on, is a vector or a matrix. */
function vectorOf(value: unknown): Reading | null {
  const isList = Array.isArray(value) || ArrayBuffer.isView(value);
  const length = isList ? Math.min((value as unknown[]).length, 17) : 4;
  const parts = Array.from({ length }, (_, at) => storedIn(value, isList ? String(at) : 'xyzw'[at]));
  while (!isList && parts.length > 0 && parts.at(-1) === undefined) parts.pop();
  const type = TYPES_BY_LENGTH[parts.length];
  return type && parts.every((part) => typeof part === 'number') ? numbersReading(type, parts) : null;
}

/** For each path, the first of its names that stands for a number or a text, or else the last if that is a vector. */
export function readGlobals(paths: readonly (readonly string[])[]): Readings {
  const valueOf = (name: string): unknown => (name.match(/[^.[\]]+/g) ?? []).reduce(storedIn, globalThis);
  const readings = Object.create(null) as Record<string, Reading | null>;
  for (const path of paths) {
    if (path.some((name) => (readings[name] ??= readingOf(valueOf(name))))) continue;
    const whole = path.findLast((name) => valueOf(name) !== undefined);
    if (whole) readings[whole] ??= vectorOf(valueOf(whole));
  }
  return readings;
}

export function globalNames(): string[] {
  return Object.keys(globalThis).filter(
    (name) => !['undefined', 'function'].includes(typeof storedIn(globalThis, name)),
  );
}
