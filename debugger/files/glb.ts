import { Logger, WebIO, type Node, type Primitive } from '@gltf-transform/core';
import { mat3, vec3, type mat4 } from 'gl-matrix';
import { DebugError, displayPath } from '../errors.js';
import { asList, smoothNormals, type Mesh, type Topology } from './mesh.js';

const TOPOLOGIES: readonly Topology[] = [
  'points',
  'lines',
  'line_loop',
  'line_strip',
  'triangles',
  'triangle_strip',
  'triangle_fan',
];

/** Merges a binary glTF's default scene into one mesh in world space. Parts of another mode than the first are left out. */
export async function parseGlb(bytes: Uint8Array, path: string): Promise<Mesh> {
  const fail = (cause: string): DebugError =>
    new DebugError(`Cannot read the mesh ${displayPath(path)}: ${cause} Export it again as an uncompressed .glb.`);
  const io = new WebIO().setLogger(new Logger(Logger.Verbosity.SILENT));
  const document = await io.readBinary(new Uint8Array(bytes)).catch((error: Error) => {
    throw fail(error.message.replace(/\.?$/, '.'));
  });
  const root = document.getRoot();
  const nodes: Node[] = [];
  (root.getDefaultScene() ?? root.listScenes().at(0))?.traverse((node) => nodes.push(node));
  const placed = nodes.flatMap((node) => (node.getMesh()?.listPrimitives() ?? []).map((part) => readPart(part, node)));
  const parts =
    placed.length > 0
      ? placed
      : root.listMeshes().flatMap((mesh) => mesh.listPrimitives().map((part) => readPart(part)));
  const kept = parts.filter(({ mode, vertexCount }) => mode === parts[0].mode && vertexCount > 0);
  if (kept.length === 0) throw fail('it holds no geometry.');

  let vertexCount = 0;
  const indices = kept.flatMap((part) => {
    vertexCount += part.vertexCount;
    return part.indices!.map((index) => index + vertexCount - part.vertexCount);
  });
  const names = Object.keys(kept[0].attributes);
  const attributes = Object.fromEntries(names.map((name) => [name, kept.flatMap((part) => part.attributes[name])]));
  return { mode: kept[0].mode, vertexCount, attributes, indices, isModel: true };
}

function readPart(primitive: Primitive, node?: Node): Mesh {
  const vertexCount = primitive.getAttribute('POSITION')?.getCount() ?? 0;
  const vertices = Array.from({ length: vertexCount }, (_, index) => index);
  const column = (semantic: string, fallback: number[]): number[][] => {
    const accessor = primitive.getAttribute(semantic);
    return vertices.map((index) => accessor?.getElement(index, [...fallback]) ?? fallback);
  };
  const world = node?.getWorldMatrix() as mat4 | undefined;
  const turn = world && mat3.normalFromMat4(mat3.create(), world);
  const { mode, indices } = asList(
    TOPOLOGIES[primitive.getMode()],
    Array.from(primitive.getIndices()?.getArray() ?? vertices),
  );
  const position = column('POSITION', [0, 0, 0]).flatMap((point) =>
    world ? [...vec3.transformMat4([], point, world)] : point,
  );
  const turned = (normal: number[]): number[] =>
    turn ? [...vec3.normalize([], vec3.transformMat3([], normal, turn))] : normal;
  const attributes = {
    position,
    normal: primitive.getAttribute('NORMAL')
      ? column('NORMAL', [0, 0, 1]).flatMap(turned)
      : smoothNormals(position, mode === 'triangles' ? indices : []),
    uv: column('TEXCOORD_0', [0, 0]).flat(),
    color: column('COLOR_0', [1, 1, 1, 1]).flat(),
    tangent: column('TANGENT', [1, 0, 0, 1]).flatMap((tangent) => [...turned(tangent.slice(0, 3)), tangent[3]]),
  };
  return { mode, vertexCount, attributes, indices, isModel: true };
}
