/** The calls that the library records by itself, so that the program need not wait for the agent at each. */
import { dataFor, needsAgent } from '../../capture/native-tap.js';
import type { Value } from '../../trace/calls.js';
import { findFunction, functionOf, isPointer } from '../../trace/functions.js';
import { bindingFor, simpleLength } from '../../trace/sizes.js';
import { FUNCTIONS, narrowed, type NativeFunction } from '../registry.js';

// As in shared.h and preload.c.
const [NEVER, ALWAYS, IF_OFFSET, WITH_ARRAY] = [0, 1, 2, 3];
const HEAD_BYTES = 32;

export interface LogRule {
  readonly when: number;
  readonly argumentCount: number;
  readonly pointer: number;
  readonly counter?: number;
  readonly bytes: number;
}

export interface LoggedCall {
  /** `endFrame` for a swap. */
  readonly name: string;
  readonly args: Value[];
  readonly context: number;
  readonly caller: number;
}

const rules = new Map<NativeFunction, LogRule>();

export function ruleFor(native: NativeFunction): LogRule {
  return rules.get(native) ?? rules.set(native, findRule(native)).get(native)!;
}

function findRule(native: NativeFunction): LogRule {
  const called = findFunction(native.name);
  const rule = { when: NEVER, argumentCount: native.parameters.length, pointer: 0, bytes: 0 };
  if (native.kind === 'FRAME_END') return { ...rule, when: ALWAYS, argumentCount: 0 };
  if (!called || needsAgent(called)) return rule;
  const pointers = called.parameters.filter(isPointer);
  const [parameter] = pointers;
  if (
    !parameter ||
    (called.role === 'question' && !pointers.some(({ element, type }) => type === 'P' && /s/i.test(element ?? '')))
  )
    return { ...rule, when: ALWAYS };
  if (pointers.length > 1 || parameter.type === 'p' || /s/i.test(parameter.element ?? 's')) return rule;
  const pointer = called.parameters.indexOf(parameter);
  if (bindingFor(called, parameter) !== undefined)
    return /^(pointer|indices|indirect)$/.test(parameter.name) && parameter.element === 'v'
      ? { ...rule, when: IF_OFFSET, pointer }
      : rule;
  const length = simpleLength(called, parameter);
  return length ? { ...rule, ...length, when: WITH_ARRAY, pointer } : rule;
}

export function argumentsIn(words: DataView, offset: number, { parameters }: NativeFunction): (number | bigint)[] {
  return parameters.map(({ type }, index) => {
    const at = offset + index * 8;
    if (type === 'f' || type === 'd') return words[type === 'f' ? 'getFloat32' : 'getFloat64'](at, true);
    if (type === 'i') return words.getInt32(at, true);
    return type === 'u' || type === 'E' ? words.getUint32(at, true) : narrowed(words.getBigInt64(at, true), type);
  });
}

export function readLog({ buffer, byteLength }: BigInt64Array): LoggedCall[] {
  const words = new DataView(buffer);
  const wordAt = (offset: number): number =>
    words.getUint32(offset, true) + words.getUint32(offset + 4, true) * 2 ** 32;
  const calls: LoggedCall[] = [];
  for (let at = 0; at < byteLength;) {
    const [native, bytes] = [FUNCTIONS[wordAt(at)], wordAt(at + 24)];
    if (native.kind === 'FRAME_END') {
      calls.push({ name: 'endFrame', args: [], context: wordAt(at + 8), caller: 0 });
      at += HEAD_BYTES;
      continue;
    }
    const [{ parameters }, { when }] = [functionOf(native), ruleFor(native)];
    const dataAt = at + HEAD_BYTES + parameters.length * 8;
    const args = argumentsIn(words, at + HEAD_BYTES, native).map((value, index): Value => {
      const parameter = parameters[index];
      if (!isPointer(parameter) || when === IF_OFFSET) return Number(value);
      if (parameter.element === 'S') return [];
      return when === WITH_ARRAY && value ? dataFor(parameter, new Uint8Array(buffer, dataAt, bytes)) : null;
    });
    calls.push({ name: native.name, args, context: wordAt(at + 8), caller: wordAt(at + 16) });
    at = dataAt + Math.ceil(bytes / 8) * 8;
  }
  return calls;
}
