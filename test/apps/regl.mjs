// regl on headless-gl: an instanced draw into a framebuffer, and a strip that shows it.
import createContext from 'gl';
import createRegl from 'regl';
import { report } from './report.js';

const gl = createContext(32, 32, { preserveDrawingBuffer: true });
const regl = createRegl({ gl, extensions: ['angle_instanced_arrays'] });
const picture = regl.framebuffer({ width: 32, height: 32 });

const drawTiles = regl({
  vert: `
    attribute vec2 corner;
    attribute vec3 tile;
    varying float shade;
    void main() {
      shade = tile.z;
      gl_Position = vec4(corner * 0.5 + tile.xy, 0.0, 1.0); // place
    }`,
  frag: `
    precision highp float;
    uniform float gain;
    varying float shade;
    void main() {
      float lit = shade * gain;
      gl_FragColor = vec4(lit, gl_FragCoord.x / 32.0, 0.0, 1.0); // light
    }`,
  attributes: {
    corner: [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
    ],
    tile: {
      buffer: regl.buffer([
        [-0.5, -0.5, 0.125],
        [0.5, -0.5, 0.25],
        [0.5, 0.5, 0.5],
      ]),
      divisor: 1,
    },
  },
  elements: [0, 1, 2, 0, 2, 3],
  instances: 3,
  uniforms: { gain: regl.prop('gain') },
  framebuffer: picture,
});

const show = regl({
  vert: 'attribute vec2 corner; varying vec2 uv; void main() { uv = corner * 0.5 + 0.5; gl_Position = vec4(corner, 0.0, 1.0); }',
  frag: 'precision highp float; uniform sampler2D picture; varying vec2 uv; void main() { gl_FragColor = texture2D(picture, uv).grba; }',
  attributes: {
    corner: [
      [-1, -1],
      [1, -1],
      [-1, 1],
      [1, 1],
    ],
  },
  uniforms: { picture },
  primitive: 'triangle strip',
  count: 4,
  depth: { enable: false },
});

await report(
  gl,
  3,
  (frame) => {
    regl.clear({ color: [0, 0, 1, 1], depth: 1, framebuffer: picture });
    drawTiles({ gain: 1.5 - frame / 2 });
    show();
  },
  { nextFrame: () => new Promise(setImmediate) },
);
