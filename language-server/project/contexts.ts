import {
  SUPPLIED_PRECISION,
  globalNames,
  surroundingsOf,
  viewerDefines,
  type Surroundings,
} from '../../debugger/scene/conventions.js';
import { stageOf } from '../../debugger/scene/stage-source.js';
import type { Stage } from '../../glsl/dialect.js';
import type { Preprocessed } from '../../glsl/preprocessor/preprocess.js';
import type { SourceFile } from '../../glsl/source.js';
import { adaptation, hasNewQualifiers, isForThree } from './libraries.js';
import type { Settings } from './settings.js';
import type { Texts } from './texts.js';
import { ES_300, isWebGl, versionOf } from '../../glsl/versions.js';

/** What is assumed around a text in order to read it. */
export interface Context extends Omit<Surroundings, 'entry'> {
  /** A piece of a shader has none. */
  readonly entry?: Surroundings['entry'];
  readonly stage: Stage;
  readonly defines: Readonly<Record<string, string>>;
  /** Set where a library is taken to rewrite the text before a driver sees it. */
  readonly library?: 'three' | 'other';
}

/**
 * A whole shader has one, which is the debugger's unless it is written for a library. A piece has several to try.
 * @param bare The text, preprocessed with nothing around it.
 */
export function contextsFor(
  root: SourceFile,
  bare: Preprocessed,
  { defaultVersion }: Settings,
  texts: Texts,
): Context[] {
  const stage = stageByLabel(root) ?? stageOf(root.path.replace(/\.[cm]?[jt]s$/, ''), bare.tokens);
  const surroundings = surroundingsOf(bare, stage, {
    defaultVersion: defaultVersion && versionOf(defaultVersion, 'es'),
    offersUniforms: true,
  });
  const isWhole = !isSpliced(root) && globalNames(bare.tokens).has(surroundings.entry);
  const plain: Context = { ...surroundings, stage, defines: viewerDefines(root.text) };
  const isOpenToLibraries =
    !bare.declaresVersion && isWebGl(surroundings.version) && surroundings.entry === 'main' && defaultVersion !== 100;
  const isThree = isOpenToLibraries && isForThree(root, bare, texts);
  const adapted: Context = {
    ...plain,
    ...adaptation(bare, stage, isThree),
    version: ES_300,
    library: isThree ? 'three' : 'other',
  };
  if (!isWhole) {
    const pieces = (isOpenToLibraries ? [adapted, plain] : [plain]).map((one): Context => ({
      ...one,
      entry: undefined,
    }));
    const statements = { ...pieces[0], prelude: `${pieces[0].prelude}\nvoid shadertapPiece() {`, epilogue: '}' };
    return [...pieces, statements];
  }
  if (isThree || (isOpenToLibraries && !defaultVersion && hasNewQualifiers(bare))) return [adapted];
  // The debugger would supply a precision, but WebGL will not.
  return [surroundings.entry === 'main' ? { ...plain, prelude: plain.prelude.replace(SUPPLIED_PRECISION, '') } : plain];
}

/** As three.js's `onBeforeCompile` does, with `shader.vertexShader.replace('void main() {', …)`. */
export function isSpliced({ text, excerpt }: SourceFile): boolean {
  const before = excerpt ? text.slice(Math.max(0, excerpt.start - 300), excerpt.start) : '';
  return /\.replace(All)?\(\s*(['"`/]).*\2\w*\s*,[^,`]*`$/.test(before);
}

/** By what a script calls a template, as in `vertexShader:` or `const fs =`. */
function stageByLabel({ text, excerpt }: SourceFile): Stage | undefined {
  const before = excerpt ? text.slice(Math.max(0, excerpt.start - 120), excerpt.start) : '';
  const label = /(\w+)\s*[:=][^:=;,]*`$/.exec(before)?.[1] ?? /x-shader\/([\w-]+)[^<>]*>$/.exec(before)?.[1] ?? '';
  if (/frag|^fs|_fs$/i.test(label)) return 'fragment';
  return /vertex|^vert|_vert|^vs|_vs$/i.test(label) ? 'vertex' : undefined;
}
