/** Shows a call's arguments by the IDL, and reads edits to them. */
import type { CallText, Fact } from '../application-protocol.js';
import { CONSTANTS } from '../generated/constants.js';
import { SIGNATURES } from '../generated/signatures.js';
import type { Call } from '../intercept/interceptor.js';
import { bufferMaskName, constantNamed, enumName } from './enums.js';
import { valueText } from './value-text.js';

type Made = Pick<Call, 'context' | 'name' | 'args' | 'parameters'>;

function parametersOf({ name, args, parameters }: Made): NonNullable<Call['parameters']> {
  if (parameters) return parameters;
  const overloads = SIGNATURES[name].map((signature) => signature.split(', ').filter(Boolean));
  const fitting = overloads.filter(({ length }) => length >= args.length).sort((a, b) => a.length - b.length);
  const takesNumber = (parameter: string): boolean => /^(GL|unsigned )/.test(parameter);
  const chosen = fitting.find((overload) =>
    args.every((arg, at) => (typeof arg === 'object') !== takesNumber(overload[at])),
  );
  return (chosen ?? fitting.at(0) ?? overloads[0]).slice(0, args.length).map((parameter) => {
    const space = parameter.lastIndexOf(' ');
    return { type: parameter.slice(0, space), name: parameter.slice(space + 1) };
  });
}

export function argumentFacts(call: Made, mostItems = 64): Fact[] {
  const { names, programs } = call.context;
  return parametersOf(call).map(({ name, type }, index) => {
    const value = call.args[index];
    const textOf = (): string => {
      if (typeof value !== 'number')
        return programs.locations.get(value as object)?.name ?? valueText(value, names, mostItems);
      if (type === 'GLvoid *' && value > 0xffff) return `0x${value.toString(16)}`;
      if (type === 'GLbitfield' && name === 'mask') return bufferMaskName(value);
      // The IDL gives these as integers.
      const isEnum = type === 'GLenum' || name === 'internalformat' || (name === 'param' && value >= CONSTANTS.NEVER);
      return isEnum ? enumName(value, name) : valueText(value, names);
    };
    return { name, type, value: textOf() };
  });
}

export function callText(call: Made): CallText {
  return {
    name: call.name,
    args: argumentFacts(call, 4)
      .map(({ value }) => value)
      .join(', '),
  };
}

/** The application's own arrays are left as they are. */
export function withArgument(call: Made, name: string, text: string): unknown[] {
  const parameters = parametersOf(call);
  const index = parameters.findIndex((parameter) => parameter.name === name);
  if (index < 0) throw new Error(`${call.name} has no argument "${name}"`);
  return call.args.with(index, parseArgument(text.trim(), call.args[index], parameters[index].type));
}

function parseArgument(text: string, old: unknown, type: string): unknown {
  if (type === 'DOMString') return /^".*"$/s.test(text) ? JSON.parse(text) : text;
  if (/^(GL|unsigned )/.test(type)) return type === 'GLboolean' ? Boolean(parseNumber(text)) : parseNumber(text);
  if (text === 'null') return null;
  const isTyped = ArrayBuffer.isView(old) && 'length' in old;
  if (!isTyped && !Array.isArray(old)) throw new Error(`an argument of the type ${type} can only be set to null`);
  const numbers = text
    .replace(/^\[|\]$/g, '')
    .split(',')
    .map(parseNumber);
  return isTyped ? new (old.constructor as Float32ArrayConstructor)(numbers) : numbers;
}

function parseNumber(text: string): number {
  const terms = text.split('|').map((term) => {
    const word = term.trim().replace(/^(gl\.|GL_)/, '');
    const value = constantNamed(word) ?? (word === 'true' ? 1 : word === 'false' ? 0 : Number(word));
    if (word === '' || Number.isNaN(value))
      throw new Error(`"${term.trim()}" is neither a number nor the name of a GL constant`);
    return value;
  });
  return terms.reduce((bits, term) => bits | term);
}
