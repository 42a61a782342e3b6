/** How a draw's vertices make its primitives. */
import { CONSTANTS } from '../generated/constants.js';
import { indexBytes, type DrawCall, type DrawPart } from '../intercept/draw-call.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { LIST_MODES, type PrimitiveMode } from '../protocol.js';

const STRIPS = {
  lineLoop: 2,
  lineStrip: 3,
  triangleStrip: 5,
  fan: 6,
  quadStrip: 8,
  lineStripAdjacency: 11,
  triangleStripAdjacency: 13,
};
/** By GL's code. */
const MODES = `points lines lines lines triangles triangles triangles quads quads polygon
  lines_adjacency lines_adjacency triangles_adjacency triangles_adjacency patches`.split(/\s+/) as PrimitiveMode[];
const CORNERS = { points: 1, lines: 2, triangles: 3, quads: 4, lines_adjacency: 4, triangles_adjacency: 6 };

export interface Topology {
  readonly mode: PrimitiveMode;
  /** How many vertices a primitive has. */
  readonly size: number;
}

export interface Assembled {
  /** The vertex at each corner of each primitive. Undefined where they simply count up from the part's start. */
  readonly corners?: ArrayLike<number> & Iterable<number>;
  /** Whether the application's own call can draw any run of the primitives. */
  readonly isList: boolean;
  readonly primitives: number;
}

export function topologyOf({ gl }: TrackedContext, { mode: code, parts }: DrawCall): Topology {
  const mode = MODES[code];
  if (mode === 'patches') return { mode, size: gl.native!.patchVertices };
  if (mode !== 'polygon') return { mode, size: CORNERS[mode] };
  if (parts.length > 1) throw new Error('a multi-draw of polygons cannot be replayed');
  return { mode, size: Math.max(3, parts[0].count) };
}

export function assemble(context: TrackedContext, call: DrawCall, part: DrawPart, topology: Topology): Assembled {
  const { gl, api, extensions } = context;
  const { mode, indexType } = call;
  const { size } = topology;
  const indices = indexType === undefined ? undefined : readIndices(context, indexType, part);
  // In WebGL 2 the greatest index always starts a new strip.
  const greatest = api === 2 && indices ? 2 ** (8 * indices.BYTES_PER_ELEMENT) - 1 : -1;
  const restart = indices && gl.native ? gl.native.restartIndex(greatest) : greatest;
  const isList = mode === LIST_MODES[topology.mode] && !indices?.includes(restart);
  if (isList) {
    const primitives = Math.floor(part.count / size);
    return { isList, primitives, corners: indices?.subarray(0, primitives * size) };
  }
  const provokesFirst =
    (extensions.has('WEBGL_provoking_vertex') || gl.native?.isEs === false) &&
    gl.getParameter(CONSTANTS.PROVOKING_VERTEX_WEBGL) === CONSTANTS.FIRST_VERTEX_CONVENTION_WEBGL;
  const corners: number[] = [];
  let strip: number[] = [];
  for (let index = 0; index <= part.count; index++) {
    const vertex = index === part.count ? restart : (indices?.[index] ?? part.start + index);
    if (vertex !== restart) strip.push(vertex);
    else {
      addPrimitives(mode, topology, strip, corners, provokesFirst);
      strip = [];
    }
  }
  return { isList, corners, primitives: corners.length / size };
}

function addPrimitives(
  code: number,
  { mode, size }: Topology,
  strip: readonly number[],
  corners: number[],
  provokesFirst: boolean,
): void {
  const step =
    code === LIST_MODES[mode] ? size : code === STRIPS.quadStrip || code === STRIPS.triangleStripAdjacency ? 2 : 1;
  for (let at = 0; at + size <= strip.length; at += step) {
    const offsets = offsetsOf(code, at, at + size + step > strip.length, provokesFirst);
    corners.push(...(offsets?.map((offset) => strip[at + offset]) ?? strip.slice(at, at + size)));
  }
  if (code === STRIPS.lineLoop && strip.length > 1) corners.push(strip.at(-1)!, strip[0]);
}

/**
 * The corners of the primitive that begins at a place in a strip, counted from there, unless they simply follow on. Each
 * keeps its winding and the vertex that `flat` inputs come from.
 */
function offsetsOf(code: number, at: number, isLast: boolean, provokesFirst: boolean): number[] | undefined {
  if (code === STRIPS.fan) return provokesFirst ? [1, 2, -at] : [-at, 1, 2];
  if (code === STRIPS.triangleStrip && at % 2 === 1) return provokesFirst ? [0, 2, 1] : [1, 0, 2];
  if (code === STRIPS.quadStrip) return provokesFirst ? [0, 1, 3, 2] : [2, 0, 1, 3];
  if (code !== STRIPS.triangleStripAdjacency) return undefined;
  const [before, after] = [at === 0 ? 1 : -2, isLast ? 5 : 6];
  if (at % 4 === 0) return [0, before, 2, after, 4, 3];
  return provokesFirst ? [0, 3, 4, after, 2, before] : [2, before, 0, 3, 4, after];
}

function readIndices(
  { gl, api, indexCopies }: TrackedContext,
  indexType: number,
  { start, count }: DrawPart,
): Uint8Array | Uint16Array | Uint32Array {
  const buffer = gl.getParameter(gl.ELEMENT_ARRAY_BUFFER_BINDING) as WebGLBuffer | null;
  const size = indexBytes(gl, indexType);
  const typed = (bytes: Uint8Array): ReturnType<typeof readIndices> =>
    size === 1 ? bytes : size === 2 ? new Uint16Array(bytes.buffer) : new Uint32Array(bytes.buffer);
  if (!buffer && gl.native) return typed(gl.native.bytesAt(start, count * size));
  if (!buffer) throw new Error('this draw fails, because no index buffer is bound');
  if (start + count * size > (gl.getBufferParameter(gl.ELEMENT_ARRAY_BUFFER, gl.BUFFER_SIZE) as number))
    throw new Error('this draw fails, because its indices run past the end of their buffer');
  const bytes = api === 2 ? new Uint8Array(count * size) : indexCopies.get(buffer)?.slice(start, start + count * size);
  if (!bytes) throw new Error('the indices of this draw were given before the agent was loaded. Load it first');
  if (api === 2 && count > 0) gl.getBufferSubData(gl.ELEMENT_ARRAY_BUFFER, start, bytes);
  return typed(bytes);
}
