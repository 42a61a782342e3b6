// What a test application says of itself, so that a debugged run can be compared with one that is not.

export function hashOf(bytes) {
  let hash = 0x811c9dc5;
  for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash >>> 0;
}

/** The picture in the framebuffer that is bound, and how many colours it has. */
export function frameOf(gl) {
  const pixels = new Uint8Array(gl.drawingBufferWidth * gl.drawingBufferHeight * 4);
  gl.readPixels(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return { hash: hashOf(pixels), colors: new Set(new Uint32Array(pixels.buffer)).size };
}

const ids = new Map();

function plain(value) {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value, plain);
  if (typeof value !== 'object' || value === null) return value;
  if (!ids.has(value)) ids.set(value, `${value.constructor.name} ${ids.size}`);
  return ids.get(value);
}

function takeErrors(gl) {
  const errors = [];
  for (let code = gl.getError(); code !== 0; code = gl.getError()) errors.push(code);
  return errors.sort();
}

/** All that GL tells of its state. It asks for every constant that the context has, and keeps those that it answers. */
export function stateOf(gl, only = () => true) {
  const state = { errors: takeErrors(gl) };
  const isWebGl2 = gl.constructor.name.includes('2');
  for (const name in gl) {
    if (!/^[A-Z][A-Z\d_]+$/.test(name) || typeof gl[name] !== 'number' || !only(name)) continue;
    const value = gl.getParameter(gl[name]);
    if (gl.getError() === 0) state[name] = plain(value);
  }
  const activeUnit = gl.getParameter(gl.ACTIVE_TEXTURE);
  const unitNames = ['TEXTURE_BINDING_2D', 'TEXTURE_BINDING_CUBE_MAP'];
  if (isWebGl2) unitNames.push('TEXTURE_BINDING_3D', 'TEXTURE_BINDING_2D_ARRAY', 'SAMPLER_BINDING');
  const attributeNames = ['BUFFER_BINDING', 'ENABLED', 'SIZE', 'STRIDE', 'TYPE', 'NORMALIZED'];
  if (isWebGl2) attributeNames.push('INTEGER', 'DIVISOR');
  for (let index = 0; index < 16; index++) {
    gl.activeTexture(gl.TEXTURE0 + index);
    state[`unit ${index}`] = unitNames.map((name) => plain(gl.getParameter(gl[name])));
    if (gl.getParameter(gl.TEXTURE_BINDING_2D))
      state[`unit ${index}`].push(gl.getTexParameter(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER));
    state[`attribute ${index}`] = plain([
      ...attributeNames.map((name) => gl.getVertexAttrib(index, gl[`VERTEX_ATTRIB_ARRAY_${name}`])),
      gl.getVertexAttribOffset(index, gl.VERTEX_ATTRIB_ARRAY_POINTER),
      gl.getVertexAttrib(index, gl.CURRENT_VERTEX_ATTRIB),
    ]);
    for (const kind of isWebGl2 && index < 4 ? ['UNIFORM_BUFFER', 'TRANSFORM_FEEDBACK_BUFFER'] : [])
      state[`${kind} ${index}`] = ['BINDING', 'START', 'SIZE'].map((name) =>
        plain(gl.getIndexedParameter(gl[`${kind}_${name}`], index)),
      );
  }
  gl.activeTexture(activeUnit);
  const program = gl.getParameter(gl.CURRENT_PROGRAM);
  for (let index = 0; program && index < gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS); index++) {
    const { name } = gl.getActiveUniform(program, index);
    const location = gl.getUniformLocation(program, name);
    if (location) state[`uniform ${name}`] = plain(gl.getUniform(program, location));
  }
  return { ...state, errorsOfTheDump: takeErrors(gl) };
}

/** Draws so many frames, each in a task of its own, and prints all that was seen. */
export async function report(
  gl,
  count,
  draw,
  { nextFrame = () => new Promise(requestAnimationFrame), more, only } = {},
) {
  const frames = [];
  for (let frame = 0; frame < count; frame++) {
    await nextFrame();
    draw(frame);
    frames.push({ ...frameOf(gl), state: stateOf(gl, only) });
  }
  console.log(`REPORT ${JSON.stringify({ frames, more: await more?.() })}`);
}
