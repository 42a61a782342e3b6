import type { PrimitiveMode } from '../../host-agent/protocol.js';

/** Geometry as a plain list of primitives, so that any one of them can be drawn alone. */
export interface Mesh {
  readonly mode: PrimitiveMode;
  readonly vertexCount: number;
  /** Flat values by name. The usual ones are `position`, `normal`, `uv`, `color` and `tangent`. */
  readonly attributes: Readonly<Record<string, readonly number[]>>;
  readonly indices?: readonly number[];
  readonly patchVertices?: number;
  /** Whether it is a model, to be seen through a camera with the depth test on. Else its positions are clip space. */
  readonly isModel: boolean;
}

export type Topology = PrimitiveMode | 'line_strip' | 'line_loop' | 'triangle_strip' | 'triangle_fan';

/** Keeps each primitive's winding and its last vertex, which is the one that `flat` varyings come from. */
export function asList(topology: Topology, vertices: readonly number[]): { mode: PrimitiveMode; indices: number[] } {
  const each = (skipped: number, corners: (index: number) => number[]): number[] =>
    vertices.slice(skipped).flatMap((_, index) => corners(index).map((corner) => vertices[corner]));
  switch (topology) {
    case 'line_strip':
      return { mode: 'lines', indices: each(1, (i) => [i, i + 1]) };
    case 'line_loop':
      return { mode: 'lines', indices: each(0, (i) => [i, (i + 1) % vertices.length]) };
    case 'triangle_strip':
      return { mode: 'triangles', indices: each(2, (i) => (i % 2 === 0 ? [i, i + 1, i + 2] : [i + 1, i, i + 2])) };
    case 'triangle_fan':
      return { mode: 'triangles', indices: each(2, (i) => [0, i + 1, i + 2]) };
    default:
      return { mode: topology, indices: [...vertices] };
  }
}

/** For a model that has no normals: the average of the faces around each vertex, weighted by area. */
export function smoothNormals(positions: readonly number[], triangles: readonly number[]): number[] {
  const sums = positions.map(() => 0);
  const edge = (from: number, to: number): number[] =>
    [0, 1, 2].map((axis) => positions[to * 3 + axis] - positions[from * 3 + axis]);
  for (let first = 0; first + 2 < triangles.length; first += 3) {
    const corners = triangles.slice(first, first + 3);
    const [u, v] = [edge(corners[0], corners[1]), edge(corners[0], corners[2])];
    const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    for (const corner of corners) normal.forEach((value, axis) => (sums[corner * 3 + axis] += value));
  }
  return sums.map((value, index) => {
    const start = index - (index % 3);
    return value / (Math.hypot(sums[start], sums[start + 1], sums[start + 2]) || 1);
  });
}
