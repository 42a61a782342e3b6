import type { Shader } from '../../glsl/shader.js';
import type { Variable } from '../../glsl/tree.js';
import type { NumericType, SamplerType, Type } from '../../glsl/types.js';
import { range } from '../../glsl-instrument/build.js';

/** A uniform as GL lists it: a number, vector, matrix or sampler, or one array of those. */
export interface UniformEntry {
  /** A member of a named block goes by the block's name. */
  readonly name: string;
  /** As the shader's code writes it. */
  readonly path: string;
  readonly type: NumericType | SamplerType;
  readonly length: number;
  readonly isArray: boolean;
  /** Whether the user's text has its name, and not just our prelude. */
  readonly isMentioned: boolean;
  readonly hasInitializer: boolean;
  /** Of its declaration, such as an image's format. */
  readonly qualifiers: string;
}

export function uniformEntries(shaders: readonly Shader[]): UniformEntry[] {
  const entries = shaders.flatMap((shader) => {
    const words = new Set(shader.source.tokens.filter(({ span }) => !span.file.generated).map(({ text }) => text));
    const isMentioned = ({ name }: Variable): boolean =>
      words.has(name) ||
      (name === 'fromImage' && words.has('getFromColor')) ||
      (name === 'toImage' && words.has('getToColor'));
    return shader.variables
      .filter(({ storage, isBuiltin }) => storage === 'uniform' && !isBuiltin)
      .flatMap((variable) => {
        const block = variable.type.kind === 'array' ? variable.type.element : variable.type;
        const name = block.kind === 'struct' && block.declaredAs === 'block' ? block.name : variable.name;
        return flatten(variable.type, '').map(({ suffix, ...entry }) => ({
          ...entry,
          name: name + suffix,
          path: variable.name + suffix,
          isMentioned: isMentioned(variable),
          hasInitializer: variable.initializer !== undefined,
          qualifiers: variable.qualifiers?.join(' ') ?? '',
        }));
      });
  });
  const mentionedLast = entries.toSorted((a, b) => Number(a.isMentioned) - Number(b.isMentioned));
  return [...new Map(mentionedLast.map((entry) => [entry.name, entry])).values()];
}

function flatten(
  type: Type,
  suffix: string,
): (Pick<UniformEntry, 'type' | 'length' | 'isArray'> & { suffix: string })[] {
  switch (type.kind) {
    case 'numeric':
    case 'sampler':
      return [{ suffix, type, length: 1, isArray: false }];
    case 'struct':
      return type.fields.flatMap((field) => flatten(field.type, `${suffix}.${field.name}`));
    case 'array': {
      const { element, length } = type;
      if (element.kind === 'numeric' || element.kind === 'sampler')
        return [{ suffix, type: element, length, isArray: true }];
      return range(length).flatMap((index) => flatten(element, `${suffix}[${index}]`));
    }
    case 'void':
      return [];
  }
}
