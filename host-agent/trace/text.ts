/** A trace's calls and constants for people to read. */
import { bufferMaskName, enumName, learnConstants } from '../inspect/enums.js';
import { isData, type TraceCall } from './calls.js';
import { C } from './constants.js';
import { functionOf } from './functions.js';
import type { Parameter } from './registry.js';
import { isReference, kindAt, toWebGl, type WebGlValue } from './to-webgl.js';

const MOST_ITEMS = 4;
const MOST_CHARACTERS = 40;

learnConstants(C);

export function constantText(value: number, use?: string): string {
  return enumName(value, use);
}

/** The constant or the constants that an argument stands for, if it is known to. */
export function constantFor({ name, type }: Parameter, value: number): string | undefined {
  const isEnum = type === 'E' || name === 'internalformat' || (name === 'param' && type === 'i' && value >= C.NEVER);
  const text = type === 'M' && name === 'mask' ? bufferMaskName(value) : isEnum ? enumName(value, name) : '';
  return text.split(' | ').reduce((bits, word) => bits | (C[word] ?? NaN), 0) === value &&
    /^[A-Z][\w |]*$/.test(text) &&
    value !== 0
    ? text
    : text in C
      ? text
      : undefined;
}

/** The parameter behind each of the arguments that are still the call's own numbers, in order. */
export function parametersBehind(call: TraceCall, args: readonly WebGlValue[]): (Parameter | undefined)[] {
  const { parameters } = functionOf(call);
  let next = 0;
  return args.map((value) => {
    const at = call.args.indexOf(value as number, next);
    if (typeof value !== 'number' || at < 0) return undefined;
    next = at + 1;
    return parameters[at];
  });
}

function valueText(value: WebGlValue, parameter?: Parameter): string {
  if (typeof value === 'number')
    return (
      (parameter && constantFor(parameter, value)) ??
      String(Number(value.toPrecision(Number.isInteger(value) ? 21 : 7)))
    );
  if (typeof value === 'string')
    return JSON.stringify(value.length > MOST_CHARACTERS ? `${value.slice(0, MOST_CHARACTERS)}…` : value);
  if (isReference(value)) return `${value.kind} ${value.name}`;
  if (value === null || typeof value === 'boolean') return String(value);
  if (isData(value) && value.length > 16) return `${value.byteLength} bytes`;
  const items = Array.from<string | number>(value)
    .slice(0, MOST_ITEMS)
    .map((item) => valueText(item));
  return `[${items.join(', ')}${value.length > MOST_ITEMS ? ', …' : ''}]`;
}

/** As the application wrote it. */
export function callText(call: TraceCall, isWebGl: boolean): string {
  const called = functionOf(call);
  if (called.isLoose)
    return `${call.name}(${call.args.map((value) => (typeof value === 'number' && value >= C.NEVER ? enumName(value) : valueText(value))).join(', ')})`;
  const named = (): WebGlValue[] =>
    call.args.map((value, index) => {
      const kind = kindAt(called, call.args, index);
      return kind && typeof value === 'number' && value > 0 ? { kind, name: value } : value;
    });
  const { name, args } = (isWebGl && toWebGl(call).at(0)) || { name: call.name, args: named() };
  const parameters = parametersBehind(call, args);
  const texts = args.map((value, index) => valueText(value, parameters[index]));
  // A trace keeps nothing of where a result went, but that was not null.
  if (called.parameters.at(-1)?.type === 'p' && args.at(-1) === null) texts.splice(-1, 1, '…');
  return `${name}(${texts.join(', ')})`;
}

export function callName(call: TraceCall, isWebGl: boolean): string {
  return (isWebGl && toWebGl(call).at(0)?.name) || call.name;
}
