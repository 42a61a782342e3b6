/** three.js and PixiJS take a shader with no `#version`, in the words of either version, and compile it as 3.00. */
import { dirname, join } from 'node:path';
import { declarations, globalNames, topLevel } from '../../debugger/scene/conventions.js';
import type { Stage } from '../../glsl/dialect.js';
import type { Preprocessed } from '../../glsl/preprocessor/preprocess.js';
import type { SourceFile } from '../../glsl/source.js';
import { isThreeChunk } from './includes.js';
import type { Texts } from './texts.js';

const OLD_LOOKUPS = ['2D', '2DProj', 'Cube'].flatMap((shape) =>
  ['', 'LodEXT', 'GradEXT'].map((kind) => [
    `texture${shape}${kind}`,
    `texture${(shape + kind).replace(/2D|Cube|EXT/g, '')}`,
  ]),
);
const PRECISIONS = [
  'float',
  'int',
  'sampler3D',
  'sampler2DArray',
  'sampler2DShadow',
  'samplerCubeShadow',
  'sampler2DArrayShadow',
]
  .concat(['i', 'u'].flatMap((kind) => ['2D', '3D', 'Cube', '2DArray'].map((shape) => `${kind}sampler${shape}`)))
  .map((type) => `precision highp ${type};`);

const THREE_BOTH = {
  ...declarations('uniform', { mat4: 'viewMatrix', vec3: 'cameraPosition' }),
  isOrthographic: 'uniform bool isOrthographic;',
};
const THREE_NAMES: Partial<Record<Stage, Readonly<Record<string, string>>>> = {
  vertex: {
    ...THREE_BOTH,
    ...declarations('uniform', { mat4: 'modelMatrix modelViewMatrix projectionMatrix', mat3: 'normalMatrix' }),
    ...declarations('in', { vec3: 'position normal', vec2: 'uv' }),
  },
  fragment: {
    ...THREE_BOTH,
    luminance: 'float luminance(const in vec3 rgb) { return 0.0; }',
    toneMapping: 'vec3 toneMapping(vec3 color) { return color; }',
    ...Object.fromEntries(
      ['linearToOutputTexel', 'LinearTransferOETF', 'sRGBTransferEOTF', 'sRGBTransferOETF'].map((name) => [
        name,
        `vec4 ${name}(vec4 value) { return value; }`,
      ]),
    ),
  },
};

/** What three.js adds or not, by the material and the mesh: defines, which are in capitals, and these. */
export const THREE_MAY_SUPPLY =
  /^([A-Z][A-Z\d_]*|instanceMatrix|instanceColor|morphTexture|uv[123]|tangent|color|skinIndex|skinWeight|pc_fragColor|saturate|toneMappingExposure|\w+ToneMapping)$/;

export function isForThree(root: SourceFile, { tokens, files }: Preprocessed, texts: Texts): boolean {
  if (files.some(({ path }) => isThreeChunk(path))) return true;
  const words = new Set(tokens.map(({ text }) => text));
  const declared = globalNames(tokens);
  if (['modelViewMatrix', 'projectionMatrix', 'viewMatrix'].some((name) => words.has(name) && !declared.has(name)))
    return true;
  // A shader that gives its own precision is not waiting for a library to do it.
  if (words.has('precision') && !root.excerpt) return false;
  return root.excerpt
    ? /['"/]three['"/@.]|\bTHREE\.|ShaderMaterial/.test(root.text) || dependsOnThree(root.path, texts)
    : dependsOnThree(root.path, texts);
}

function dependsOnThree(path: string, texts: Texts): boolean {
  const folder = dirname(path);
  const manifest = texts.get(join(folder, 'package.json'));
  if (manifest) return /"three"\s*:|"name"\s*:\s*"three"/.test(manifest.text);
  return folder !== dirname(folder) && dependsOnThree(folder, texts);
}

export function hasNewQualifiers({ tokens }: Preprocessed): boolean {
  return topLevel(tokens).some((word) => word === 'in' || word === 'out');
}

export function adaptation(
  { tokens }: Preprocessed,
  stage: Stage,
  withThree: boolean,
): { prelude: string; defines: Record<string, string> } {
  const declared = globalNames(tokens);
  const supplied = {
    ...(withThree && THREE_NAMES[stage]),
    ...(stage === 'fragment' && { gl_FragColor: 'out vec4 gl_FragColor;' }),
  };
  const renamed = [
    ['attribute', 'in'],
    ['varying', stage === 'vertex' ? 'out' : 'in'],
    ['gl_FragDepthEXT', 'gl_FragDepth'],
    ...OLD_LOOKUPS,
  ];
  return {
    prelude: [
      ...PRECISIONS,
      ...Object.entries(supplied).flatMap(([name, text]) => (declared.has(name) ? [] : text)),
    ].join('\n'),
    defines: Object.fromEntries(renamed) as Record<string, string>,
  };
}
