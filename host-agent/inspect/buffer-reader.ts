/** WebGL 1 cannot read a buffer back. It can draw its bytes, four to a point. */
import type { TrackedContext } from '../intercept/tracked-context.js';
import { attributeArray, setAttributeArray, spareLocation, withPairs } from '../replay/attributes.js';
import { Workbench } from '../replay/workbench.js';

const SIDE = 256;
const SOURCE = {
  vertex: `attribute vec2 place; attribute vec4 bytes; varying vec4 color;
    void main() { color = bytes; gl_PointSize = 1.0; gl_Position = vec4((place + 0.5) / ${SIDE / 2}.0 - 1.0, 0.0, 1.0); }`,
  fragment: 'precision mediump float; varying vec4 color; void main() { gl_FragColor = color; }',
};

/** Call it while the context is lent. */
export function readVertexBuffer(context: TrackedContext, buffer: WebGLBuffer, offset: number, into: Uint8Array): void {
  const { gl } = context;
  const workbench = Workbench.of(context);
  const place = spareLocation(context, new Set());
  const location = spareLocation(context, new Set([place]));
  const own = workbench.program(SOURCE, new Map(Object.entries({ place, bytes: location })));
  if ('rejection' in own) throw new Error(`the driver refused the shader that reads it: ${own.rejection.log}`);
  workbench.target({ size: [SIDE, SIDE], format: 'byte', location: 0, outputs: 1 }).bind();
  gl.useProgram(own.program);
  gl.viewport(0, 0, SIDE, SIDE);
  const places = Float32Array.from({ length: 2 * Math.min(SIDE ** 2, into.length) }, (_, at) =>
    at % 2 === 0 ? (at >> 1) % SIDE : Math.floor((at >> 1) / SIDE),
  );
  const pixels = new Uint8Array(4 * SIDE ** 2);
  // The outer call puts the second attribute back.
  withPairs(context, location, places, () =>
    withPairs(context, place, places, () => {
      for (let done = 0; done < into.length;) {
        const size = into.length - done < 4 ? 1 : 4;
        const count = Math.min(SIDE ** 2, Math.floor((into.length - done) / size));
        const layout = { buffer, size, type: gl.UNSIGNED_BYTE, isNormalized: true, offset: offset + done };
        setAttributeArray(context, { ...attributeArray(context, location), ...layout });
        gl.drawArrays(gl.POINTS, 0, count);
        gl.readPixels(0, 0, SIDE, Math.ceil(count / SIDE), gl.RGBA, gl.UNSIGNED_BYTE, pixels);
        into.set(
          size === 4 ? pixels.subarray(0, count * 4) : pixels.filter((_, at) => at % 4 === 0 && at < count * 4),
          done,
        );
        done += count * size;
      }
    }),
  );
}
