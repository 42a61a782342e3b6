/** The functions that read textures. A signature whose sampler type a version lacks is not in that version. */
import type { FunctionGroup } from './function-table.js';

const withParameters = (signatures: readonly string[], extra: string): string[] =>
  signatures.map((signature) => signature.replace(')', `, ${extra})`));

const suffixed = (signatures: readonly string[], suffix: string): string[] =>
  signatures.map((signature) => signature.replace('(', `${suffix}(`));

const vector = (prefix: string, size: number): string => (size > 1 ? `${prefix}vec${size}` : prefix ? 'int' : 'float');

/** Look-ups, by the number of components that their offsets and gradients have. */
type BySize = Readonly<Record<number, readonly string[]>>;

const each = (lookups: BySize, change: (signatures: readonly string[], size: number) => string[]): BySize =>
  Object.fromEntries(Object.entries(lookups).map(([size, signatures]) => [size, change(signatures, Number(size))]));
const all = (lookups: BySize): string[] => Object.values(lookups).flat();
const andOffsets = (lookups: BySize): string[] =>
  all(
    each(lookups, (signatures, size) => [
      ...signatures,
      ...suffixed(withParameters(signatures, vector('i', size)), 'Offset'),
    ]),
  );
const lod = (lookups: BySize): BySize =>
  each(lookups, (signatures) => suffixed(withParameters(signatures, 'float'), 'Lod'));
const grad = (lookups: BySize): BySize =>
  each(lookups, (signatures, size) =>
    suffixed(withParameters(signatures, `${vector('', size)}, ${vector('', size)}`), 'Grad'),
  );

const ES1: BySize = {
  2: ['vec4 texture2D(sampler2D, vec2)', 'vec4 texture2DProj(sampler2D, vec3)', 'vec4 texture2DProj(sampler2D, vec4)'],
  3: ['vec4 textureCube(samplerCube, vec3)'],
};
const OLD_DESKTOP: BySize = {
  1: [
    'vec4 texture1D(sampler1D, float)',
    'vec4 texture1DProj(sampler1D, vec2)',
    'vec4 texture1DProj(sampler1D, vec4)',
  ].concat(
    'vec4 shadow1D(sampler1DShadow, vec3)',
    'vec4 shadow1DProj(sampler1DShadow, vec4)',
    'vec4 texture1DArray(sampler1DArray, vec2)',
  ),
  2: [
    'vec4 shadow2D(sampler2DShadow, vec3)',
    'vec4 shadow2DProj(sampler2DShadow, vec4)',
    'vec4 texture2DArray(sampler2DArray, vec3)',
  ],
  3: ['vec4 texture3D(sampler3D, vec3)', 'vec4 texture3DProj(sampler3D, vec4)'],
};
const OLD_RECTANGLES = [
  'vec4 texture2DRect(sampler2DRect, vec2)',
  'vec4 texture2DRectProj(sampler2DRect, vec3)',
  'vec4 shadow2DRect(sampler2DRectShadow, vec3)',
];
const SHADER4: BySize = each({ ...OLD_DESKTOP, 2: [...ES1[2], ...OLD_DESKTOP[2]] }, (signatures) =>
  signatures.map((signature) => signature.replace(/^vec4 (texture\w+)\(/, 'gvec4 $1(g')),
);

const MIPMAPPED: BySize = {
  1: [
    'gvec4 texture(gsampler1D, float)',
    'gvec4 texture(gsampler1DArray, vec2)',
    'float texture(sampler1DShadow, vec3)',
  ].concat(
    'float texture(sampler1DArrayShadow, vec3)',
    'gvec4 textureProj(gsampler1D, vec2)',
    'gvec4 textureProj(gsampler1D, vec4)',
    'float textureProj(sampler1DShadow, vec4)',
  ),
  2: [
    'gvec4 texture(gsampler2D, vec2)',
    'gvec4 texture(gsampler2DArray, vec3)',
    'float texture(sampler2DShadow, vec3)',
  ].concat(
    'gvec4 textureProj(gsampler2D, vec3)',
    'gvec4 textureProj(gsampler2D, vec4)',
    'float textureProj(sampler2DShadow, vec4)',
  ),
  3: ['gvec4 texture(gsampler3D, vec3)', 'gvec4 textureProj(gsampler3D, vec4)'],
};
const RECTANGLES: BySize = {
  2: [
    'gvec4 texture(gsampler2DRect, vec2)',
    'float texture(sampler2DRectShadow, vec3)',
    'gvec4 textureProj(gsampler2DRect, vec3)',
  ].concat('gvec4 textureProj(gsampler2DRect, vec4)', 'float textureProj(sampler2DRectShadow, vec4)'),
};
const CUBES: BySize = { 3: ['gvec4 texture(gsamplerCube, vec3)', 'gvec4 texture(gsamplerCubeArray, vec4)'] };
const CUBE_SHADOW: BySize = { 3: ['float texture(samplerCubeShadow, vec4)'] };
const ARRAY_SHADOW: BySize = { 2: ['float texture(sampler2DArrayShadow, vec4)'] };
const BIASED = [...andOffsets(MIPMAPPED), ...all(CUBES), ...all(CUBE_SHADOW)];
const UNBIASED = [...all(ARRAY_SHADOW), 'float texture(samplerCubeArrayShadow, vec4, float)'];

const GATHERS = ['2D, vec2', '2DArray, vec3', '2DRect, vec2'].map((rest) => `gvec4 textureGather(gsampler${rest})`);
const SHADOW_GATHERS = ['2DShadow, vec2', '2DArrayShadow, vec3'].map(
  (rest) => `vec4 textureGather(sampler${rest}, float)`,
);
const COLOR_GATHERS = [
  ...andOffsets({ 2: GATHERS }),
  'gvec4 textureGather(gsamplerCube, vec3)',
  'gvec4 textureGather(gsamplerCubeArray, vec4)',
];

/** With the number of components of its size, and of a texel's place. */
const SHAPES: readonly [string, number, number][] = [
  ['1D', 1, 1],
  ['2D', 2, 2],
  ['3D', 3, 3],
  ['Cube', 2, 3],
  ['1DArray', 2, 2],
  ['2DArray', 3, 3],
  ['CubeArray', 3, 3],
  ['2DRect', 2, 2],
  ['Buffer', 1, 1],
  ['2DMS', 2, 2],
  ['2DMSArray', 3, 3],
];
const hasLevels = (shape: string): boolean => !/Rect|Buffer|MS/.test(shape);
const samplersOf = (shape: string): string[] => [`gsampler${shape}`, `sampler${shape}Shadow`];
const ATOMIC_OPERATIONS = 'Add Min Max And Or Xor Exchange'.split(' ');

function imageFunctions([shape, size, place]: (typeof SHAPES)[number]): string[] {
  const at = `${shape}, ${vector('i', place)}${shape.includes('MS') ? ', int' : ''}`;
  return [
    `${vector('i', size)} imageSize(gimage${shape})`,
    `gvec4 imageLoad(gimage${at})`,
    `void imageStore(gimage${at}, gvec4)`,
    `float imageAtomicExchange(image${at}, float)`,
    ...['int', 'uint'].flatMap((type) => [
      `${type} ${ATOMIC_OPERATIONS.map((name) => `imageAtomic${name}`).join('|')}(${type[0]}image${at}, ${type})`,
      `${type} imageAtomicCompSwap(${type[0]}image${at}, ${type}, ${type})`,
    ]),
  ];
}

const FRAGMENT = { stages: ['fragment'], neighbours: 'level-of-detail' } as const;
const OTHERS = { stages: ['vertex', 'tessControl', 'tessEvaluation', 'geometry', 'compute'] } as const;

export const LOOKUP_TABLE: readonly FunctionGroup[] = [
  { isLegacy: true, ...OTHERS, signatures: [...all(ES1), ...all(lod(ES1))] },
  { isLegacy: true, ...FRAGMENT, signatures: [...all(ES1), ...withParameters(all(ES1), 'float')] },
  {
    isLegacy: true,
    profile: 'es',
    stages: ['fragment'],
    extension: 'GL_EXT_shader_texture_lod',
    signatures: suffixed([...all(lod(ES1)), ...all(grad(ES1))], 'EXT'),
  },
  { feature: 'desktop', ...OTHERS, signatures: all(OLD_DESKTOP) },
  { feature: 'desktop', ...FRAGMENT, signatures: [...all(OLD_DESKTOP), ...withParameters(all(OLD_DESKTOP), 'float')] },
  { feature: 'desktop', signatures: [...all(lod(OLD_DESKTOP)), ...OLD_RECTANGLES] },
  { feature: 'desktop', stages: ['fragment'], signatures: all(lod(ES1)) },
  {
    feature: 'desktop',
    extension: 'GL_EXT_gpu_shader4',
    signatures: [
      ...[SHADER4, lod(SHADER4), grad(SHADER4)].flatMap(andOffsets),
      ...SHAPES.filter(([shape]) => !/MS|CubeArray/.test(shape)).flatMap(([shape, size, place]) => [
        `${vector('i', size)} textureSize${shape}(gsampler${shape}${hasLevels(shape) ? ', int' : ''})`,
        `gvec4 texelFetch${shape}(gsampler${shape}, ${vector('i', place)}${hasLevels(shape) ? ', int' : ''})`,
      ]),
    ],
  },
  { feature: 'inAndOut', ...OTHERS, signatures: [...BIASED, ...UNBIASED] },
  { feature: 'inAndOut', ...FRAGMENT, signatures: [...BIASED, ...UNBIASED, ...withParameters(BIASED, 'float')] },
  {
    feature: 'inAndOut',
    signatures: [
      ...SHAPES.flatMap(([shape, size]) =>
        samplersOf(shape).map(
          (sampler) => `${vector('i', size)} textureSize(${sampler}${hasLevels(shape) ? ', int' : ''})`,
        ),
      ),
      ...andOffsets({
        1: ['gvec4 texelFetch(gsampler1D, int, int)', 'gvec4 texelFetch(gsampler1DArray, ivec2, int)'],
        2: [
          'gvec4 texelFetch(gsampler2D, ivec2, int)',
          'gvec4 texelFetch(gsampler2DArray, ivec3, int)',
          'gvec4 texelFetch(gsampler2DRect, ivec2)',
        ],
        3: ['gvec4 texelFetch(gsampler3D, ivec3, int)'],
      }),
      ...['Buffer, int', '2DMS, ivec2, int', '2DMSArray, ivec3, int'].map(
        (rest) => `gvec4 texelFetch(gsampler${rest})`,
      ),
      ...[lod(MIPMAPPED), grad(MIPMAPPED), grad(ARRAY_SHADOW), RECTANGLES, grad(RECTANGLES)].flatMap(andOffsets),
      ...[lod(CUBES), grad(CUBES), grad(CUBE_SHADOW)].flatMap(all),
    ],
  },
  {
    feature: 'bitFields',
    signatures: [
      ...COLOR_GATHERS,
      ...withParameters(COLOR_GATHERS, 'int'),
      ...andOffsets({ 2: SHADOW_GATHERS }),
      'vec4 textureGather(samplerCubeShadow, vec3, float)',
    ],
  },
  {
    feature: 'textureQueries',
    signatures: SHAPES.filter(([shape]) => hasLevels(shape)).flatMap(([shape]) =>
      samplersOf(shape).map((sampler) => `int textureQueryLevels(${sampler})`),
    ),
  },
  {
    feature: 'textureQueries',
    stages: ['fragment'],
    neighbours: 'derivative',
    signatures: SHAPES.filter(([shape]) => hasLevels(shape)).flatMap(([shape]) =>
      samplersOf(shape).map((sampler) => `vec2 textureQueryLod(${sampler}, ${vector('', Number(shape[0]) || 3)})`),
    ),
  },
  {
    feature: 'fineDerivatives',
    signatures: ['2DMS', '2DMSArray'].flatMap((shape) => [
      `int textureSamples(gsampler${shape})`,
      `int imageSamples(gimage${shape})`,
    ]),
  },
  { feature: 'images', signatures: SHAPES.flatMap(imageFunctions) },
  {
    feature: 'buffers',
    signatures: ['int', 'uint'].flatMap((type) => [
      `${type} ${ATOMIC_OPERATIONS.map((name) => `atomic${name}`).join('|')}(inout ${type}, ${type})`,
      `${type} atomicCompSwap(inout ${type}, ${type}, ${type})`,
    ]),
  },
];
