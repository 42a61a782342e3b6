// For each rule of the checklist, a frame that breaks it, and then a similar one that does not.
import { attribute, buffer, context, cover, program, uniform, VERTEX } from './gl.js';

const HEAD = '#version 300 es\nprecision highp float; out vec4 color; uniform sampler2D picture; uniform float edge;';

function prepare(options) {
  const gl = context('webgl2', options, 16);
  const shader = (body) => program(gl, VERTEX, `${HEAD} void main() { ${body} }`);
  const programs = {
    textured: shader('color = texture(picture, gl_FragCoord.xy / 16.0);'),
    cutting: shader('if (gl_FragCoord.x < edge) discard; color = vec4(1);'),
    plain: shader('color = vec4(0.25);'),
  };
  return { gl, programs };
}

const contexts = { usual: prepare({}), smooth: prepare({ antialias: true }) };
let { gl, programs } = contexts.usual;

const clear = () => gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
const times = (count, work) => Array.from({ length: count }, (_, index) => work(index));

function draw(corners = cover(), name = 'plain') {
  gl.useProgram(programs[name]);
  attribute(gl, 0, 3, corners);
  gl.drawArrays(gl.TRIANGLES, 0, corners.length / 3);
}

function texture(side, filter = gl.NEAREST, pixels = new Uint8Array(side * side * 4)) {
  const made = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, made);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, side, side, 0, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter);
  return made;
}

const touch = () => gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));

/** Draws into a new texture, and then binds the canvas again. */
function offscreen(side, { hasDepth = false } = {}) {
  const made = texture(side, gl.NEAREST, null);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, made, 0);
  if (hasDepth) {
    const depths = gl.createRenderbuffer();
    gl.bindRenderbuffer(gl.RENDERBUFFER, depths);
    gl.renderbufferStorage(gl.RENDERBUFFER, gl.DEPTH_COMPONENT16, side, side);
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.RENDERBUFFER, depths);
  }
  return made;
}

function showOnCanvas() {
  gl.bindFramebuffer(gl.FRAMEBUFFER, null);
  draw(cover(), 'textured');
}

const SPECK = [0, 0, 0, 0.2, 0, 0, 0, 0.2, 0];
const BACK = [0, 0, 0, 0, 0.2, 0, 0.2, 0, 0];

const SCENES = {
  mipmaps(isBad) {
    texture(128, isBad ? gl.LINEAR : gl.LINEAR_MIPMAP_LINEAR);
    if (!isBad) gl.generateMipmap(gl.TEXTURE_2D);
    draw(cover(), 'textured');
  },
  'synchronous-calls'(isBad) {
    draw();
    if (!isBad) buffer(gl, gl.PIXEL_PACK_BUFFER, 4, gl.STREAM_READ);
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, isBad ? new Uint8Array(4) : 0);
    gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null);
  },
  'depth-clears'(isBad) {
    offscreen(16, { hasDepth: true });
    gl.clear(gl.COLOR_BUFFER_BIT | (isBad ? 0 : gl.DEPTH_BUFFER_BIT));
    draw();
    showOnCanvas();
  },
  'buffer-objects'(isBad) {
    draw();
    times(2, (turn) => gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(300).fill(isBad ? 1 : turn), gl.STREAM_DRAW));
  },
  'texture-changes'(isBad) {
    texture(2);
    if (!isBad) touch();
    draw(cover(), 'textured');
    if (isBad) touch();
  },
  'texture-uploads'(isBad) {
    if (!isBad) texture(64);
    draw(SPECK);
    if (isBad) texture(64);
    draw(cover(), 'textured');
  },
  compression(isBad) {
    texture(256);
    if (!isBad) touch();
    draw(cover(), 'textured');
  },
  'strips-or-indexing'(isBad) {
    if (isBad) return draw(times(100, () => SPECK).flat());
    draw(SPECK);
    buffer(gl, gl.ELEMENT_ARRAY_BUFFER, Uint16Array.from(times(300, (index) => index % 3)));
    gl.drawElements(gl.TRIANGLES, 300, gl.UNSIGNED_SHORT, 0);
  },
  multisampling: () => draw(),
  batching(isBad) {
    draw(SPECK);
    if (isBad) times(19, () => gl.drawArrays(gl.TRIANGLES, 0, 3));
    else gl.drawArraysInstanced(gl.TRIANGLES, 0, 3, 19);
  },
  'draw-order': (isBad) => (isBad ? [0.5, 0] : [0, 0.5]).forEach((depth) => draw(cover(depth))),
  'surface-sizes'(isBad) {
    offscreen(isBad ? 600 : 32);
    draw();
    showOnCanvas();
  },
  'redundant-clears'(isBad) {
    if (!isBad) draw();
    clear();
    draw();
  },
  'unused-attachments'(isBad) {
    offscreen(16, { hasDepth: isBad });
    gl.disable(gl.DEPTH_TEST);
    draw();
    gl.enable(gl.DEPTH_TEST);
    showOnCanvas();
  },
  'redundant-state'(isBad) {
    times(12, (turn) => gl.depthFunc(isBad || turn % 2 ? gl.LESS : gl.LEQUAL));
    draw();
  },
  blending(isBad) {
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, isBad ? gl.ZERO : gl.ONE);
    draw();
    gl.disable(gl.BLEND);
  },
  discard(isBad) {
    gl.useProgram(programs.cutting);
    uniform(gl, 'edge', isBad ? 0 : 4);
    draw(cover(), 'cutting');
  },
  'back-face-culling'(isBad) {
    if (!isBad) gl.enable(gl.CULL_FACE);
    draw([...SPECK, ...BACK]);
    gl.disable(gl.CULL_FACE);
  },
  'unread-results'(isBad) {
    const made = offscreen(16);
    draw();
    if (isBad) texture(2);
    showOnCanvas();
    gl.deleteTexture(made);
  },
};

for (const [rule, scene] of Object.entries(SCENES)) {
  for (const isBad of [true, false]) {
    await new Promise(requestAnimationFrame);
    ({ gl, programs } = rule === 'multisampling' && !isBad ? contexts.smooth : contexts.usual);
    gl.enable(gl.DEPTH_TEST);
    clear();
    scene(isBad);
  }
}
