import type { Api, Capabilities } from './protocol.js';

/** Every host offers this shape. One with `api` 1 has only the WebGL 1 part of it. */
export type GL = WebGL2RenderingContext;

export interface Context {
  readonly gl: GL;
  readonly api: Api;
  readonly capabilities: Capabilities;
  readonly filtersFloats: boolean;
}

const SHADER_EXTENSIONS: Readonly<Record<string, string>> = {
  OES_standard_derivatives: 'GL_OES_standard_derivatives',
  EXT_shader_texture_lod: 'GL_EXT_shader_texture_lod',
  EXT_frag_depth: 'GL_EXT_frag_depth',
  WEBGL_draw_buffers: 'GL_EXT_draw_buffers',
};

const API_EXTENSIONS: Record<Api, readonly string[]> = {
  1: ['OES_texture_float', 'WEBGL_color_buffer_float', 'OES_element_index_uint', 'EXT_float_blend'],
  2: ['EXT_color_buffer_float', 'EXT_float_blend'],
};

const MAX_DRAW_BUFFERS = 0x8824;

export function describeContext(gl: GL, api: Api): Context {
  for (const name of API_EXTENSIONS[api]) gl.getExtension(name);
  const extensions = Object.entries(api === 1 ? SHADER_EXTENSIONS : {})
    .filter(([name]) => gl.getExtension(name))
    .map(([, glslName]) => glslName);
  const number = (name: number): number => gl.getParameter(name) as number;
  const rendererInfo = gl.getExtension('WEBGL_debug_renderer_info');
  const capabilities: Capabilities = {
    renderer: String(gl.getParameter(rendererInfo?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER)),
    extensions,
    maxSize: Math.min(number(gl.MAX_TEXTURE_SIZE), number(gl.MAX_RENDERBUFFER_SIZE)),
    constants: {
      gl_MaxVertexAttribs: number(gl.MAX_VERTEX_ATTRIBS),
      gl_MaxVertexUniformVectors: number(gl.MAX_VERTEX_UNIFORM_VECTORS),
      gl_MaxVertexTextureImageUnits: number(gl.MAX_VERTEX_TEXTURE_IMAGE_UNITS),
      gl_MaxCombinedTextureImageUnits: number(gl.MAX_COMBINED_TEXTURE_IMAGE_UNITS),
      gl_MaxTextureImageUnits: number(gl.MAX_TEXTURE_IMAGE_UNITS),
      gl_MaxFragmentUniformVectors: number(gl.MAX_FRAGMENT_UNIFORM_VECTORS),
      gl_MaxDrawBuffers: api === 2 || extensions.includes('GL_EXT_draw_buffers') ? number(MAX_DRAW_BUFFERS) : 1,
      ...(api === 1
        ? { gl_MaxVaryingVectors: number(gl.MAX_VARYING_VECTORS) }
        : {
            gl_MaxVertexOutputVectors: number(gl.MAX_VERTEX_OUTPUT_COMPONENTS) / 4,
            gl_MaxFragmentInputVectors: number(gl.MAX_FRAGMENT_INPUT_COMPONENTS) / 4,
            gl_MinProgramTexelOffset: number(gl.MIN_PROGRAM_TEXEL_OFFSET),
            gl_MaxProgramTexelOffset: number(gl.MAX_PROGRAM_TEXEL_OFFSET),
          }),
    },
  };
  return { gl, api, capabilities, filtersFloats: gl.getExtension('OES_texture_float_linear') !== null };
}

/** A GL error means that a draw or a read did not happen, and what was read back must not be believed. */
export function expectNoError(gl: GL, during: string): void {
  const code = gl.getError();
  if (code === gl.NO_ERROR) return;
  const names = [
    'INVALID_ENUM',
    'INVALID_VALUE',
    'INVALID_OPERATION',
    'OUT_OF_MEMORY',
    'INVALID_FRAMEBUFFER_OPERATION',
  ] as const;
  throw new Error(`the driver reported ${names.find((name) => gl[name] === code) ?? code} while ${during}`);
}
