// Queries and transform feedback that are active across a draw, among as much unusual state as a draw can have.
import { attribute, buffer, context, cover, program, uniform } from './gl.js';
import { report } from './report.js';

const gl = context('webgl2', { stencil: true, antialias: true }, 16);
const indexed = gl.getExtension('OES_draw_buffers_indexed');
const vertex = `#version 300 es
layout(location = 0) in vec3 corner;
layout(location = 1) in float lift;
layout(std140) uniform Shared { vec4 tint; };
uniform float shift;
out vec2 kept;
void main() {
  kept = vec2(corner.x + shift, lift + float(gl_InstanceID) + tint.x);
  gl_Position = vec4(corner.x + shift, corner.yz, 1.0); // place
}`;
const fragment = `#version 300 es
precision highp float;
uniform sampler2D picture;
in vec2 kept;
out vec4 color;
void main() {
  if (kept.x > 0.9) discard;
  color = vec4(kept * 0.125, texture(picture, vec2(0.5)).r, 0.5); // paint
}`;
const main = program(gl, vertex, fragment, (made) =>
  gl.transformFeedbackVaryings(made, ['kept'], gl.INTERLEAVED_ATTRIBS),
);
gl.uniformBlockBinding(main, 0, 2);
gl.bindBufferRange(gl.UNIFORM_BUFFER, 2, buffer(gl, gl.UNIFORM_BUFFER, new Float32Array(128).fill(0.5, 64)), 256, 16);
gl.uniform1i(gl.getUniformLocation(main, 'picture'), 3);
gl.deleteProgram(main);

gl.bindVertexArray(gl.createVertexArray());
attribute(gl, 0, 3, cover());
attribute(gl, 1, 1, [1, 2]);
gl.vertexAttribDivisor(1, 1);
gl.activeTexture(gl.TEXTURE3);
gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array([255, 0, 0, 255]));
const fed = buffer(gl, gl.TRANSFORM_FEEDBACK_BUFFER, 4 * 2 * 18, gl.STREAM_READ);
const feedback = gl.createTransformFeedback();
const spare = buffer(gl, gl.COPY_READ_BUFFER, 64);

for (const capability of ['BLEND', 'CULL_FACE', 'DEPTH_TEST', 'STENCIL_TEST', 'SCISSOR_TEST', 'SAMPLE_COVERAGE'])
  gl.enable(gl[capability]);
indexed?.colorMaskiOES(1, false, true, false, true);
indexed?.disableiOES(gl.BLEND, 1);
gl.blendFunc(gl.SRC_ALPHA, gl.ONE);
gl.depthFunc(gl.LEQUAL);
gl.stencilFuncSeparate(gl.FRONT_AND_BACK, gl.GEQUAL, 9, 0x3f);
gl.stencilOp(gl.KEEP, gl.ZERO, gl.INCR);
gl.stencilMask(0x0f);
gl.scissor(1, 2, 13, 12);
gl.viewport(1, 1, 14, 14);
gl.clearColor(0.25, 0, 0.5, 1);
gl.clearDepth(0.75);
gl.clearStencil(2);

const queries = [];
const buffers = [];
function draw(frame) {
  gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
  gl.bindBuffer(gl.PIXEL_PACK_BUFFER, spare);
  gl.bindBuffer(gl.PIXEL_UNPACK_BUFFER, spare);
  for (const name of ['PACK_ROW_LENGTH', 'PACK_SKIP_PIXELS', 'UNPACK_ROW_LENGTH', 'UNPACK_FLIP_Y_WEBGL'])
    gl.pixelStorei(gl[name], 1);
  gl.bindTransformFeedback(gl.TRANSFORM_FEEDBACK, feedback);
  gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, fed);
  const [seen, written] = [gl.createQuery(), gl.createQuery()];
  gl.beginQuery(gl.ANY_SAMPLES_PASSED, seen);
  gl.beginQuery(gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, written);
  gl.beginTransformFeedback(gl.TRIANGLES);
  gl.lineWidth(-1);
  // Frame 0 shows only its first draw, frame 1 only its last, and frame 2 none: its fragments fail the stencil test.
  if (frame === 2) gl.stencilFunc(gl.NEVER, 0, 0xff);
  for (let index = 0; index < 3; index++) {
    uniform(gl, 'shift', frame === 2 || index === frame * 2 ? index / 8 : 50 + index);
    gl.drawArraysInstanced(gl.TRIANGLES, 0, 3, 2);
  }
  const isStillOurs = gl.getQuery(gl.ANY_SAMPLES_PASSED, gl.CURRENT_QUERY) === seen;
  gl.endTransformFeedback();
  gl.endQuery(gl.ANY_SAMPLES_PASSED);
  gl.endQuery(gl.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
  queries.push(seen, written);
  const floats = new Float32Array(2 * 18);
  gl.getBufferSubData(gl.TRANSFORM_FEEDBACK_BUFFER, 0, floats);
  const packing = ['PACK_ROW_LENGTH', 'PACK_SKIP_PIXELS', 'PIXEL_PACK_BUFFER_BINDING'].map((name) =>
    Boolean(gl.getParameter(gl[name])),
  );
  const secondMask = indexed && gl.getIndexedParameter(gl.COLOR_WRITEMASK, 1);
  buffers.push({
    floats: [...floats],
    isStillOurs,
    packing,
    secondMask,
    isDeleted: gl.getProgramParameter(main, gl.DELETE_STATUS),
  });
  gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null);
  for (const name of ['PACK_ROW_LENGTH', 'PACK_SKIP_PIXELS']) gl.pixelStorei(gl[name], 0);
}

/** What shows whether EXT_color_buffer_float is on. */
function floatRendering() {
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texStorage2D(gl.TEXTURE_2D, 1, gl.RGBA32F, 1, 1);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(
    gl.FRAMEBUFFER,
    gl.COLOR_ATTACHMENT0,
    gl.TEXTURE_2D,
    gl.getParameter(gl.TEXTURE_BINDING_2D),
    0,
  );
  const status = gl.checkFramebufferStatus(gl.FRAMEBUFFER);
  gl.clear(gl.COLOR_BUFFER_BIT);
  const clearError = gl.getError();
  gl.bindRenderbuffer(gl.RENDERBUFFER, gl.createRenderbuffer());
  gl.renderbufferStorage(gl.RENDERBUFFER, gl.R32F, 1, 1);
  return [status, clearError, gl.getError()];
}

async function more() {
  while (!queries.every((query) => gl.getQueryParameter(query, gl.QUERY_RESULT_AVAILABLE)))
    await new Promise(requestAnimationFrame);
  const results = queries.map((query) => Number(gl.getQueryParameter(query, gl.QUERY_RESULT)));
  const renderer = [gl.getParameter(0x9246), gl.getError()];
  const floats = [floatRendering(), gl.getExtension('EXT_color_buffer_float') && floatRendering()];
  return { results, buffers, renderer, floats };
}

await report(gl, 3, draw, { more });
