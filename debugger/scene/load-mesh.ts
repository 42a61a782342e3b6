import { extname } from 'node:path';
import { suggestion } from '../../glsl/errors.js';
import { range } from '../../glsl-instrument/build.js';
import { DebugError } from '../errors.js';
import { asList, type Mesh } from '../files/mesh.js';
import { parseObj } from '../files/obj.js';
import { ASSET_BYTES, readBytes, readText } from '../files/read-file.js';
import type { InlineMesh, LaunchConfig } from '../launch-config.js';
import { SHAPES } from './shapes.js';

const MESH_FILE = { what: 'the mesh', wayOut: 'Correct the path in "mesh".', mostBytes: ASSET_BYTES };

export async function loadMesh({ mesh, resolvePath }: Pick<LaunchConfig, 'mesh' | 'resolvePath'>): Promise<Mesh> {
  if (typeof mesh !== 'string') return inlineMesh(mesh);
  const shape = SHAPES.get(mesh);
  if (shape) return shape();
  const path = resolvePath(mesh);
  switch (extname(mesh).toLowerCase()) {
    case '.obj':
      return parseObj(readText(path, MESH_FILE), path);
    case '.glb':
      return (await import('../files/glb.js')).parseGlb(readBytes(path, MESH_FILE), path);
    default:
      throw new DebugError(
        `"mesh" takes "quad", "cube", "sphere", or an .obj or .glb file, not "${mesh}".${suggestion(mesh, SHAPES.keys())}`,
      );
  }
}

function inlineMesh({ mode = 'triangles', count, attributes = {}, indices, patchVertices }: InlineMesh): Mesh {
  const vertexCount = count ?? (indices?.length ? indices.reduce((a, b) => Math.max(a, b)) + 1 : undefined);
  if (vertexCount === undefined) throw new DebugError('"mesh" needs a "count": the number of its vertices.');
  const stray = indices?.find((index) => index >= vertexCount);
  if (stray !== undefined)
    throw new DebugError(`"mesh" has the index ${stray}, but only ${vertexCount} vertices. Raise its "count".`);
  for (const [name, values] of Object.entries(attributes)) {
    if (values.length === 0 || values.length % vertexCount !== 0) {
      throw new DebugError(
        `The attribute "${name}" of "mesh" has ${values.length} values, which ${vertexCount} vertices cannot share equally.`,
      );
    }
  }
  const common = { vertexCount, attributes, patchVertices, isModel: false };
  if (!indices && (mode === 'points' || mode === 'lines' || mode === 'triangles')) return { ...common, mode };
  return { ...common, ...asList(mode, indices ?? range(vertexCount)) };
}
