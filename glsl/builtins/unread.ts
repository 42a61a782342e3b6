/** Valid words of desktop GLSL and its extensions for which the front end has no types. An editor must not call them faults. */
import type { Preprocessed } from '../preprocessor/preprocess.js';
import { isWebGl } from '../versions.js';

const LIMITS =
  /^gl_Max(Atomic|Combined|Compute|Cull|Fragment|Geometry|Image|Samples|Tess|TransformFeedback|Varying|Vertex|Viewports)/;

/** Extensions, and the names and numbers that they bring. */
const EXTENSIONS: readonly (readonly [extension: RegExp, words: RegExp])[] = [
  [
    /_(int64|int16|half_float|NV_gpu_shader5|explicit_arithmetic_types\w*|\d+bit_storage)$/,
    /^(u?int|float)\d+_t$|^[iuf]\d+(vec|mat)\d|^(un)?pack\w*\dx\d+$|^\w+BitsTo\w+$|^[\d.].*(l|s|hf)$/i,
  ],
  [/_shader_subgroup_/, /^subgroup[A-Z]|^gl_(Num)?Subgroup/],
  [/_shader_atomic_counter_ops$/, /^atomicCounter[A-Z]/],
  [/_shader_trinary_minmax$/, /^(min|max|mid)3$/],
];

export function isUnread(word: string, { version, directives }: Preprocessed): boolean {
  if (isWebGl(version)) return false;
  const enabled = directives.flatMap(({ text }) => /^#extension (GL_\w+) ?: ?(?!disable| )/.exec(text)?.[1] ?? []);
  // What an extension adds mostly bears its vendor's name.
  const brings = (extension: string): boolean =>
    word.endsWith(extension.split('_')[1]) ||
    EXTENSIONS.some(([name, words]) => name.test(extension) && words.test(word));
  return LIMITS.test(word) || enabled.some(brings);
}
