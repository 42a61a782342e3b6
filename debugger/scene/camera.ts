import { mat4 } from 'gl-matrix';
import type { Mesh } from '../files/mesh.js';

/** Matrices are by column. The model matrix is always the identity, so world space is the mesh's own. */
export interface Camera {
  readonly eye: readonly number[];
  readonly view: readonly number[];
  readonly projection: readonly number[];
  readonly viewProjection: readonly number[];
}

export const IDENTITY: readonly number[] = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const FIELD_OF_VIEW = Math.PI / 4;
const TOWARDS_EYE = [0.48, 0.36, 0.8];

/** Frames a model from the front, a little above and to the right. Any other mesh is in clip space already. */
export function cameraFor(mesh: Mesh, [width, height]: readonly [number, number]): Camera {
  if (!mesh.isModel) return { eye: [0, 0, 1], view: IDENTITY, projection: IDENTITY, viewProjection: IDENTITY };
  const { centre, radius } = boundingSphere(mesh.attributes.position);
  const aspect = width / height;
  const distance = (1.1 * radius) / Math.sin(Math.atan(Math.tan(FIELD_OF_VIEW / 2) * Math.min(1, aspect)));
  const eye = centre.map((value, axis) => value + TOWARDS_EYE[axis] * distance);
  const view = [...mat4.lookAt([], eye, centre, [0, 1, 0])];
  const projection = [...mat4.perspective([], FIELD_OF_VIEW, aspect, distance / 10, distance * 4)];
  return { eye, view, projection, viewProjection: [...mat4.multiply([], projection, view)] };
}

function boundingSphere(positions: readonly number[]): { centre: number[]; radius: number } {
  const centre = [0, 1, 2].map((axis) => {
    const values = positions.filter((_, index) => index % 3 === axis);
    return (values.reduce((a, b) => Math.min(a, b)) + values.reduce((a, b) => Math.max(a, b))) / 2;
  });
  let radius = 0;
  for (let first = 0; first < positions.length; first += 3) {
    radius = Math.max(radius, Math.hypot(...centre.map((value, axis) => positions[first + axis] - value)));
  }
  return { centre, radius: radius || 1 };
}
