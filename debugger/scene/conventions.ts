/** What Shadertoy, glslViewer, three.js and gl-transitions put around a file before they compile it. */
import type { Stage } from '../../glsl/dialect.js';
import { ES_100, ES_300, GLSL_110, isWebGl, type Version } from '../../glsl/versions.js';
import type { Token } from '../../glsl/lexer.js';
import type { Preprocessed } from '../../glsl/preprocessor/preprocess.js';

export interface Surroundings {
  /** The function in which the user's code begins. */
  readonly entry: 'main' | 'mainImage' | 'transition';
  readonly version: Version;
  readonly prelude: string;
  readonly epilogue: string;
}

/** glslViewer defines these for the attributes that a mesh has. Code that tests them then uses the varying, so it must be declared. */
export function viewerDefines(text: string): Record<string, string> {
  const defines = Object.entries({ MODEL_VERTEX_NORMAL: 'v_normal', MODEL_VERTEX_TEXCOORD: 'v_texcoord' });
  const isWanted = ([macro, name]: string[]): boolean =>
    new RegExp(`\\b(varying|in|out)\\s[\\w\\s]*\\b${name}\\b`).test(text) &&
    !new RegExp(`define\\s+${macro}`).test(text);
  return Object.fromEntries(defines.filter(isWanted));
}

export const SUPPLIED_PRECISION = 'precision highp float;';

type Declarations = Readonly<Record<string, string>>;

export function declarations(storage: string, namesByType: Readonly<Record<string, string>>): Declarations {
  const entries = Object.entries(namesByType).flatMap(([type, names]) =>
    names.split(' ').map((name) => [name.replace(/\[.*/, ''), `${storage} highp ${type} ${name};`]),
  );
  return Object.fromEntries(entries) as Declarations;
}

const SHADERTOY_UNIFORMS = declarations('uniform', {
  vec3: 'iResolution iChannelResolution[4]',
  float: 'iTime iTimeDelta iFrameRate iSampleRate iChannelTime[4]',
  int: 'iFrame',
  vec4: 'iMouse iDate',
  sampler2D: 'iChannel0 iChannel1 iChannel2 iChannel3',
});

const OLD_SHADERTOY: Declarations = {
  ...declarations('uniform', { float: 'iGlobalTime' }),
  texture2D: `vec4 texture2D(sampler2D s, vec2 p) { return texture(s, p); }
    vec4 texture2D(sampler2D s, vec2 p, float bias) { return texture(s, p, bias); }`,
  textureCube: 'vec4 textureCube(samplerCube s, vec3 p) { return texture(s, p); }',
};

const THREE_UNIFORMS = declarations('uniform', {
  mat4: 'modelMatrix viewMatrix modelViewMatrix projectionMatrix',
  mat3: 'normalMatrix',
  vec3: 'cameraPosition',
});

const VIEWER_UNIFORMS = declarations('uniform', {
  float: 'u_time u_delta',
  int: 'u_frame',
  vec2: 'u_resolution u_mouse',
  vec4: 'u_date',
});

const THREE_ATTRIBUTES = declarations('attribute', { vec3: 'position normal', vec2: 'uv' });

const TRANSITION_UNIFORMS = declarations('uniform', { float: 'progress ratio', sampler2D: 'fromImage toImage' });

const DERIVATIVES = ['dFdx', 'dFdy', 'fwidth'];

const OLD_DESKTOP_NAMES =
  `ftransform gl_Vertex gl_Normal gl_Color gl_FrontColor gl_TexCoord gl_MultiTexCoord0 gl_LightSource
  gl_ModelViewMatrix gl_ModelViewProjectionMatrix gl_NormalMatrix`.split(/\s+/);

/** The names whose use inside a function changes what is put around a file. */
export const CONVENTIONAL_NAMES: ReadonlySet<string> = new Set([
  ...[SHADERTOY_UNIFORMS, OLD_SHADERTOY, THREE_UNIFORMS, VIEWER_UNIFORMS, THREE_ATTRIBUTES].flatMap(Object.keys),
  ...DERIVATIVES,
  ...OLD_DESKTOP_NAMES,
  'getFromColor',
]);

export interface Wishes {
  /** The samplers to which "textures" gives six faces. */
  readonly cubeSamplers?: readonly string[];
  /** For a file with no `#version` and a `main`. */
  readonly defaultVersion?: Version;
  /** Declares glslViewer's uniforms before they are used, so that an editor can offer them. */
  readonly offersUniforms?: boolean;
}

export function surroundingsOf(
  source: Pick<Preprocessed, 'tokens' | 'version' | 'declaresVersion'>,
  stage: Stage,
  { cubeSamplers = [], defaultVersion = ES_100, offersUniforms = false }: Wishes,
): Surroundings {
  const { tokens, declaresVersion } = source;
  const declared = globalNames(tokens);
  const words = new Set(tokens.map(({ text }) => text));
  const undeclared = (table: Declarations, onlyIfUsed: boolean): string[] =>
    Object.keys(table)
      .filter((name) => !declared.has(name) && (words.has(name) || !onlyIfUsed))
      .map((name) => (cubeSamplers.includes(name) ? table[name].replace('sampler2D', 'samplerCube') : table[name]));
  const isTransition = declared.has('transition') && (words.has('getFromColor') || !declared.has('mainImage'));
  const entry = declared.has('main')
    ? 'main'
    : isTransition
      ? 'transition'
      : declared.has('mainImage')
        ? 'mainImage'
        : 'main';
  const version = declaresVersion
    ? source.version
    : { mainImage: ES_300, transition: ES_100, main: isOldDesktop(words, stage) ? GLSL_110 : defaultVersion }[entry];
  if (entry === 'main' && !isWebGl(version)) return { entry, version, prelude: '', epilogue: '' };

  const prelude: string[] = [];
  if (!declaresVersion && version === ES_100 && stage === 'fragment' && DERIVATIVES.some((name) => words.has(name))) {
    prelude.push('#extension GL_OES_standard_derivatives : enable');
  }
  if (stage === 'fragment' && (!declaresVersion || entry !== 'main')) prelude.push(SUPPLIED_PRECISION);
  if (entry === 'mainImage') prelude.push('precision highp int;');
  prelude.push(...undeclared(SHADERTOY_UNIFORMS, entry !== 'mainImage'));

  if (entry === 'main') {
    const threeUniforms = declaresVersion ? [] : undeclared(THREE_UNIFORMS, true);
    const attributes = stage === 'vertex' && threeUniforms.length > 0 ? undeclared(THREE_ATTRIBUTES, true) : [];
    prelude.push(...(declaresVersion ? [] : undeclared(VIEWER_UNIFORMS, !offersUniforms)));
    prelude.push(
      ...threeUniforms,
      ...attributes.map((line) => (version === ES_100 ? line : line.replace('attribute', 'in'))),
    );
    return { entry, version, prelude: prelude.join('\n'), epilogue: '' };
  }

  const ownOutput = ownOutputName(tokens);
  const output = version === ES_100 ? 'gl_FragColor' : (ownOutput ?? 'shadertapOutput');
  if (version !== ES_100 && !ownOutput) prelude.push(`out highp vec4 ${output};`);
  if (entry === 'mainImage') {
    if (version !== ES_100) prelude.push(...undeclared(OLD_SHADERTOY, true));
    const epilogue = `void main() { highp vec4 shadertapColor; mainImage(shadertapColor, gl_FragCoord.xy); ${output} = shadertapColor; }`;
    return { entry, version, prelude: prelude.join('\n'), epilogue };
  }
  const lookUp = version === ES_100 ? 'texture2D' : 'texture';
  prelude.push(
    ...undeclared(TRANSITION_UNIFORMS, false),
    `${version === ES_100 ? 'varying' : 'in'} highp vec2 shadertapUv;`,
    `vec4 getFromColor(vec2 uv) { return ${lookUp}(fromImage, uv); }`,
    `vec4 getToColor(vec2 uv) { return ${lookUp}(toImage, uv); }`,
  );
  return {
    entry,
    version,
    prelude: prelude.join('\n'),
    epilogue: `void main() { ${output} = transition(shadertapUv); }`,
  };
}

/** With no `#version`, what only desktop GLSL has tells 1.10 from ES 1.00. */
function isOldDesktop(words: ReadonlySet<string>, stage: Stage): boolean {
  return (stage !== 'vertex' && stage !== 'fragment') || OLD_DESKTOP_NAMES.some((name) => words.has(name));
}

/** The tokens that are outside all brackets. */
export function topLevel(tokens: readonly Token[]): string[] {
  const texts: string[] = [];
  let depth = 0;
  for (const { text } of tokens) {
    if (text === ')' || text === '}' || text === ']') depth--;
    if (depth <= 0) texts.push(text);
    if (text === '(' || text === '{' || text === '[') depth++;
  }
  return texts;
}

/** The names declared outside functions, and their types. It must work on text that does not compile yet. */
export function globalNames(tokens: readonly Token[]): Set<string> {
  let isInInitializer = false;
  return new Set(
    topLevel(tokens).filter((text) => {
      if (text === '=' || text === ',' || text === ';') isInInitializer = text === '=';
      return !isInInitializer;
    }),
  );
}

function ownOutputName(tokens: readonly Token[]): string | undefined {
  return /\bout (?:\w+p )?vec4 (\w+) ;/.exec(topLevel(tokens).join(' '))?.[1];
}

/** gl-transitions gives a uniform's default in a comment after it, as in `// = vec2(0.5)`. */
export function commentedDefaults(text: string): Map<string, number[]> {
  const declarations = text.matchAll(/uniform\s+\w+\s+([\w\s,]+?)\s*(?:;[ \t]*\/[/*]|\/\*)\s*=\s*([^;*\r\n]+)/g);
  return new Map(
    [...declarations].flatMap(([, names, value]) => {
      const words = value.replace(/^\w+\(|\).*|\/\/.*/g, '').split(',');
      const numbers = words.map((word) => (/true|false/.test(word) ? Number(word.includes('true')) : parseFloat(word)));
      return numbers.some(Number.isNaN)
        ? []
        : names.split(',').map((name): [string, number[]] => [name.trim(), numbers]);
    }),
  );
}
