import type { Availability } from '../dialect.js';
import { LOOKUP_TABLE } from './lookup-table.js';

export interface FunctionGroup extends Availability {
  /** Why it reads the neighbouring fragments, if it does. */
  readonly neighbours?: 'derivative' | 'level-of-detail';
  /** `returnType name|name(parameter, out parameter)`, with the placeholders listed in functions.ts. */
  readonly signatures: readonly string[];
}

const DERIVATIVES = { stages: ['fragment'], neighbours: 'derivative' } as const;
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
      'mat matrixCompMult(mat, mat)',
    ],
  },
  {
    isLegacy: true,
    profile: 'es',
    extension: 'GL_OES_standard_derivatives',
    ...DERIVATIVES,
    signatures: ['genF dFdx|dFdy|fwidth(genF)'],
  },
  { feature: 'derivatives', ...DERIVATIVES, signatures: ['genF dFdx|dFdy|fwidth(genF)'] },
  {
    feature: 'fineDerivatives',
    ...DERIVATIVES,
    signatures: ['genF dFdxFine|dFdyFine|fwidthFine|dFdxCoarse|dFdyCoarse|fwidthCoarse(genF)'],
  },
  {
    feature: 'desktop',
    signatures: ['float noise1(genF)', 'vec2 noise2(genF)', 'vec3 noise3(genF)', 'vec4 noise4(genF)'],
  },
  { profile: 'compatibility', stages: ['vertex'], signatures: ['vec4 ftransform()'] },
  { feature: 'desktop', extension: 'GL_EXT_gpu_shader4', signatures: ['genF truncate|round(genF)'] },
  { feature: 'arrayValues', signatures: ['mat outerProduct(column, row)', 'transposed transpose(mat)'] },
  { feature: 'inverse', signatures: ['float determinant(square)', 'square inverse(square)'] },
  {
    feature: 'integers',
    signatures: [
      'genI abs|sign(genI)',
      ...[
        ['genI', 'int'],
        ['genU', 'uint'],
      ].flatMap(([gen, scalar]) => [
        `${gen} min|max(${gen}, ${gen})`,
        `${gen} min|max(${gen}, ${scalar})`,
        `${gen} clamp(${gen}, ${gen}, ${gen})`,
        `${gen} clamp(${gen}, ${scalar}, ${scalar})`,
      ]),
      `bvec ${COMPARISONS}(uvec, uvec)`,
    ],
  },
  {
    feature: 'inAndOut',
    signatures: [
      'genF sinh|cosh|tanh|asinh|acosh|atanh|trunc|round|roundEven(genF)',
      'genF modf(genF, out genF)',
      'genF mix(genF, genF, genB)',
      'genB isnan|isinf(genF)',
    ],
  },
  {
    feature: 'bitCasts',
    signatures: [
      'genI floatBitsToInt(genF)',
      'genU floatBitsToUint(genF)',
      'genF intBitsToFloat(genI)',
      'genF uintBitsToFloat(genU)',
      'uint packSnorm2x16|packUnorm2x16|packHalf2x16(vec2)',
      'vec2 unpackSnorm2x16|unpackUnorm2x16|unpackHalf2x16(uint)',
    ],
  },
  {
    feature: 'bitFields',
    signatures: [
      'genF fma(genF, genF, genF)',
      'genF frexp(genF, out genI)',
      'genF ldexp(genF, genI)',
      'uint packUnorm4x8|packSnorm4x8(vec4)',
      'vec4 unpackUnorm4x8|unpackSnorm4x8(uint)',
      'genU uaddCarry|usubBorrow(genU, genU, out genU)',
      'void umulExtended(genU, genU, out genU, out genU)',
      'void imulExtended(genI, genI, out genI, out genI)',
      ...['genI', 'genU'].flatMap((gen) => [
        `${gen} bitfieldExtract(${gen}, int, int)`,
        `${gen} bitfieldInsert(${gen}, ${gen}, int, int)`,
        `${gen} bitfieldReverse(${gen})`,
        `genI bitCount|findLSB|findMSB(${gen})`,
      ]),
    ],
  },
  { feature: 'moreSelection', signatures: ['genI', 'genU', 'genB'].map((gen) => `${gen} mix(${gen}, ${gen}, genB)`) },
  {
    feature: 'sampleShading',
    stages: ['fragment'],
    signatures: [
      'genF interpolateAtCentroid(genF)',
      'genF interpolateAtSample(genF, int)',
      'genF interpolateAtOffset(genF, vec2)',
    ],
  },
  {
    feature: 'doubles',
    signatures: [
      'genD sqrt|inversesqrt|abs|sign|floor|ceil|trunc|round|roundEven|fract|normalize(genD)',
      'genD mod|min|max|step|reflect(genD, genD)',
      'genD mod|min|max(genD, double)',
      'genD step(double, genD)',
      'genD clamp|mix|smoothstep|faceforward|fma(genD, genD, genD)',
      'genD clamp(genD, double, double)',
      'genD mix|refract(genD, genD, double)',
      'genD mix(genD, genD, genB)',
      'genD smoothstep(double, double, genD)',
      'genD modf(genD, out genD)',
      'genD frexp(genD, out genI)',
      'genD ldexp(genD, genI)',
      'genB isnan|isinf(genD)',
      'double length(genD)',
      'double distance|dot(genD, genD)',
      'dvec3 cross(dvec3, dvec3)',
      `bvec ${COMPARISONS}(dvec, dvec)`,
      'double packDouble2x32(uvec2)',
      'uvec2 unpackDouble2x32(double)',
      'dmat matrixCompMult(dmat, dmat)',
      'dmat outerProduct(dcolumn, drow)',
      'dtransposed transpose(dmat)',
      'double determinant(dsquare)',
      'dsquare inverse(dsquare)',
    ],
  },
  { stages: ['geometry'], signatures: ['void EmitVertex|EndPrimitive()'] },
  {
    feature: 'unsignedConversions',
    stages: ['geometry'],
    signatures: ['void EmitStreamVertex|EndStreamPrimitive(int)'],
  },
  { stages: ['tessControl', 'compute'], signatures: ['void barrier()'] },
  { stages: ['compute'], signatures: ['void memoryBarrierShared|groupMemoryBarrier()'] },
  {
    feature: 'images',
    signatures: [
      'void memoryBarrier|memoryBarrierAtomicCounter|memoryBarrierBuffer|memoryBarrierImage()',
      'uint atomicCounter|atomicCounterIncrement|atomicCounterDecrement(atomic_uint)',
    ],
  },
  {
    feature: 'drawParameters',
    signatures: [
      'bool anyInvocation|allInvocations|allInvocationsEqual(bool)',
      `uint ${'Add Subtract Min Max And Or Xor Exchange'.replace(/\w+/g, 'atomicCounter$&').replaceAll(' ', '|')}(atomic_uint, uint)`,
      'uint atomicCounterCompSwap(atomic_uint, uint, uint)',
    ],
  },
  ...LOOKUP_TABLE,
];
