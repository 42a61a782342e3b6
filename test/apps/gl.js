// The few lines that every plain WebGL test page needs.

export const VERTEX = `#version 300 es
layout(location = 0) in vec3 corner;
void main() { gl_Position = vec4(corner, 1.0); }`;

export const VERTEX_100 = 'attribute vec3 corner; void main() { gl_Position = vec4(corner, 1.0); }';

/** One triangle that covers the viewport. */
export const cover = (z = 0) => [-1, -1, z, 3, -1, z, -1, 3, z];

export function context(kind = 'webgl2', options = {}, side = 8) {
  const canvas = globalThis.document?.createElement('canvas') ?? new OffscreenCanvas(side, side);
  canvas.width = canvas.height = side;
  globalThis.document?.documentElement.append(canvas);
  return canvas.getContext(kind, { antialias: false, ...options });
}

export const text = async (name) => (await fetch(name)).text();

/** Links a program, uses it, and deletes its shaders. */
export function program(gl, vertex, fragment, beforeLink = () => {}) {
  const made = gl.createProgram();
  const shaders = [vertex, fragment].map((source, stage) => {
    const shader = gl.createShader(stage === 0 ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(made, shader);
    return shader;
  });
  gl.bindAttribLocation(made, 0, 'corner');
  beforeLink(made);
  gl.linkProgram(made);
  if (!gl.getProgramParameter(made, gl.LINK_STATUS))
    throw new Error([...shaders.map((shader) => gl.getShaderInfoLog(shader)), gl.getProgramInfoLog(made)].join('\n'));
  for (const shader of shaders) {
    gl.detachShader(made, shader);
    gl.deleteShader(shader);
  }
  gl.useProgram(made);
  return made;
}

export function buffer(gl, target, data, usage = gl.STATIC_DRAW) {
  const made = gl.createBuffer();
  gl.bindBuffer(target, made);
  gl.bufferData(target, data, usage);
  return made;
}

export function attribute(gl, location, size, numbers) {
  buffer(gl, gl.ARRAY_BUFFER, new Float32Array(numbers));
  gl.vertexAttribPointer(location, size, gl.FLOAT, false, 0, 0);
  gl.enableVertexAttribArray(location);
}

export function uniform(gl, name, ...numbers) {
  gl[`uniform${numbers.length}f`](gl.getUniformLocation(gl.getParameter(gl.CURRENT_PROGRAM), name), ...numbers);
}

export function pixel(gl, x = 0, y = 0) {
  const bytes = new Uint8Array(4);
  gl.readPixels(x, y, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
  return bytes.join();
}

export function eachFrame(draw) {
  let frame = 0;
  const next = (time) => {
    draw(frame++, time);
    requestAnimationFrame(next);
  };
  requestAnimationFrame(next);
}
