/** How a draw's vertices make its primitives. */
import type { GL } from '../context.js';
import { indexBytes, type DrawCall, type DrawPart } from '../intercept/draw-call.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import type { PrimitiveMode } from '../protocol.js';
import { CONSTANTS } from '../generated/constants.js';

export const CORNERS: Record<PrimitiveMode, number> = { points: 1, lines: 2, triangles: 3 };

export interface Assembled {
  /** The vertex at each corner of each primitive. Undefined where they simply count up from the part's start. */
  readonly corners?: ArrayLike<number> & Iterable<number>;
  /** Whether the application's own call can draw any run of the primitives. */
  readonly isList: boolean;
  readonly primitives: number;
}

export function primitiveMode(gl: GL, mode: number): PrimitiveMode {
  return mode === gl.POINTS ? 'points' : mode < gl.TRIANGLES ? 'lines' : 'triangles';
}

export function assemble(context: TrackedContext, { mode, indexType }: DrawCall, part: DrawPart): Assembled {
  const { gl, api, extensions } = context;
  const size = CORNERS[primitiveMode(gl, mode)];
  const indices = indexType === undefined ? undefined : readIndices(context, indexType, part);
  // In WebGL 2 the greatest index always starts a new strip.
  const restart = api === 2 && indices ? 2 ** (8 * indices.BYTES_PER_ELEMENT) - 1 : -1;
  const isList = (mode === gl.POINTS || mode === gl.LINES || mode === gl.TRIANGLES) && !indices?.includes(restart);
  if (isList) {
    const primitives = Math.floor(part.count / size);
    return { isList, primitives, corners: indices?.subarray(0, primitives * size) };
  }
  const provokesFirst =
    extensions.has('WEBGL_provoking_vertex') &&
    gl.getParameter(CONSTANTS.PROVOKING_VERTEX_WEBGL) === CONSTANTS.FIRST_VERTEX_CONVENTION_WEBGL;
  const corners: number[] = [];
  let strip: number[] = [];
  for (let index = 0; index <= part.count; index++) {
    const vertex = index === part.count ? restart : (indices?.[index] ?? part.start + index);
    if (vertex !== restart) strip.push(vertex);
    else {
      addPrimitives(gl, mode, strip, corners, provokesFirst);
      strip = [];
    }
  }
  return { isList, corners, primitives: corners.length / size };
}

/** Each keeps its winding and the vertex that `flat` inputs come from, which is the last unless an extension says the first. */
function addPrimitives(
  gl: GL,
  mode: number,
  strip: readonly number[],
  corners: number[],
  provokesFirst: boolean,
): void {
  const size = CORNERS[primitiveMode(gl, mode)];
  const isList = mode === gl.POINTS || mode === gl.LINES || mode === gl.TRIANGLES;
  for (let at = 0; at + size <= strip.length; at += isList ? size : 1) {
    const [a, b, c] = [mode === gl.TRIANGLE_FAN ? strip[0] : strip[at], strip[at + 1], strip[at + 2]];
    if (mode === gl.TRIANGLE_FAN) corners.push(...(provokesFirst ? [b, c, a] : [a, b, c]));
    else if (mode === gl.TRIANGLE_STRIP && at % 2 === 1) corners.push(...(provokesFirst ? [a, c, b] : [b, a, c]));
    else corners.push(...strip.slice(at, at + size));
  }
  if (mode === gl.LINE_LOOP && strip.length > 1) corners.push(strip.at(-1)!, strip[0]);
}

function readIndices(
  { gl, api, indexCopies }: TrackedContext,
  indexType: number,
  { start, count }: DrawPart,
): Uint8Array | Uint16Array | Uint32Array {
  const buffer = gl.getParameter(gl.ELEMENT_ARRAY_BUFFER_BINDING) as WebGLBuffer | null;
  if (!buffer) throw new Error('this draw fails, because no index buffer is bound');
  const size = indexBytes(gl, indexType);
  if (start + count * size > (gl.getBufferParameter(gl.ELEMENT_ARRAY_BUFFER, gl.BUFFER_SIZE) as number))
    throw new Error('this draw fails, because its indices run past the end of their buffer');
  const bytes = api === 2 ? new Uint8Array(count * size) : indexCopies.get(buffer)?.slice(start, start + count * size);
  if (!bytes) throw new Error('the indices of this draw were given before the agent was loaded. Load it first');
  if (api === 2 && count > 0) gl.getBufferSubData(gl.ELEMENT_ARRAY_BUFFER, start, bytes);
  return size === 1 ? bytes : size === 2 ? new Uint16Array(bytes.buffer) : new Uint32Array(bytes.buffer);
}
