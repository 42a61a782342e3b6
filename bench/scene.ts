import { readFileSync } from 'node:fs';

export const DRAWS = 1_000;

export const HELPERS = readFileSync('test/apps/gl.js', 'utf8').replaceAll('export ', '');

/** Each draw binds a vertex array and a texture, and sets a matrix and a colour. Every tenth changes the program. */
export const SCENE = `${HELPERS}
const gl = context('webgl2', {}, 256);
const programs = [0, 1].map((index) => {
  const made = program(
    gl,
    '#version 300 es\\nin vec3 corner; uniform mat4 place; void main() { gl_Position = place * vec4(corner, 1.0); }',
    '#version 300 es\\nprecision highp float; uniform vec4 tint; uniform sampler2D picture; out vec4 color;' +
      'void main() { color = tint * texture(picture, vec2(0.' + index + ')); }',
  );
  return { made, place: gl.getUniformLocation(made, 'place'), tint: gl.getUniformLocation(made, 'tint') };
});
const meshes = [0, 1].map(() => {
  const [array, texture] = [gl.createVertexArray(), gl.createTexture()];
  gl.bindVertexArray(array);
  attribute(gl, 0, 3, [0, 0, 0, 0.02, 0, 0, 0, 0.02, 0, 0.02, 0.02, 0]);
  buffer(gl, gl.ELEMENT_ARRAY_BUFFER, new Uint16Array([0, 1, 2, 2, 1, 3]));
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4).fill(255));
  return { array, texture };
});
const matrix = new Float32Array([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]);
function frame() {
  const start = performance.now();
  gl.clear(gl.COLOR_BUFFER_BIT);
  for (let draw = 0; draw < ${DRAWS}; draw++) {
    const { made, place, tint } = programs[Math.floor(draw / 10) % 2];
    if (draw % 10 === 0) gl.useProgram(made);
    gl.bindVertexArray(meshes[draw % 2].array);
    gl.bindTexture(gl.TEXTURE_2D, meshes[draw % 2].texture);
    matrix[12] = (draw % 32) / 16 - 1;
    matrix[13] = Math.floor(draw / 32) / 16 - 1;
    gl.uniformMatrix4fv(place, false, matrix);
    gl.uniform4f(tint, 1, draw / ${DRAWS}, 0, 1);
    gl.drawElements(gl.TRIANGLES, 6, gl.UNSIGNED_SHORT, 0);
  }
  const script = performance.now() - start;
  pixel(gl);
  return [performance.now() - start, script];
}
async function measure(count) {
  const times = [];
  while (times.length < count) times.push(await new Promise((resolve) => requestAnimationFrame(() => resolve(frame()))));
  return times;
}`;
