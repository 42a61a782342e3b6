import { basename, dirname, extname, join } from 'node:path';
import type { DriverFeatures, Stage } from '../../glsl/dialect.js';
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
};
const STAGES = ['vertex', 'fragment'] as const;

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

export function otherStage(stage: Stage): Stage {
  return stage === 'vertex' ? 'fragment' : 'vertex';
}

/** Splits `water.frag`, `water.frag.glsl` or `water_fs.glsl` around the word that names the stage. */
function splitName(path: string): { stage: Stage; before: string; word: string; after: string } | undefined {
  const [, before, word, after] = /^(.*[._-]|)([a-z]+)(\.glsl|)$/i.exec(basename(path).replace(/\.glsl$/i, '')) ?? [];
  const stage = STAGES.find((candidate) => SUFFIXES[candidate].includes(word?.toLowerCase()));
  return stage && { stage, before, word, after: /\.glsl$/i.exec(path)?.[0] ?? after };
}

export function isShaderPath(path: string): boolean {
  return extname(path).toLowerCase() === '.glsl' || splitName(path) !== undefined;
}

/** By its name, else by its words. */
export function stageOf(path: string, tokens: readonly Token[]): Stage {
  return splitName(path)?.stage ?? (tokens.some(({ text }) => text === 'gl_Position') ? 'vertex' : 'fragment');
}

/** The file of the same name for the other stage. */
export function siblingOf(path: string, stage: Stage): string | undefined {
  const name = splitName(path) ?? { before: `${basename(path, extname(path))}.`, word: '', after: '' };
  const words = SUFFIXES[otherStage(stage)];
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
  open(path: string, field: string, knownStage?: Stage): StageFile {
    const file = this.reader.read(this.config.resolvePath(path), field);
    const bare = this.preprocess({ file, version: 100, prelude: '', epilogue: '' }, USUAL_FEATURES);
    const stage = knownStage ?? stageOf(path, bare.tokens);
    const cubeSamplers = Object.entries(this.config.textures)
      .filter(([, texture]) => typeof texture !== 'string' && Array.isArray('file' in texture ? texture.file : texture))
      .map(([name]) => name);
    return {
      file,
      stage,
      ...surroundingsOf(bare, stage, { cubeSamplers, defaultVersion: this.config.defaultVersion }),
    };
  }

  /** Shadertoy and its kind have none. */
  sibling({ file, stage, entry }: StageFile): StageFile | undefined {
    const path = entry === 'main' ? siblingOf(file.path, stage) : undefined;
    return path === undefined ? undefined : this.open(path, otherStage(stage), otherStage(stage));
  }

  generated(stage: Stage, text: string, { version }: StageFile): StageFile {
    return {
      file: sourceFile(`the generated ${stage} shader`, text, true),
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
