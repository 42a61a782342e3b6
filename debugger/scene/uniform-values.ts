import { componentCount, type NumericType } from '../../glsl/types.js';
import { range } from '../../glsl-instrument/build.js';
import type { BufferValues } from '../../host-agent/protocol.js';
import { DebugError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import { conventionalValue, type Circumstances } from './conventional-uniforms.js';
import type { UniformEntry } from './uniform-entries.js';

type NumericEntry = UniformEntry & { type: NumericType };

export interface ChosenUniforms {
  readonly values: Record<string, Float32Array | Float64Array | number[]>;
  readonly buffers?: readonly BufferValues[];
  /** The keys of "uniforms" that named something. */
  readonly usedKeys: readonly string[];
  /** The uniforms that nothing gave a value. */
  readonly zeroed: readonly string[];
}

export class UniformMisfit extends DebugError {
  constructor(
    readonly key: string,
    message: string,
  ) {
    super(message);
  }
}

const INTEGER_RANGES = { int: [-(2 ** 31), 2 ** 31 - 1], uint: [0, 2 ** 32 - 1] };

export function chooseUniforms(
  entries: readonly UniformEntry[],
  given: LaunchConfig['uniforms'],
  circumstances: Circumstances,
): ChosenUniforms {
  const values: ChosenUniforms['values'] = {};
  const usedKeys: string[] = [];
  const zeroed: string[] = [];
  for (const entry of entries.filter((candidate): candidate is NumericEntry => candidate.type.kind === 'numeric')) {
    const size = componentCount(entry.type);
    const numbers = Array<number>(size * entry.length).fill(0);
    const conventional = conventionalValue(entry, circumstances);
    conventional?.slice(0, numbers.length).forEach((value, index) => (numbers[index] = value));
    const keys = Object.keys(given).filter((key) => firstElement(key, entry) !== undefined);
    const unset = new Set(conventional ? [] : range(entry.length));
    for (const key of keys) {
      const first = firstElement(key, entry)!;
      checked(key, given[key], entry, numbers.length - first * size).forEach((value, index) => {
        numbers[first * size + index] = value;
        unset.delete(first + Math.floor(index / size));
      });
    }
    usedKeys.push(...keys);
    if (entry.hasInitializer && unset.size > 0) {
      // The other elements keep what the driver has made of the initializer.
      for (const element of range(entry.length).filter((one) => !unset.has(one)))
        values[`${entry.name}[${element}]`] = packed(entry.type, numbers.slice(element * size, (element + 1) * size));
      continue;
    }
    if (unset.size === entry.length && entry.isMentioned) zeroed.push(entry.path);
    values[entry.name] = packed(entry.type, numbers);
  }
  return { values, usedKeys, zeroed };
}

/** A typed array crosses to the agent bit for bit, where JSON would turn -0 into 0. */
function packed({ scalar }: NumericType, numbers: number[]): ChosenUniforms['values'][string] {
  return scalar === 'float' ? Float32Array.from(numbers) : scalar === 'double' ? Float64Array.from(numbers) : numbers;
}

/** The element of the entry at which a key's values start, or undefined if the key names something else. */
function firstElement(key: string, { name, path, isArray, length }: UniformEntry): number | undefined {
  if (key === name || key === path) return 0;
  const [, stem, index] = /^(.*)\[(\d+)\]$/.exec(key) ?? [];
  return isArray && (stem === name || stem === path) && Number(index) < length ? Number(index) : undefined;
}

function checked(
  key: string,
  given: LaunchConfig['uniforms'][string],
  { type, isArray, length }: NumericEntry,
  room: number,
): number[] {
  const numbers = [given].flat().map(Number);
  const size = componentCount(type);
  const declared = isArray ? `${type.name}[${length}]` : type.name;
  if (numbers.length === 0 || numbers.length % size !== 0 || numbers.length > room) {
    const needed = room === size ? `${size}` : `${size} for each element, and at most ${room}`;
    throw new UniformMisfit(
      key,
      `"uniforms" gives "${key}" ${numbers.length} values, but it is ${declared}, which takes ${needed}.`,
    );
  }
  return fitted(key, numbers, type, declared);
}

/** Throws if the type's scalars cannot hold them. */
export function fitted(key: string, numbers: number[], type: NumericType, declared: string): number[] {
  if (type.scalar === 'bool') return numbers.map((value) => Number(value !== 0));
  if (type.scalar === 'float' || type.scalar === 'double') return numbers;
  const [least, most] = INTEGER_RANGES[type.scalar];
  const misfit = numbers.find((value) => !Number.isInteger(value) || value < least || value > most);
  if (misfit === undefined) return numbers;
  throw new UniformMisfit(
    key,
    `"uniforms" gives "${key}" the value ${misfit}, but it is ${declared}, which takes whole numbers from ${least} to ${most}.`,
  );
}
