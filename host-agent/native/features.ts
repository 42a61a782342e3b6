import type { Features } from '../capabilities.js';
import { C } from './driver.js';
import type { NativeContext } from './native-context.js';

/** GLSL has a `gl_Max…` constant for each. */
const LIMITS =
  `VERTEX_ATTRIBS VERTEX_UNIFORM_VECTORS VERTEX_UNIFORM_COMPONENTS VERTEX_TEXTURE_IMAGE_UNITS COMBINED_TEXTURE_IMAGE_UNITS
  TEXTURE_IMAGE_UNITS FRAGMENT_UNIFORM_VECTORS FRAGMENT_UNIFORM_COMPONENTS DRAW_BUFFERS VARYING_VECTORS PROGRAM_TEXEL_OFFSET CLIP_DISTANCES
  PATCH_VERTICES TESS_GEN_LEVEL GEOMETRY_OUTPUT_VERTICES LIGHTS CLIP_PLANES TEXTURE_UNITS TEXTURE_COORDS`.split(/\s+/);

/** A limit that this version lacks raises an error. */
export function nativeFeatures(driver: NativeContext): Features {
  const constantName = (limit: string): string =>
    `gl_Max${limit.toLowerCase().replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase())}`;
  const limits = LIMITS.map((limit) => [constantName(limit), driver.integer(C[`MAX_${limit}`])] as const).filter(
    ([, value]) => value !== 0,
  );
  return {
    native: driver.profile,
    extensions: driver.extensions,
    spareBinding: driver.can('resources') ? driver.integer(C.MAX_SHADER_STORAGE_BUFFER_BINDINGS) - 1 : undefined,
    constants: {
      ...Object.fromEntries(limits),
      gl_MinProgramTexelOffset: driver.integer(C.MIN_PROGRAM_TEXEL_OFFSET),
      gl_MaxVertexOutputVectors: driver.integer(C.MAX_VERTEX_OUTPUT_COMPONENTS) / 4,
      gl_MaxFragmentInputVectors: driver.integer(C.MAX_FRAGMENT_INPUT_COMPONENTS) / 4,
    },
  };
}
