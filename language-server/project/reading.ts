import { CONVENTIONAL_NAMES } from '../../debugger/scene/conventions.js';
import { USUAL_FEATURES } from '../../debugger/scene/stage-source.js';
import { Analysis } from '../../glsl/analysis/analysis.js';
import { Findings } from '../../glsl/analysis/findings.js';
import { Revision } from '../../glsl/analysis/revision.js';
import type { Dialect, DriverFeatures, Stage } from '../../glsl/dialect.js';
import { isWebGl, versionOf, type Version } from '../../glsl/versions.js';
import { attempt } from '../../glsl/errors.js';
import { repairBrackets } from '../../glsl/parser/recovery.js';
import { preprocess, type Preprocessed, type PreprocessOptions } from '../../glsl/preprocessor/preprocess.js';
import { sourceFile, type SourceFile } from '../../glsl/source.js';
import { contextsFor, type Context } from './contexts.js';
import { Includes } from './includes.js';
import type { Settings } from './settings.js';
import type { Texts } from './texts.js';

/** No driver has been asked, so the limits are those of a usual desktop one. */
const FEATURES: DriverFeatures = {
  ...USUAL_FEATURES,
  constants: {
    ...{ gl_MaxVertexAttribs: 16, gl_MaxVertexUniformVectors: 1024, gl_MaxFragmentUniformVectors: 1024 },
    ...{
      gl_MaxVaryingVectors: 30,
      gl_MaxVertexOutputVectors: 30,
      gl_MaxFragmentInputVectors: 30,
      gl_MaxDrawBuffers: 8,
    },
    ...{ gl_MaxVertexTextureImageUnits: 16, gl_MaxTextureImageUnits: 16, gl_MaxCombinedTextureImageUnits: 32 },
    ...{ gl_MinProgramTexelOffset: -8, gl_MaxProgramTexelOffset: 7 },
  },
};
const NATIVE_LIMITS = {
  ...{ gl_MaxClipDistances: 8, gl_MaxPatchVertices: 32, gl_MaxTessGenLevel: 64, gl_MaxGeometryOutputVertices: 256 },
  ...{ gl_MaxLights: 8, gl_MaxClipPlanes: 8, gl_MaxTextureUnits: 8, gl_MaxTextureCoords: 8 },
  ...{ gl_MaxVertexUniformComponents: 4096, gl_MaxFragmentUniformComponents: 4096 },
};
const NATIVE_EXTENSIONS = ['GL_EXT_gpu_shader4', 'GL_EXT_geometry_shader4', 'GL_ARB_shader_draw_parameters'];

function featuresFor(version: Version): DriverFeatures {
  return isWebGl(version)
    ? FEATURES
    : {
        native: version.profile,
        extensions: NATIVE_EXTENSIONS,
        constants: { ...FEATURES.constants, ...NATIVE_LIMITS },
      };
}

const dialects = new Map<string, Dialect>();

function dialectOf(version: Version, stage: Stage): Dialect {
  const key = JSON.stringify([version, stage]);
  if (!dialects.has(key)) dialects.set(key, { version, stage, features: featuresFor(version) });
  return dialects.get(key)!;
}

/** One shader, or one piece of a shader, read with all that it includes. */
export class Reading {
  private constructor(
    readonly revision: Revision,
    readonly context: Context,
    readonly settings: Settings,
    readonly includes: Includes,
    /** The version of each file that it shows. */
    private readonly versions: ReadonlyMap<string, SourceFile | undefined>,
    /** Those of the conventional names that the text had when the context was chosen. */
    private readonly conventions: ReadonlySet<string>,
    private generation: number,
  ) {}

  static of(root: SourceFile, settings: Settings, texts: Texts): Reading {
    const includes = new Includes(texts, settings.includePaths);
    const optionsFor = ({ version, prelude, epilogue, defines }: Omit<Context, 'stage'>): PreprocessOptions => ({
      ...{ reader: includes, features: featuresFor(version), defaultVersion: version, prelude, epilogue },
      defines: { ...defines, ...settings.defines },
    });
    const bare = preprocessAnyhow(
      root,
      optionsFor({ version: versionOf(settings.defaultVersion ?? 100, 'es'), prelude: '', epilogue: '', defines: {} }),
    );
    const analyse = (context: Context): Analysis =>
      new Analysis(root, optionsFor(context), (version) => dialectOf(version, context.stage));
    const [context, analysis] = bestOf(contextsFor(root, bare, settings, texts), analyse);
    const paths = [...bare.files, ...analysis.source.files].map(({ path }) => path);
    const versions = new Map(paths.map((path) => [path, texts.get(path)]));
    const conventions = new Set(bare.tokens.map(({ text }) => text).filter(bearsOnContext));
    return new Reading(new Revision(analysis), context, settings, includes, versions, conventions, texts.generation);
  }

  get analysis(): Analysis {
    return this.revision.analysis;
  }

  get root(): SourceFile {
    const { root } = this.analysis;
    return root.excerpt ? root : this.versions.get(root.path)!;
  }

  has(path: string): boolean {
    return this.analysis.source.files.some((file) => file.path === path);
  }

  /** Itself if nothing has changed; another if only one function has; else undefined. */
  updated(texts: Texts): Reading | undefined {
    if (this.generation !== texts.generation && this.includes.isOutdated) return undefined;
    this.generation = texts.generation;
    const changed = [...this.versions].filter(([path, file]) => texts.get(path) !== file).map(([path]) => path);
    if (changed.length === 0) return this;
    const { edited } = this.revision;
    const file = changed.length === 1 && (edited?.file.path ?? changed[0]) === changed[0] && texts.get(changed[0]);
    const revision = file ? Revision.afterEdit(this.analysis, file) : undefined;
    const isNew = ({ text }: { text: string }): boolean => bearsOnContext(text) && !this.conventions.has(text);
    if (!file || !revision || revision.edited!.body.list.tokens.some(isNew)) return undefined;
    const versions = new Map([...this.versions, [file.path, file]]);
    return new Reading(
      revision,
      this.context,
      this.settings,
      this.includes,
      versions,
      this.conventions,
      this.generation,
    );
  }
}

function bearsOnContext(word: string): boolean {
  return CONVENTIONAL_NAMES.has(word) || word === 'gl_Position';
}

function preprocessAnyhow(root: SourceFile, options: PreprocessOptions): Preprocessed {
  const observer = new Findings();
  const source =
    attempt(observer, () => preprocess(root, { ...options, observer })) ??
    preprocess(sourceFile(root.path, ''), { ...options, observer });
  // A brace that is missing must not hide the entry point.
  return { ...source, tokens: repairBrackets(source.tokens, observer) };
}

/** Faults of other kinds are to be expected in a piece. */
const WEIGHTS: Readonly<Record<string, number>> = { syntax: 1000, other: 1 };

/** The first in which the text has the fewest faults. */
function bestOf(contexts: readonly Context[], analyse: (context: Context) => Analysis): [Context, Analysis] {
  let best: { context: Context; analysis: Analysis; count: number } | undefined;
  for (const context of contexts) {
    const isWrapped = context.epilogue === '}';
    // Statements stand alone only in a text that has no function.
    if (
      best &&
      (best.count === 0 ||
        (isWrapped &&
          best.analysis.shader.functions.some((symbol) => !best!.analysis.shader.spanOf(symbol).file.generated)))
    )
      break;
    const analysis = analyse(context);
    const findings = isWrapped ? new Revision(analysis).allFindings : [analysis.outline];
    const count = findings
      .flatMap(({ faults }) => faults)
      .reduce((sum, { details }) => sum + (WEIGHTS[details.kind ?? 'other'] ?? 0), 0);
    if (!best || count < best.count) best = { context, analysis, count };
  }
  return [best!.context, best!.analysis];
}
