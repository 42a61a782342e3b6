import { basename, dirname, extname, join } from 'node:path';
import { stageName, STAGES, type DriverFeatures, type Stage } from '../../glsl/dialect.js';
import { ES_100, GLSL_110, has, isWebGl, versionOf, type Version } from '../../glsl/versions.js';
import { checkNesting } from '../../glsl/parser/token-list.js';
import { preprocess, type Preprocessed } from '../../glsl/preprocessor/preprocess.js';
import { sourceFile, type SourceFile } from '../../glsl/source.js';
import { isFile } from '../files/read-file.js';
import { ShaderReader } from '../files/shader-reader.js';
import type { LaunchConfig } from '../launch-config.js';
import { surroundingsOf, viewerDefines, type Surroundings } from './conventions.js';
import type { Token } from '../../glsl/lexer.js';

/** In matching order: `a.vs` is the sibling of `a.fs`. */
const SUFFIXES: Record<Stage, readonly string[]> = {
  vertex: ['vert', 'vs', 'vsh', 'vertex', 'glslv'],
  fragment: ['frag', 'fs', 'fsh', 'fragment', 'glslf'],
  tessControl: ['tesc', 'tcs'],
  tessEvaluation: ['tese', 'tes'],
  geometry: ['geom', 'gs', 'gsh', 'geometry', 'glslg'],
  compute: ['comp', 'csh', 'compute'],
};
/** Words that only one stage has. The first that a text has decides. */
const TELLTALES: readonly [Stage, RegExp][] = [
  ['compute', /^local_size_x$/],
  ['geometry', /^(EmitVertex|EmitStreamVertex)$/],
  ['tessEvaluation', /^gl_TessCoord$/],
  ['tessControl', /^gl_(out|TessLevelOuter)$/],
  ['vertex', /^gl_Position$/],
];

/** What every browser offers. It stands in while the host is still starting. */
export const USUAL_FEATURES: DriverFeatures = {
  extensions: ['GL_OES_standard_derivatives', 'GL_EXT_shader_texture_lod', 'GL_EXT_frag_depth', 'GL_EXT_draw_buffers'],
  constants: {},
};

/** A file, with what it takes to make a whole shader of it. */
export interface StageFile extends Surroundings {
  readonly file: SourceFile;
  readonly stage: Stage;
}

export function suffixOf(stage: Stage): string {
  return SUFFIXES[stage][0];
}

/** Splits `water.frag`, `water.frag.glsl` or `water_fs.glsl` around the word that names the stage. */
function splitName(path: string): { stage: Stage; before: string; word: string; after: string } | undefined {
  const [, before, word, after] = /^(.*[._-]|)([a-z]+)(\.glsl|)$/i.exec(basename(path).replace(/\.glsl$/i, '')) ?? [];
  const stage = STAGES.find((candidate) => SUFFIXES[candidate].includes(word?.toLowerCase()));
  // `noise_comp.glsl` may be a piece of anything, so the later stages go only by a suffix of their own.
  if (stage !== 'vertex' && stage !== 'fragment' && !before?.endsWith('.')) return undefined;
  return stage && { stage, before, word, after: /\.glsl$/i.exec(path)?.[0] ?? after };
}

export function isShaderPath(path: string): boolean {
  return extname(path).toLowerCase() === '.glsl' || splitName(path) !== undefined;
}

/** By its name, else by its words. */
export function stageOf(path: string, tokens: readonly Token[]): Stage {
  return (
    splitName(path)?.stage ??
    TELLTALES.find(([, pattern]) => tokens.some(({ text }) => pattern.test(text)))?.[0] ??
    'fragment'
  );
}

/** The file of the same name for another stage. */
export function siblingOf(path: string, stage: Stage, other: Stage): string | undefined {
  const name = splitName(path) ?? { before: `${basename(path, extname(path))}.`, word: '', after: '' };
  const words = SUFFIXES[other];
  const likeliest = words[SUFFIXES[stage].indexOf(name.word)] ?? words[0];
  return [likeliest, ...words].map((word) => join(dirname(path), name.before + word + name.after)).find(isFile);
}

/** Reads the stages of a shader file's launch. */
export class StageFiles {
  private readonly reader: ShaderReader;

  constructor(private readonly config: LaunchConfig) {
    this.reader = new ShaderReader(config.includePaths.map(config.resolvePath));
  }

  get paths(): string[] {
    return this.reader.paths;
  }

  /** @param field The launch field that named the file. */
  open(
    path: string,
    field: string,
    knownStage?: Stage,
    defaultVersion: Version = versionOf(this.config.defaultVersion, 'es'),
  ): StageFile {
    const file = this.reader.read(this.config.resolvePath(path), field);
    const bare = this.preprocess({ file, version: ES_100, prelude: '', epilogue: '' }, USUAL_FEATURES);
    const stage = knownStage ?? stageOf(path, bare.tokens);
    const cubeSamplers = Object.entries(this.config.textures)
      .filter(([, texture]) => typeof texture !== 'string' && Array.isArray('file' in texture ? texture.file : texture))
      .map(([name]) => name);
    return {
      file,
      stage,
      ...surroundingsOf(bare, stage, { cubeSamplers, defaultVersion }),
    };
  }

  /** The program's other stages: those that the launch fields name, and else its siblings. Shadertoy and its kind have none. */
  companions({ file, stage, entry, version }: StageFile): StageFile[] {
    const others = stage === 'compute' ? [] : STAGES.filter((other) => other !== 'compute' && other !== stage);
    return others.flatMap((other) => {
      const mayHaveSibling = entry === 'main' && (other === 'vertex' || other === 'fragment' || !isWebGl(version));
      const path =
        this.config[other as Exclude<Stage, 'compute'>] ??
        (mayHaveSibling ? siblingOf(file.path, stage, other) : undefined);
      return path === undefined ? [] : this.open(path, other, other, has(version, 'desktop') ? GLSL_110 : undefined);
    });
  }

  generated(stage: Stage, text: string, { version }: StageFile): StageFile {
    return {
      file: sourceFile(`the generated ${stageName(stage)} shader`, text, true),
      stage,
      version,
      entry: 'main',
      prelude: '',
      epilogue: '',
    };
  }

  preprocess(
    { file, version, prelude, epilogue }: Omit<StageFile, 'stage' | 'entry'>,
    features: DriverFeatures,
  ): Preprocessed {
    const given = Object.entries(this.config.defines).map(([name, value]) => [name, String(value)]);
    const defines = file.generated
      ? {}
      : { ...viewerDefines(file.text), ...(Object.fromEntries(given) as Record<string, string>) };
    const source = preprocess(file, {
      reader: this.reader,
      defines,
      defaultVersion: version,
      features,
      prelude,
      epilogue,
    });
    checkNesting(source.tokens);
    return source;
  }
}
