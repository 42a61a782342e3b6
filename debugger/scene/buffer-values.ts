/** The entries of "uniforms" that name parts of buffer blocks. */
import type { Shader } from '../../glsl/shader.js';
import type { Variable } from '../../glsl/tree.js';
import { componentCount, typeName, type NumericType, type Type } from '../../glsl/types.js';
import type { BufferValues } from '../../host-agent/protocol.js';
import type { LaunchConfig } from '../launch-config.js';
import { blockNameOf } from '../run/memory.js';
import { fitted, UniformMisfit } from './uniform-values.js';

/** A field's name, or an index. */
type Step = string | number;

/** A part of a variable. For an array, its elements from `first` on. */
interface Part {
  readonly type: Type;
  readonly steps: readonly Step[];
  readonly first: number;
}

/** A number, vector or matrix, or some of one array of those. */
interface Leaves extends Part {
  readonly type: NumericType;
  readonly length: number;
}

export function bufferValues(
  shaders: readonly Shader[],
  given: LaunchConfig['uniforms'],
): { buffers: BufferValues[]; usedKeys: string[] } {
  const variables = shaders.flatMap((shader) => shader.variables).filter(({ storage }) => storage === 'buffer');
  const entries = Object.entries(given).flatMap(([key, value]) => {
    const [, root, path] = /^(\w+)((?:\.\w+|\[\d+\])*)$/.exec(key) ?? [];
    const variable = variables.find((one) => one.name === root || (!one.block && blockNameOf(one) === root));
    const part = variable && partAt(variable.type, stepsOf(path));
    return part ? [{ key, values: spread(key, [value].flat().map(Number), variable, part) }] : [];
  });
  return { buffers: entries.flatMap(({ values }) => values), usedKeys: entries.map(({ key }) => key) };
}

function stepsOf(path: string): Step[] {
  return [...path.matchAll(/\.(\w+)|\[(\d+)\]/g)].map(([, name, index]) => name ?? Number(index));
}

/** Values that start at an element run on into the next, as those of a uniform do. */
function partAt(type: Type, steps: readonly Step[], depth = 0): Part | undefined {
  const step = steps.at(depth);
  if (step === undefined) return { type, steps, first: 0 };
  if (typeof step === 'string') {
    const field = type.kind === 'struct' ? type.fields.find(({ name }) => name === step) : undefined;
    return field && partAt(field.type, steps, depth + 1);
  }
  if (type.kind !== 'array' || step >= type.length) return undefined;
  return depth === steps.length - 1
    ? { type, steps: steps.slice(0, -1), first: step }
    : partAt(type.element, steps, depth + 1);
}

function* leavesOf({ type, steps, first }: Part): Generator<Leaves> {
  if (type.kind === 'numeric') yield { type, steps, first, length: 1 };
  if (type.kind === 'struct')
    for (const field of type.fields) yield* leavesOf({ type: field.type, steps: [...steps, field.name], first: 0 });
  if (type.kind !== 'array') return;
  const { element, length } = type;
  if (element.kind === 'numeric') return yield { type: element, steps, first, length: length - first };
  for (let index = first; index < length; index++)
    yield* leavesOf({ type: element, steps: [...steps, index], first: 0 });
}

function spread(key: string, numbers: readonly number[], variable: Variable, part: Part): BufferValues[] {
  const declared = typeName(part.type);
  const misfit = (why: string): UniformMisfit =>
    new UniformMisfit(key, `"uniforms" gives "${key}" ${numbers.length} values, but it is ${declared}, ${why}.`);
  const all: BufferValues[] = [];
  let used = 0;
  for (const { type, steps, first, length } of leavesOf(part)) {
    if (used === numbers.length) break;
    const size = componentCount(type);
    const own = numbers.slice(used, used + size * length);
    if (own.length % size !== 0) throw misfit(`in which each ${type.name} takes ${size}`);
    used += own.length;
    all.push({ ...placeOf(variable, steps), first, values: Float64Array.from(fitted(key, own, type, declared)) });
  }
  if (used < numbers.length) throw misfit(`which has room for ${used} from there on`);
  return all;
}

/** GL names a block of an array with its index, and its members without. Of a member that is an array, it lists only element 0. */
function placeOf(variable: Variable, steps: readonly Step[]): Pick<BufferValues, 'block' | 'member' | 'element'> {
  const textOf = (some: readonly Step[]): string =>
    some.map((step) => (typeof step === 'string' ? `.${step}` : `[${step}]`)).join('');
  const block = blockNameOf(variable)!;
  const start = variable.block ? 0 : steps.findIndex((step) => typeof step === 'string');
  const [name, ...rest] = variable.block ? [variable.name, ...steps] : steps.slice(start);
  const element = typeof rest[0] === 'number' ? rest[0] : undefined;
  return {
    block: block + textOf(steps.slice(0, start)),
    member: `${variable.block ? '' : `${block}.`}${name}${textOf(element === undefined ? rest : rest.with(0, 0))}`,
    element: element ?? 0,
  };
}
