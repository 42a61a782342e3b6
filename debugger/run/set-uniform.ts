import type { Expression } from '../../glsl/tree.js';
import { componentCount, typeName, type NumericType } from '../../glsl/types.js';
import { DebugError } from '../errors.js';
import { evaluate, evaluateChecked } from './evaluate.js';
import type { Moment } from './moment.js';
import type { Value } from './value.js';

/** Numbers and booleans between commas or spaces. They may stand in a constructor, as when copied from Variables. */
export function parseNumbers(text: string): number[] {
  return text
    .replace(/^\s*[biud]?(?:vec|mat)[2-4](?:x[2-4])?\s*\((.*)\)\s*$/, '$1')
    .split(/[\s,]+/)
    .filter(Boolean)
    .map((word) => {
      const value =
        { true: 1, false: 0, Inf: Infinity, '-Inf': -Infinity }[word] ?? Number(word.replace(/(?<=[\d.])(u|l?f)$/, ''));
      if (Number.isNaN(value) && word !== 'NaN') throw new DebugError(`"${word}" is not a number.`);
      return value;
    });
}

/** The uniform to set, and its numbers, for `target`, a uniform or part of one, to have the value of a GLSL expression. */
export async function changedUniform(
  moment: Moment,
  target: Value,
  text: string,
): Promise<{ name: string; numbers: number[] }> {
  const { variable, components } = target.slots;
  if (variable.storage !== 'uniform' || variable.isBuiltin) {
    throw new DebugError(`${target.path} is computed by the shader. Only uniforms can be changed.`);
  }
  if (target.type.kind !== 'numeric')
    throw new DebugError(`${target.path} is ${typeName(target.type)}. Change its numbers one by one.`);
  // A list such as `1, 0.5, 0` is taken as the components.
  const typed = await evaluate(
    moment,
    text.includes(',') && !text.includes('(') ? `${target.type.name}(${text})` : text,
  );
  const given = await numbersOf(typed);
  if (given.length !== componentCount(target.type)) {
    throw new DebugError(`${target.path} is ${target.type.name}, and this is ${typeName(typed.type)}.`);
  }

  // GL sets a vector or a matrix whole, so the rest of it keeps its present value.
  const { access } = target;
  const isColumn = access.kind === 'index' && access.object.type.kind === 'numeric';
  const name = pathOf(isColumn ? access.object : access);
  const whole = await numbersOf(await evaluateChecked(moment, isColumn ? access.object : access, 0));
  const start = isColumn ? Number(pathOf(access.index)) * (access.type as NumericType).rows : 0;
  given.forEach((value, index) => (whole[start + (components?.[index] ?? index)] = value));
  return { name, numbers: whole };
}

async function numbersOf(value: Value): Promise<number[]> {
  const numbers = await value.numbers();
  if (numbers.includes(undefined)) throw new DebugError(`${value.path} is uninitialized.`);
  const isUnsigned = value.type.kind === 'numeric' && value.type.scalar === 'uint';
  return numbers.map((number) => (isUnsigned ? number! >>> 0 : number!));
}

function pathOf(node: Expression): string {
  if (node.kind === 'field') return `${pathOf(node.object)}.${node.name}`;
  if (node.kind === 'index') return `${pathOf(node.object)}[${pathOf(node.index)}]`;
  return node.kind === 'variable' ? node.variable.name : node.kind === 'literal' ? node.text : '';
}
