// What page.sttrace was recorded from, in format version 1. That file must never be recorded again.
import { attribute, context, cover, program, uniform, VERTEX } from '../../apps/gl.js';

const gl = context('webgl2', { stencil: true }, 16);
const HEAD = `#version 300 es
precision highp float;
out vec4 color;`;
const fill = program(
  gl,
  VERTEX,
  `${HEAD}
uniform float level;
uniform sampler2D palette;
void main() {
  vec4 base = texelFetch(palette, ivec2(0), 0);
  color = vec4(level, base.gba);
}`,
);
const show = program(
  gl,
  VERTEX,
  `${HEAD}
uniform sampler2D picture;
void main() {
  if (gl_FragCoord.x > 12.0) discard;
  vec4 seen = texelFetch(picture, ivec2(0), 0);
  color = seen.bgra;
}`,
);

function texture(side, pixels) {
  const made = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, made);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, side, side, 0, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  return made;
}

const palette = texture(
  8,
  new Uint8Array(256).map((_, at) => [0, 102, 204, 255][at % 4]),
);
const picture = texture(16, null);
const target = gl.createFramebuffer();
gl.bindFramebuffer(gl.FRAMEBUFFER, target);
gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, picture, 0);
// The second triangle faces away, and the third has no area.
attribute(gl, 0, 3, [...cover(0.5), ...[0, 0, 0, 0, 1, 0, 1, 0, 0], ...[0, 0, 0, 0, 0, 0, 1, 1, 0]]);
gl.enable(gl.CULL_FACE);
gl.stencilFunc(gl.ALWAYS, 7, 0xff);
gl.stencilOp(gl.KEEP, gl.KEEP, gl.REPLACE);

// The picture is drawn in frames 0 and 2, so frame 1 shows that of frame 0.
for (let frame = 0; frame < 3; frame++) {
  await new Promise(requestAnimationFrame);
  if (frame !== 1) {
    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    gl.bindTexture(gl.TEXTURE_2D, palette);
    gl.useProgram(fill);
    uniform(gl, 'level', 0.2 * (frame + 1));
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  gl.clearColor(0, 0.2 * frame, 0, 1);
  gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
  gl.enable(gl.DEPTH_TEST);
  gl.enable(gl.STENCIL_TEST);
  gl.bindTexture(gl.TEXTURE_2D, picture);
  gl.useProgram(show);
  gl.drawArrays(gl.TRIANGLES, 0, 9);
}
