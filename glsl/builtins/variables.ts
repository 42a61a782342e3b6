import { isAvailable, type Availability, type Dialect } from '../dialect.js';
import type { Directive } from '../preprocessor/preprocess.js';
import type { Storage, Variable } from '../tree.js';
import { arrayOf, BOOL, FLOAT, INT, numeric, type Precision, type StructType, type Type } from '../types.js';

type Row = [name: string, type: Type, storage: Storage, precision: Precision | undefined, where: Availability];

const VEC4 = numeric('float', 4);

const DEPTH_RANGE: StructType = {
  kind: 'struct',
  name: 'gl_DepthRangeParameters',
  declaredAs: 'builtin',
  fields: ['near', 'far', 'diff'].map((name) => ({ name, type: FLOAT, precision: 'highp' })),
};

/** A WebGL 2 driver runs both versions, and gives the limits of both. */
const LIMIT_VERSIONS: Readonly<Record<string, Availability>> = {
  gl_MaxVaryingVectors: { version: 100 },
  gl_MaxVertexOutputVectors: { version: 300 },
  gl_MaxFragmentInputVectors: { version: 300 },
  gl_MinProgramTexelOffset: { version: 300 },
  gl_MaxProgramTexelOffset: { version: 300 },
};

/** What these extensions add to a vertex shader is there only once a directive asks for it. */
const DRAW_PARAMETERS = [
  ['gl_DrawID', 'GL_ANGLE_multi_draw'],
  ['gl_BaseVertex', 'GL_ANGLE_base_vertex_base_instance'],
  ['gl_BaseInstance', 'GL_ANGLE_base_vertex_base_instance'],
];

function variableTable(drawBuffers: number): Row[] {
  return [
    ['gl_DepthRange', DEPTH_RANGE, 'uniform', undefined, {}],
    ['gl_VertexID', INT, 'input', 'highp', { stage: 'vertex', version: 300 }],
    ['gl_InstanceID', INT, 'input', 'highp', { stage: 'vertex', version: 300 }],
    ['gl_Position', VEC4, 'output', 'highp', { stage: 'vertex' }],
    ['gl_PointSize', FLOAT, 'output', 'highp', { stage: 'vertex' }],
    ['gl_FragCoord', VEC4, 'input', 'highp', { stage: 'fragment' }],
    ['gl_FrontFacing', BOOL, 'input', undefined, { stage: 'fragment' }],
    ['gl_PointCoord', numeric('float', 2), 'input', 'mediump', { stage: 'fragment' }],
    ['gl_FragColor', VEC4, 'output', 'mediump', { stage: 'fragment', version: 100 }],
    ['gl_FragData', arrayOf(VEC4, drawBuffers), 'output', 'mediump', { stage: 'fragment', version: 100 }],
    ['gl_FragDepthEXT', FLOAT, 'output', 'highp', { stage: 'fragment', version: 100, extension: 'GL_EXT_frag_depth' }],
    ['gl_FragDepth', FLOAT, 'output', 'highp', { stage: 'fragment', version: 300 }],
  ];
}

export function enablesExtension(directives: readonly Directive[], extension: string): boolean {
  return directives.some(({ text }) => text.startsWith('#extension') && text.includes(extension));
}

export function builtinVariables(dialect: Dialect, directives: readonly Directive[]): Variable[] {
  const { constants } = dialect.features;
  const drawBuffers = enablesExtension(directives, 'GL_EXT_draw_buffers') ? (constants.gl_MaxDrawBuffers ?? 1) : 1;
  const builtin = { kind: 'variable', isBuiltin: true } as const;
  const drawParameters = DRAW_PARAMETERS.filter(([, extension]) => enablesExtension(directives, extension)).map(
    ([name]): Row => [name, INT, 'input', 'highp', { stage: 'vertex' }],
  );
  const variables = [...variableTable(drawBuffers), ...drawParameters]
    .filter(([, , , , where]) => isAvailable(where, dialect))
    .map(([name, type, storage, precision]): Variable => ({ ...builtin, name, type, storage, precision }));
  const limits = Object.entries(constants)
    .filter(([name]) => isAvailable(LIMIT_VERSIONS[name] ?? {}, dialect))
    .map(([name, value]): Variable => {
      const initializer = { kind: 'literal', type: INT, text: String(value) } as const;
      return { ...builtin, name, type: INT, storage: 'global', precision: 'mediump', isConst: true, initializer };
    });
  return [...variables, ...limits];
}
