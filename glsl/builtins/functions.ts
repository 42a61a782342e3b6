import { isAvailable, type Dialect } from '../dialect.js';
import type { Direction } from '../tree.js';
import { keywordType, type Type } from '../types.js';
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
const FAMILIES: Readonly<Record<string, readonly string[]>> = {
  genF: ['float', ...vectors('')],
  genI: ['int', ...vectors('i')],
  genU: ['uint', ...vectors('u')],
  genB: ['bool', ...vectors('b')],
  vec: vectors(''),
  ivec: vectors('i'),
  uvec: vectors('u'),
  bvec: vectors('b'),
  square: ['mat2', 'mat3', 'mat4'],
  mat: MATRIX_SHAPES.map(({ columns, rows }) => `mat${columns}x${rows}`),
  transposed: MATRIX_SHAPES.map(({ columns, rows }) => `mat${rows}x${columns}`),
  column: MATRIX_SHAPES.map(({ rows }) => `vec${rows}`),
  row: MATRIX_SHAPES.map(({ columns }) => `vec${columns}`),
  ...Object.fromEntries(
    ['vec4', 'sampler2D', 'sampler3D', 'samplerCube', 'sampler2DArray'].map((name) => [
      `g${name}`,
      SAMPLER_KINDS.map((kind) => kind + name),
    ]),
  ),
};

const overloadsByDialect = new WeakMap<Dialect, Map<string, BuiltinFunction[]>>();

export function builtinFunctions(dialect: Dialect): ReadonlyMap<string, readonly BuiltinFunction[]> {
  if (!overloadsByDialect.has(dialect)) {
    const overloads = new Map<string, BuiltinFunction[]>();
    for (const group of FUNCTION_TABLE.filter((candidate) => isAvailable(candidate, dialect))) {
      for (const overload of group.signatures.flatMap((signature) => expandSignature(signature, group))) {
        overloads.set(overload.name, [...(overloads.get(overload.name) ?? []), overload]);
      }
    }
    overloadsByDialect.set(dialect, overloads);
  }
  return overloadsByDialect.get(dialect)!;
}

function expandSignature(signature: string, { extension, neighbours }: FunctionGroup): BuiltinFunction[] {
  const [, result, names, list] = /^(\w+) ([\w|]+)\((.*)\)$/.exec(signature)!;
  const parameters = list.split(', ');
  const directions = parameters.map((parameter): Direction => (parameter.startsWith('out ') ? 'out' : 'in'));
  const words = [result, ...parameters.map((parameter) => parameter.replace('out ', ''))];
  const count = Math.max(...words.map((word) => FAMILIES[word]?.length ?? 1));
  return Array.from({ length: count }, (_, member) => {
    const [returnType, ...parameterTypes] = words.map((word) => keywordType(FAMILIES[word]?.[member] ?? word, 300)!);
    return names.split('|').map((name) => ({ name, returnType, parameterTypes, directions, extension, neighbours }));
  }).flat();
}
