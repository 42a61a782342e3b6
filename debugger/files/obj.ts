import { DebugError, displayPath, errorAt } from '../errors.js';
import { asList, smoothNormals, type Mesh } from './mesh.js';

/** Reads the faces of a Wavefront file. Vertices are numbered in the order in which faces first use them. */
export function parseObj(text: string, path: string): Mesh {
  const pools: Record<'v' | 'vt' | 'vn', number[][]> = { v: [], vt: [], vn: [] };
  const vertexNumbers = new Map<string, number>();
  const vertices: (number[] | undefined)[][] = [];
  const indices: number[] = [];

  // A continued line is joined to the next, and an empty line keeps the count right.
  const lines = text.replace(/\\(\r\n|\r|\n)(.*)/g, ' $2$1').split(/\r\n|\r|\n/);
  lines.forEach((line, lineIndex) => {
    const [keyword, ...words] = line.replace(/#.*/, '').trim().split(/\s+/);
    const fail = (message: string): DebugError => errorAt({ path, line: lineIndex + 1 }, message);
    if (keyword === 'v' || keyword === 'vt' || keyword === 'vn') {
      const numbers = words.map(Number);
      if (numbers.length < (keyword === 'vt' ? 1 : 3) || !numbers.every(Number.isFinite)) {
        throw fail(`"${line.trim()}" does not hold the numbers that "${keyword}" needs. Export the mesh again.`);
      }
      pools[keyword].push(numbers);
    } else if (keyword === 'f') {
      const corners = words.map((word) => {
        const parts = word.split('/');
        const references = (['v', 'vt', 'vn'] as const).map((pool, index) => {
          if (index > 0 && !parts[index]) return undefined;
          const reference = Number(parts[index]);
          const position = reference < 0 ? pools[pool].length + reference : reference - 1;
          if (!pools[pool][position])
            throw fail(`the corner "${word}" names a "${pool}" that does not exist. Export the mesh again.`);
          return position;
        });
        const key = references.join();
        if (!vertexNumbers.has(key)) {
          vertexNumbers.set(key, vertices.length);
          vertices.push([pools.v, pools.vt, pools.vn].map((pool, index) => pool[references[index] ?? -1]));
        }
        return vertexNumbers.get(key)!;
      });
      indices.push(...asList('triangle_fan', corners).indices);
    }
  });
  if (indices.length === 0) throw new DebugError(`The mesh ${displayPath(path)} has no faces. Export it with faces.`);

  const position = vertices.flatMap(([point]) => point!.slice(0, 3));
  const hasNormals = vertices.every(([, , normal]) => normal);
  const hasColors = vertices.every(([point]) => point!.length >= 6);
  const attributes = {
    position,
    uv: vertices.flatMap(([, uv]) => [uv?.[0] ?? 0, uv?.[1] ?? 0]),
    normal: hasNormals ? vertices.flatMap(([, , normal]) => normal!.slice(0, 3)) : smoothNormals(position, indices),
    ...(hasColors && { color: vertices.flatMap(([point]) => point!.slice(3, 6)) }),
  };
  return { mode: 'triangles', vertexCount: vertices.length, attributes, indices, isModel: true };
}
