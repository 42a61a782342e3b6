import type { TrackedContext } from './intercept/tracked-context.js';
import type { Capabilities } from './protocol.js';

/** The macro that each WebGL extension defines in shaders. */
const SHADER_EXTENSIONS: Readonly<Record<string, string>> = {
  OES_standard_derivatives: 'GL_OES_standard_derivatives',
  EXT_shader_texture_lod: 'GL_EXT_shader_texture_lod',
  EXT_frag_depth: 'GL_EXT_frag_depth',
  WEBGL_draw_buffers: 'GL_EXT_draw_buffers',
  WEBGL_multi_draw: 'GL_ANGLE_multi_draw',
  WEBGL_draw_instanced_base_vertex_base_instance: 'GL_ANGLE_base_vertex_base_instance',
  WEBGL_multi_draw_instanced_base_vertex_base_instance: 'GL_ANGLE_base_vertex_base_instance',
  WEBGL_clip_cull_distance: 'GL_ANGLE_clip_cull_distance',
  WEBGL_blend_func_extended: 'GL_EXT_blend_func_extended',
  EXT_conservative_depth: 'GL_EXT_conservative_depth',
  NV_shader_noperspective_interpolation: 'GL_NV_shader_noperspective_interpolation',
  OES_sample_variables: 'GL_OES_sample_variables',
  OES_shader_multisample_interpolation: 'GL_OES_shader_multisample_interpolation',
  OVR_multiview2: 'GL_OVR_multiview2',
};

const UNMASKED_RENDERER = 0x9246;

function shaderExtensionsOf(enabled: readonly string[]): string[] {
  const names = enabled.map((name) => name.toLowerCase());
  return Object.entries(SHADER_EXTENSIONS).flatMap(([name, macro]) =>
    names.includes(name.toLowerCase()) ? macro : [],
  );
}

export function rendererOf({ gl, extensions }: TrackedContext): string {
  return String(gl.getParameter(extensions.borrow('WEBGL_debug_renderer_info') ? UNMASKED_RENDERER : gl.RENDERER));
}

/** The values of GLSL's `gl_Max…` constants. */
function constantsOf({ gl, api, extensions }: TrackedContext): Capabilities['constants'] {
  const number = (name: number): number => gl.getParameter(name) as number;
  return {
    gl_MaxVertexAttribs: number(gl.MAX_VERTEX_ATTRIBS),
    gl_MaxVertexUniformVectors: number(gl.MAX_VERTEX_UNIFORM_VECTORS),
    gl_MaxVertexTextureImageUnits: number(gl.MAX_VERTEX_TEXTURE_IMAGE_UNITS),
    gl_MaxCombinedTextureImageUnits: number(gl.MAX_COMBINED_TEXTURE_IMAGE_UNITS),
    gl_MaxTextureImageUnits: number(gl.MAX_TEXTURE_IMAGE_UNITS),
    gl_MaxFragmentUniformVectors: number(gl.MAX_FRAGMENT_UNIFORM_VECTORS),
    gl_MaxDrawBuffers: api === 2 || extensions.has('WEBGL_draw_buffers') ? number(gl.MAX_DRAW_BUFFERS) : 1,
    gl_MaxVaryingVectors: number(gl.MAX_VARYING_VECTORS),
    ...(api === 2 && {
      gl_MaxVertexOutputVectors: number(gl.MAX_VERTEX_OUTPUT_COMPONENTS) / 4,
      gl_MaxFragmentInputVectors: number(gl.MAX_FRAGMENT_INPUT_COMPONENTS) / 4,
      gl_MinProgramTexelOffset: number(gl.MIN_PROGRAM_TEXEL_OFFSET),
      gl_MaxProgramTexelOffset: number(gl.MAX_PROGRAM_TEXEL_OFFSET),
    }),
  };
}

export type Features = Omit<Capabilities, 'renderer' | 'maxSize'>;

/** What the context adds to GLSL, with these WebGL extensions enabled. */
export function featuresOf(context: TrackedContext, enabled: readonly string[]): Features {
  return context.gl.native?.features ?? { extensions: shaderExtensionsOf(enabled), constants: constantsOf(context) };
}

export function capabilitiesOf(context: TrackedContext): Capabilities {
  const { gl, extensions } = context;
  return {
    renderer: rendererOf(context),
    ...featuresOf(context, extensions.names),
    maxSize: Math.min(
      ...[gl.MAX_TEXTURE_SIZE, gl.MAX_RENDERBUFFER_SIZE].map((name) => gl.getParameter(name) as number),
    ),
  };
}
