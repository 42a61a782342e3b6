import { isAvailable, type Dialect } from '../dialect.js';
import type { Direction } from '../tree.js';
import type { Type } from '../types.js';
import type { Version } from '../versions.js';
import { keywordType } from './type-table.js';
import { FUNCTION_TABLE, type FunctionGroup } from './function-table.js';

export interface BuiltinFunction {
  readonly name: string;
  readonly returnType: Type;
  readonly parameterTypes: readonly Type[];
  readonly directions: readonly Direction[];
  readonly extension?: string;
  readonly neighbours?: FunctionGroup['neighbours'];
}

const vectors = (prefix: string): string[] => [2, 3, 4].map((size) => `${prefix}vec${size}`);
const MATRIX_SHAPES = [2, 3, 4].flatMap((columns) => [2, 3, 4].map((rows) => ({ columns, rows })));
const SAMPLER_KINDS = ['', 'i', 'u'];

/** All placeholders in one signature take the same position in their lists. */
const FLOAT_FAMILIES: Readonly<Record<string, readonly string[]>> = {
  vec: vectors(''),
  square: ['mat2', 'mat3', 'mat4'],
  mat: MATRIX_SHAPES.map(({ columns, rows }) => `mat${columns}x${rows}`.replace(/(\d)x\1/, '$1')),
  transposed: MATRIX_SHAPES.map(({ columns, rows }) => `mat${rows}x${columns}`.replace(/(\d)x\1/, '$1')),
  column: MATRIX_SHAPES.map(({ rows }) => `vec${rows}`),
  row: MATRIX_SHAPES.map(({ columns }) => `vec${columns}`),
};
const FAMILIES: Readonly<Record<string, readonly string[]>> = {
  ...FLOAT_FAMILIES,
  ...Object.fromEntries(
    Object.entries(FLOAT_FAMILIES).map(([name, members]) => [`d${name}`, members.map((member) => `d${member}`)]),
  ),
  genF: ['float', ...vectors('')],
  genD: ['double', ...vectors('d')],
  genI: ['int', ...vectors('i')],
  genU: ['uint', ...vectors('u')],
  genB: ['bool', ...vectors('b')],
  ivec: vectors('i'),
  uvec: vectors('u'),
  bvec: vectors('b'),
};

function membersOf(word: string): readonly string[] {
  return (
    FAMILIES[word] ?? (/^g(vec4|sampler|image)/.test(word) ? SAMPLER_KINDS.map((kind) => kind + word.slice(1)) : [word])
  );
}

const overloadsByDialect = new WeakMap<Dialect, Map<string, BuiltinFunction[]>>();

export function builtinFunctions(dialect: Dialect): ReadonlyMap<string, readonly BuiltinFunction[]> {
  if (!overloadsByDialect.has(dialect)) {
    const overloads = new Map<string, BuiltinFunction[]>();
    for (const group of FUNCTION_TABLE.filter((candidate) => isAvailable(candidate, dialect))) {
      for (const overload of group.signatures.flatMap((signature) =>
        expandSignature(signature, group, dialect.version),
      )) {
        const known = overloads.get(overload.name) ?? [];
        // A placeholder's scalar member repeats other signatures.
        const isNew = !known.some(
          ({ parameterTypes: types }) =>
            types.length === overload.parameterTypes.length &&
            types.every((type, at) => type === overload.parameterTypes[at]),
        );
        if (isNew) overloads.set(overload.name, [...known, overload]);
      }
    }
    overloadsByDialect.set(dialect, overloads);
  }
  return overloadsByDialect.get(dialect)!;
}

function expandSignature(
  signature: string,
  { extension, neighbours }: FunctionGroup,
  version: Version,
): BuiltinFunction[] {
  const [, result, names, list] = /^(\w+) ([\w|]+)\((.*)\)$/.exec(signature)!;
  const parameters = list ? list.split(', ').map((parameter) => ['in', ...parameter.split(' ')].slice(-2)) : [];
  const directions = parameters.map(([direction]) => direction as Direction);
  const families = [result, ...parameters.map(([, word]) => word)].map(membersOf);
  return Array.from({ length: Math.max(...families.map(({ length }) => length)) }, (_, member) => {
    const types = families.map((members) => keywordType(members[member] ?? members[0], version));
    if (!types.every((type) => type !== undefined)) return [];
    const [returnType, ...parameterTypes] = types;
    return names.split('|').map((name) => ({ name, returnType, parameterTypes, directions, extension, neighbours }));
  }).flat();
}

/** Whether a built-in changes an image, a counter or a variable that other invocations see. */
export function isAtomic({ name }: BuiltinFunction): boolean {
  return /^(atomic|imageAtomic)(?!Counter$)/.test(name);
}

export function isEmission({ name }: BuiltinFunction): boolean {
  return /^Emit(Stream)?Vertex$/.test(name);
}
