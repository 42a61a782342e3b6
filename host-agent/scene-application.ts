/** The built-in application: it draws one shader file, as any WebGL program would. */
import { expectNoError, setEnabled, type GL } from './context.js';
import { linkProgram } from './programs.js';
import {
  LIST_MODES,
  type Api,
  type Rejection,
  type Scene,
  type SceneAttribute,
  type SceneTexture,
} from './protocol.js';
import { fillBlocks } from './uniform-blocks.js';
import { uniformSetter } from './uniforms.js';

const EXTENSIONS: Record<Api, readonly string[]> = {
  1: [
    ...['OES_texture_float', 'WEBGL_color_buffer_float', 'OES_element_index_uint', 'EXT_float_blend'],
    ...['OES_standard_derivatives', 'EXT_shader_texture_lod', 'EXT_frag_depth', 'WEBGL_draw_buffers'],
  ],
  2: ['EXT_color_buffer_float', 'EXT_float_blend'],
};

export function enableExtensions(gl: GL, api: Api): void {
  for (const name of [...EXTENSIONS[api], 'OES_texture_float_linear', 'WEBGL_debug_renderer_info'])
    gl.getExtension(name);
}

/**
 * Returns a function that frees all that the scene made.
 * @param onLinked Called before any state changes, which none does if the driver refuses the shaders.
 */
export function drawScene(gl: GL, scene: Scene, onLinked: () => void): { dispose(): void } | { rejection: Rejection } {
  const { api } = scene;
  const generic = scene.attributes.filter((attribute) => !isFixed(attribute));
  const linked = linkProgram(gl, scene, new Map(generic.map(({ name, location }) => [name, location])));
  if ('rejection' in linked) return linked;
  const { program } = linked;
  onLinked();
  gl.useProgram(program);
  uniformSetter(gl, program)(scene.uniforms);
  const textures = scene.textures.map((texture) => createTexture(gl, api, texture));
  const buffers = [
    ...scene.attributes.map((attribute) => feedAttribute(gl, attribute)),
    ...(api === 2 ? fillBlocks(gl, program, scene.uniforms) : []),
    ...(scene.indices ? [createBuffer(gl, gl.ELEMENT_ARRAY_BUFFER, scene.indices)] : []),
  ];
  const disposeNative = gl.native?.setUp(program, scene);
  setPipeline(gl, scene);
  expectNoError(gl, 'setting up the scene');

  const mode = LIST_MODES[scene.mode];
  if (scene.indices) gl.drawElements(mode, scene.indices.length, gl.UNSIGNED_INT, 0);
  else gl.drawArrays(mode, 0, scene.vertexCount);

  return {
    dispose() {
      disposeNative?.();
      for (const { location, columns } of generic) {
        for (let column = 0; column < columns; column++) gl.disableVertexAttribArray(location + column);
      }
      buffers.forEach((buffer) => gl.deleteBuffer(buffer));
      textures.forEach((texture) => gl.deleteTexture(texture));
      gl.deleteProgram(program);
    },
  };
}

function setPipeline(gl: GL, { size, pipeline }: Scene): void {
  const { depthTest, stencil, scissor, blend } = pipeline;
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  gl.viewport(0, 0, ...size);

  const constant = (name: string): number => gl[name.toUpperCase() as 'KEEP'];
  gl.stencilFunc(constant(stencil?.func ?? 'always'), stencil?.ref ?? 0, 0xff);
  gl.stencilOp(gl.KEEP, gl.KEEP, constant(stencil?.pass ?? 'keep'));
  gl.scissor(...(scissor ?? ([0, 0, ...size] as const)));
  gl.blendFunc(
    blend === 'premultiplied' || blend === 'add' ? gl.ONE : gl.SRC_ALPHA,
    blend === 'add' ? gl.ONE : gl.ONE_MINUS_SRC_ALPHA,
  );
  const wanted = [
    [gl.DEPTH_TEST, depthTest],
    [gl.STENCIL_TEST, stencil],
    [gl.SCISSOR_TEST, scissor],
    [gl.BLEND, blend],
  ] as const;
  for (const [capability, isOn] of wanted) setEnabled(gl, capability, Boolean(isOn));
}

function createBuffer(gl: GL, target: number, data: ArrayBufferView): WebGLBuffer {
  const buffer = gl.createBuffer();
  gl.bindBuffer(target, buffer);
  gl.bufferData(target, data, gl.STATIC_DRAW);
  return buffer;
}

/** One of the compatibility profile's own, such as `gl_Vertex`. */
function isFixed({ name }: SceneAttribute): boolean {
  return name.startsWith('gl_');
}

function feedAttribute(gl: GL, attribute: SceneAttribute): WebGLBuffer {
  const { location, columns, rows, data } = attribute;
  const buffer = createBuffer(gl, gl.ARRAY_BUFFER, data);
  if (isFixed(attribute)) {
    gl.native!.feedFixed(attribute);
    return buffer;
  }
  for (let column = 0; column < columns; column++) {
    const [stride, offset] = [columns, column].map((count) => count * rows * data.BYTES_PER_ELEMENT);
    gl.enableVertexAttribArray(location + column);
    if (data instanceof Float32Array) gl.vertexAttribPointer(location + column, rows, gl.FLOAT, false, stride, offset);
    else if (data instanceof Float64Array) gl.native!.feedDoubles(location + column, rows, stride, offset);
    else
      gl.vertexAttribIPointer(
        location + column,
        rows,
        data instanceof Int32Array ? gl.INT : gl.UNSIGNED_INT,
        stride,
        offset,
      );
  }
  return buffer;
}

function createTexture(gl: GL, api: Api, { unit, faces, filter, wrap }: SceneTexture): WebGLTexture {
  const target = faces.length === 6 ? gl.TEXTURE_CUBE_MAP : gl.TEXTURE_2D;
  const isFloat = faces[0].pixels instanceof Float32Array;
  const texture = gl.createTexture();
  gl.activeTexture(gl.TEXTURE0 + unit);
  gl.bindTexture(target, texture);
  faces.forEach(({ width, height, pixels }, face) => {
    const image = target === gl.TEXTURE_2D ? target : gl.TEXTURE_CUBE_MAP_POSITIVE_X + face;
    const format = isFloat && api === 2 ? gl.RGBA32F : gl.RGBA;
    gl.texImage2D(image, 0, format, width, height, 0, gl.RGBA, isFloat ? gl.FLOAT : gl.UNSIGNED_BYTE, pixels);
  });
  if (isFloat && !gl.getExtension('OES_texture_float_linear') && filter !== 'nearest') {
    throw new Error('this driver cannot filter a rendered texture. Give it "filter": "nearest"');
  }
  if (filter === 'mipmap') gl.generateMipmap(target);
  const minification = { nearest: gl.NEAREST, linear: gl.LINEAR, mipmap: gl.LINEAR_MIPMAP_LINEAR }[filter];
  const wrapping = { repeat: gl.REPEAT, clamp: gl.CLAMP_TO_EDGE, mirror: gl.MIRRORED_REPEAT }[wrap];
  gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, minification);
  gl.texParameteri(target, gl.TEXTURE_MAG_FILTER, filter === 'nearest' ? gl.NEAREST : gl.LINEAR);
  gl.texParameteri(target, gl.TEXTURE_WRAP_S, wrapping);
  gl.texParameteri(target, gl.TEXTURE_WRAP_T, wrapping);
  return texture;
}
