/* exported createContext, useContext, getExtension, clearCanvas, dataAt, play */
/* global data */
// Plays the frames below. With #N after its address, the page stops after frame N.
const contexts = [];
let gl;

function createContext(id, kind, width, height, attributes, wantsAllExtensions) {
  const canvas = document.body.appendChild(Object.assign(document.createElement('canvas'), { width, height }));
  gl = contexts[id] = canvas.getContext(kind, { ...attributes, preserveDrawingBuffer: true });
  if (!gl) throw new Error(`This browser has no ${kind}.`);
  if (wantsAllExtensions) gl.getSupportedExtensions().forEach(getExtension);
}

function useContext(id) {
  gl = contexts[id];
}

// The frames call an extension's functions on the context, with no vendor's suffix.
function getExtension(name) {
  const extension = gl.getExtension(name);
  for (const key in extension)
    if (typeof extension[key] === 'function')
      gl[key.replace(/(ANGLE|EXT|OES|OVR|WEBGL)$/, '')] ??= extension[key].bind(extension);
}

// What the browser did to the application's canvas each time that it had shown it.
function clearCanvas() {
  const target = gl.DRAW_FRAMEBUFFER ?? gl.FRAMEBUFFER;
  const names = [
    'FRAMEBUFFER_BINDING',
    'SCISSOR_TEST',
    'COLOR_CLEAR_VALUE',
    'DEPTH_CLEAR_VALUE',
    'STENCIL_CLEAR_VALUE',
    'COLOR_WRITEMASK',
    'DEPTH_WRITEMASK',
    'STENCIL_WRITEMASK',
  ];
  const saved = names.map((name) => gl.getParameter(gl[name]));
  const set = (framebuffer, scissors, color, depth, stencil, colorMask, depthMask, stencilMask) => {
    gl.bindFramebuffer(target, framebuffer);
    gl[scissors ? 'enable' : 'disable'](gl.SCISSOR_TEST);
    gl.clearColor(...color);
    gl.clearDepth(depth);
    gl.clearStencil(stencil);
    gl.colorMask(...colorMask);
    gl.depthMask(depthMask);
    gl.stencilMaskSeparate(gl.FRONT, stencilMask);
  };
  set(null, false, [0, 0, 0, 0], 1, 0, [true, true, true, true], true, 255);
  gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
  set(...saved);
}

function dataAt(index, Type) {
  if (typeof data[index] === 'string') data[index] = Uint8Array.from(atob(data[index]), (byte) => byte.charCodeAt(0));
  return new Type(data[index].buffer);
}

async function play(frames) {
  const status = document.querySelector('output');
  const last = Math.min(frames.length - 1, /^#\d+$/.test(location.hash) ? Number(location.hash.slice(1)) : Infinity);
  addEventListener('hashchange', () => location.reload());
  try {
    for (let frame = 0; frame <= last; frame++) {
      await new Promise(requestAnimationFrame);
      frames[frame]();
      status.textContent = `Frame ${frame} of 0 to ${frames.length - 1}${frame === last ? '. Done.' : ''}`;
    }
  } catch (error) {
    status.textContent = `The replay failed. ${error.message}`;
  }
}
