/** What a shader file needs of the built-in application that WebGL has no use for. */
import { localSizeOf, inputPrimitiveOf } from '../../glsl/layout.js';
import type { Shader } from '../../glsl/shader.js';
import type { NativeScene, SceneImage, Triple } from '../../host-agent/protocol.js';
import type { ByStage } from '../draw.js';
import { DebugError } from '../errors.js';
import type { Mesh } from '../files/mesh.js';
import type { LaunchConfig } from '../launch-config.js';
import { blockNameOf } from '../run/memory.js';
import { cameraFor } from './camera.js';
import type { ChosenUniforms } from './uniform-values.js';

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
  images: readonly SceneImage[],
  { size, workGroups }: LaunchConfig,
): NativeScene {
  const { view, projection } = cameraFor(mesh, size);
  const common = { images, patchVertices: mesh.patchVertices, matrices: { modelView: view, projection } };
  if (!compute) return { ...common, arrayLength: Math.max(mesh.vertexCount, size[0] * size[1]) };
  const local = localSizeOf(compute.layout);
  const groups: Triple =
    workGroups ?? (images.length > 0 ? [Math.ceil(size[0] / local[0]), Math.ceil(size[1] / local[1]), 1] : [1, 1, 1]);
  const arrayLength = [...groups, ...local].reduce((product, side) => product * side);
  if (arrayLength > MOST_INVOCATIONS)
    throw new DebugError(`"workGroups" makes ${arrayLength} invocations, and the most is ${MOST_INVOCATIONS}.`);
  return { ...common, groups, arrayLength };
}

/** The entries of "uniforms" that name members of buffer blocks, under the names that GL has for those. */
export function bufferValues(
  shaders: readonly Shader[],
  given: LaunchConfig['uniforms'],
): Pick<ChosenUniforms, 'values' | 'usedKeys'> {
  const variables = shaders.flatMap((shader) => shader.variables).filter(({ storage }) => storage === 'buffer');
  const entries = Object.entries(given).flatMap(([key, value]) => {
    const [root] = key.split(/\W/);
    const variable = variables.find((one) => one.name === root || (!one.block && blockNameOf(one) === root));
    return variable
      ? [
          {
            key,
            name: variable.block ? key : blockNameOf(variable)! + key.slice(root.length),
            numbers: [value].flat().map(Number),
          },
        ]
      : [];
  });
  return {
    values: Object.fromEntries(entries.map(({ name, numbers }) => [name, Float64Array.from(numbers)])),
    usedKeys: entries.map(({ key }) => key),
  };
}
