import { isAvailable, isInVersion, type Dialect } from '../dialect.js';
import { INPUT_CORNERS, inputPrimitiveOf, lengthByUse, localSizeOf, type Layout } from '../layout.js';
import type { Directive, Preprocessed } from '../preprocessor/preprocess.js';
import type { Expression, Storage, Variable } from '../tree.js';
import { arrayOf, INT, numeric, type Field, type Precision, type StructType, type Type } from '../types.js';
import { ES_100, LATEST } from '../versions.js';
import { keywordType } from './type-table.js';
import { LIMIT_VERSIONS, PER_VERTEX, STRUCT_TABLE, VARIABLE_TABLE } from './variable-table.js';

/** Every driver has room for so many. */
const USUAL_LENGTH = 8;
const MOST_PATCH_VERTICES = 32;

export function enablesExtension(directives: readonly Directive[], extension: string): boolean {
  // The same extension often has an ARB name and an EXT one.
  const names = [extension, extension.replace('_EXT_', '_ARB_')];
  return directives.some(
    ({ text }) => text.startsWith('#extension') && names.some((name) => new RegExp(`\\b${name}\\b`).test(text)),
  );
}

/** How many elements an input or output has that holds something for each vertex. */
export function perVertexLength({ stage, features }: Dialect, storage: Storage, layout: Layout): number | undefined {
  if (stage === 'tessControl' && storage === 'output') return layout.out.get('vertices') ?? 1;
  if (storage !== 'input') return undefined;
  if (stage === 'geometry') return INPUT_CORNERS[inputPrimitiveOf(layout) ?? 'triangles_adjacency'];
  return stage.startsWith('tess') ? (features.constants.gl_MaxPatchVertices ?? MOST_PATCH_VERTICES) : undefined;
}

export function builtinVariables(dialect: Dialect, { directives, tokens }: Preprocessed, layout: Layout): Variable[] {
  const { version, stage, features } = dialect;
  const { constants } = features;
  const drawBuffers =
    version !== ES_100 || enablesExtension(directives, 'GL_EXT_draw_buffers') ? (constants.gl_MaxDrawBuffers ?? 1) : 1;
  const words = new Set(version.profile === 'es' ? [] : tokens.map(({ text }) => text));
  const structs = new Map<string, StructType>();
  const typeOf = (name: string): Type => {
    const isPerVertex = name === 'gl_PerVertex';
    if (!isPerVertex && !(name in STRUCT_TABLE)) return keywordType(name, LATEST)!;
    // A shader may declare the block again with only the members that it uses.
    const isWanted = ({ name: member }: Field): boolean =>
      member === 'gl_Position' || tokens.some(({ text }) => text === member);
    const fieldsOf = (): Field[] =>
      isPerVertex
        ? PER_VERTEX.filter((group) => isInVersion(group, version))
            .flatMap(({ declarations }) => parse(declarations, 'input'))
            .filter(isWanted)
        : parse(STRUCT_TABLE[name], 'uniform');
    if (!structs.has(name))
      structs.set(name, { kind: 'struct', name, fields: fieldsOf(), declaredAs: isPerVertex ? 'block' : 'builtin' });
    return structs.get(name)!;
  };
  const lengthOf = (written: string, name: string, storage: Storage): number => {
    if (written === '?') return (words.has(name) && lengthByUse(name, tokens)) || USUAL_LENGTH;
    return written === '*' ? (perVertexLength(dialect, storage, layout) ?? drawBuffers) : Number(written);
  };
  const parse = (declarations: string, storage: Storage): Field[] =>
    declarations.split(';').flatMap((declaration) => {
      const [, precision = 'highp', element, names] = /^\s*(?:(mediump) )?(\w+) (.*)/s.exec(declaration)!;
      return names
        .trim()
        .split(/\s+/)
        .map((declarator) => {
          const [name, ...lengths] = declarator.split(/\]?\[|\]/).filter(Boolean);
          const type = lengths.reduceRight<Type>(
            (inner, length) => arrayOf(inner, lengthOf(length, name, storage)),
            typeOf(element),
          );
          return {
            name,
            type,
            precision: element === 'bool' || element.startsWith('gl_') ? undefined : (precision as Precision),
          };
        });
    });

  const builtin = { kind: 'variable', isBuiltin: true } as const;
  const variables = VARIABLE_TABLE.filter((group) =>
    group.needsDirective
      ? enablesExtension(directives, group.extension!) && isAvailable({ ...group, extension: undefined }, dialect)
      : isAvailable(group, dialect),
  ).flatMap(({ declarations, storage }) =>
    parse(declarations, storage).map((field): Variable => ({
      ...builtin,
      ...field,
      storage,
      ...(stage === 'tessControl' && storage === 'output' && { isMemory: true }),
    })),
  );
  const literal = (value: number): Expression => ({ kind: 'literal', type: INT, text: String(value) });
  const constant = (name: string, initializer: Expression): Variable => ({
    ...builtin,
    name,
    type: initializer.type,
    storage: 'global',
    precision: 'mediump',
    isConst: true,
    initializer,
  });
  const limits = Object.entries(constants)
    .filter(([name]) => isAvailable(LIMIT_VERSIONS[name] ?? {}, dialect))
    .map(([name, value]) => constant(name, literal(value)));
  const groupSize = constant('gl_WorkGroupSize', {
    kind: 'construct',
    type: numeric('uint', 3),
    args: localSizeOf(layout).map(literal),
  });
  return [
    ...new Map(
      [...variables, ...limits, ...(stage === 'compute' ? [groupSize] : [])].map((one) => [one.name, one]),
    ).values(),
  ];
}
