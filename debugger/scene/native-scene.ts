/** What a shader file needs of the built-in application that WebGL has no use for. */
import { localSizeOf, inputPrimitiveOf } from '../../glsl/layout.js';
import type { Shader } from '../../glsl/shader.js';
import type { NativeScene, Triple } from '../../host-agent/protocol.js';
import type { ByStage } from '../draw.js';
import { DebugError } from '../errors.js';
import type { Mesh } from '../files/mesh.js';
import type { LaunchConfig } from '../launch-config.js';
import { cameraFor } from './camera.js';

/** More would not fit a buffer, nor end in a time that anyone waits for. */
const MOST_INVOCATIONS = 2 ** 26;

/** Makes of a mesh the primitives that the tessellation or geometry stage takes. */
export function fitMesh(mesh: Mesh, { tessControl, tessEvaluation, geometry }: ByStage<Shader>): Mesh {
  if (tessEvaluation) {
    const domain = tessEvaluation.layout.in;
    const patchVertices =
      mesh.patchVertices ??
      tessControl?.layout.out.get('vertices') ??
      (domain.has('quads') ? 4 : domain.has('isolines') ? 2 : 3);
    return {
      ...mesh,
      mode: 'patches',
      patchVertices,
      indices: mesh.vertexCount === patchVertices ? undefined : mesh.indices,
    };
  }
  const wanted = (geometry && inputPrimitiveOf(geometry.layout)) ?? mesh.mode;
  if (wanted === mesh.mode) return mesh;
  if (wanted === 'points') return { ...mesh, mode: wanted, indices: undefined };
  if (wanted !== 'lines' || mesh.mode !== 'triangles')
    throw new DebugError(
      `The geometry shader takes ${wanted}, and the mesh has ${mesh.mode}. Give "mesh" a "mode" of "${wanted}".`,
    );
  const corners = mesh.indices ?? Array.from({ length: mesh.vertexCount }, (_, index) => index);
  return {
    ...mesh,
    mode: wanted,
    indices: corners.flatMap((vertex, at) => [vertex, corners[at % 3 === 2 ? at - 2 : at + 1]]),
  };
}

export function nativeScene(
  { compute }: ByStage<Shader>,
  mesh: Mesh,
  { images, buffers }: Pick<NativeScene, 'images' | 'buffers'>,
  { size, workGroups }: LaunchConfig,
): NativeScene {
  const { view, projection } = cameraFor(mesh, size);
  const common = { images, buffers, patchVertices: mesh.patchVertices, matrices: { modelView: view, projection } };
  if (!compute) return { ...common, arrayLength: Math.max(mesh.vertexCount, size[0] * size[1]) };
  const local = localSizeOf(compute.layout);
  const groups: Triple =
    workGroups ?? (images.length > 0 ? [Math.ceil(size[0] / local[0]), Math.ceil(size[1] / local[1]), 1] : [1, 1, 1]);
  const arrayLength = [...groups, ...local].reduce((product, side) => product * side);
  if (arrayLength > MOST_INVOCATIONS)
    throw new DebugError(`"workGroups" makes ${arrayLength} invocations, and the most is ${MOST_INVOCATIONS}.`);
  return { ...common, groups, arrayLength };
}
