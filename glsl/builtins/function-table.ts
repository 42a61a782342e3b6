import type { Availability } from '../dialect.js';

export interface FunctionGroup extends Availability {
  /** Why it reads the neighbouring fragments, if it does. */
  readonly neighbours?: 'derivative' | 'level-of-detail';
  /** `returnType name|name(parameter, out parameter)`, with the placeholders listed in functions.ts. */
  readonly signatures: readonly string[];
}

const withParameters = (signatures: readonly string[], extra: string): string[] =>
  signatures.map((signature) => signature.replace(')', `, ${extra})`));

const suffixed = (signatures: readonly string[], suffix: string): string[] =>
  signatures.map((signature) => signature.replace('(', `${suffix}(`));

const ES1_LOOKUPS = [
  'vec4 texture2D(sampler2D, vec2)',
  'vec4 texture2DProj(sampler2D, vec3)',
  'vec4 texture2DProj(sampler2D, vec4)',
  'vec4 textureCube(samplerCube, vec3)',
];

/** Look-ups whose offsets and gradients have two components, and those where they have three. */
const PLANAR_LOOKUPS = [
  'gvec4 texture(gsampler2D, vec2)',
  'gvec4 texture(gsampler2DArray, vec3)',
  'float texture(sampler2DShadow, vec3)',
  'gvec4 textureProj(gsampler2D, vec3)',
  'gvec4 textureProj(gsampler2D, vec4)',
  'float textureProj(sampler2DShadow, vec4)',
];
const VOLUME_LOOKUPS = ['gvec4 texture(gsampler3D, vec3)', 'gvec4 textureProj(gsampler3D, vec4)'];
const CUBE_LOOKUP = 'gvec4 texture(gsamplerCube, vec3)';
const CUBE_SHADOW_LOOKUP = 'float texture(samplerCubeShadow, vec4)';
const ARRAY_SHADOW_LOOKUP = 'float texture(sampler2DArrayShadow, vec4)';

const withOffsets = (planar: readonly string[], volume: readonly string[]): string[] => [
  ...planar,
  ...volume,
  ...suffixed([...withParameters(planar, 'ivec2'), ...withParameters(volume, 'ivec3')], 'Offset'),
];
const lod = (signatures: readonly string[]): string[] => suffixed(withParameters(signatures, 'float'), 'Lod');
const grad = (signatures: readonly string[], type: string): string[] =>
  suffixed(withParameters(signatures, `${type}, ${type}`), 'Grad');

const ES3_LOOKUPS = [...withOffsets(PLANAR_LOOKUPS, VOLUME_LOOKUPS), CUBE_LOOKUP, CUBE_SHADOW_LOOKUP];
const DERIVATIVES = ['genF dFdx|dFdy|fwidth(genF)'];
const COMPARISONS = 'lessThan|lessThanEqual|greaterThan|greaterThanEqual|equal|notEqual';

export const FUNCTION_TABLE: readonly FunctionGroup[] = [
  {
    signatures: [
      'genF radians|degrees|sin|cos|tan|asin|acos|atan|exp|log|exp2|log2|sqrt|inversesqrt(genF)',
      'genF abs|sign|floor|ceil|fract|normalize(genF)',
      'genF atan|pow|mod|min|max|step|reflect(genF, genF)',
      'genF mod|min|max(genF, float)',
      'genF step(float, genF)',
      'genF clamp|mix|smoothstep|faceforward(genF, genF, genF)',
      'genF clamp(genF, float, float)',
      'genF mix|refract(genF, genF, float)',
      'genF smoothstep(float, float, genF)',
      'float length(genF)',
      'float distance|dot(genF, genF)',
      'vec3 cross(vec3, vec3)',
      `bvec ${COMPARISONS}(vec, vec)`,
      `bvec ${COMPARISONS}(ivec, ivec)`,
      'bvec equal|notEqual(bvec, bvec)',
      'bool any|all(bvec)',
      'bvec not(bvec)',
    ],
  },
  { version: 100, signatures: ['square matrixCompMult(square, square)'] },
  { version: 100, stage: 'vertex', signatures: [...ES1_LOOKUPS, ...lod(ES1_LOOKUPS)] },
  {
    version: 100,
    stage: 'fragment',
    neighbours: 'level-of-detail',
    signatures: [...ES1_LOOKUPS, ...withParameters(ES1_LOOKUPS, 'float')],
  },
  {
    version: 100,
    stage: 'fragment',
    extension: 'GL_OES_standard_derivatives',
    neighbours: 'derivative',
    signatures: DERIVATIVES,
  },
  {
    version: 100,
    stage: 'fragment',
    extension: 'GL_EXT_shader_texture_lod',
    signatures: suffixed(
      [...lod(ES1_LOOKUPS), ...grad(ES1_LOOKUPS.slice(0, 3), 'vec2'), ...grad(ES1_LOOKUPS.slice(3), 'vec3')],
      'EXT',
    ),
  },
  {
    version: 300,
    signatures: [
      'genF sinh|cosh|tanh|asinh|acosh|atanh|trunc|round|roundEven(genF)',
      'genI abs|sign(genI)',
      'genF modf(genF, out genF)',
      'genI min|max(genI, genI)',
      'genI min|max(genI, int)',
      'genU min|max(genU, genU)',
      'genU min|max(genU, uint)',
      'genI clamp(genI, genI, genI)',
      'genI clamp(genI, int, int)',
      'genU clamp(genU, genU, genU)',
      'genU clamp(genU, uint, uint)',
      'genF mix(genF, genF, genB)',
      'genB isnan|isinf(genF)',
      'genI floatBitsToInt(genF)',
      'genU floatBitsToUint(genF)',
      'genF intBitsToFloat(genI)',
      'genF uintBitsToFloat(genU)',
      'uint packSnorm2x16|packUnorm2x16|packHalf2x16(vec2)',
      'vec2 unpackSnorm2x16|unpackUnorm2x16|unpackHalf2x16(uint)',
      'mat matrixCompMult(mat, mat)',
      'mat outerProduct(column, row)',
      'transposed transpose(mat)',
      'float determinant(square)',
      'square inverse(square)',
      `bvec ${COMPARISONS}(uvec, uvec)`,
      ...['gsampler2D', 'gsamplerCube', 'sampler2DShadow', 'samplerCubeShadow'].map(
        (sampler) => `ivec2 textureSize(${sampler}, int)`,
      ),
      ...['gsampler3D', 'gsampler2DArray', 'sampler2DArrayShadow'].map(
        (sampler) => `ivec3 textureSize(${sampler}, int)`,
      ),
      ...withOffsets(
        ['gvec4 texelFetch(gsampler2D, ivec2, int)', 'gvec4 texelFetch(gsampler2DArray, ivec3, int)'],
        ['gvec4 texelFetch(gsampler3D, ivec3, int)'],
      ),
      ...withOffsets(lod(PLANAR_LOOKUPS), lod(VOLUME_LOOKUPS)),
      ...withOffsets(grad([...PLANAR_LOOKUPS, ARRAY_SHADOW_LOOKUP], 'vec2'), grad(VOLUME_LOOKUPS, 'vec3')),
      ...lod([CUBE_LOOKUP]),
      ...grad([CUBE_LOOKUP, CUBE_SHADOW_LOOKUP], 'vec3'),
    ],
  },
  { version: 300, stage: 'vertex', signatures: [...ES3_LOOKUPS, ARRAY_SHADOW_LOOKUP] },
  {
    version: 300,
    stage: 'fragment',
    neighbours: 'level-of-detail',
    signatures: [...ES3_LOOKUPS, ARRAY_SHADOW_LOOKUP, ...withParameters(ES3_LOOKUPS, 'float')],
  },
  { version: 300, stage: 'fragment', neighbours: 'derivative', signatures: DERIVATIVES },
];
