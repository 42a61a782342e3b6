import type { Mesh } from '../files/mesh.js';

type Vector = readonly number[];

/** A surface of `columns` × `rows` cells, whose vertices are numbered row by row from uv (0, 0). */
function grid(columns: number, rows: number, at: (u: number, v: number) => [position: Vector, normal: Vector]): Mesh {
  const uvs = Array.from({ length: (columns + 1) * (rows + 1) }, (_, index) => [
    (index % (columns + 1)) / columns,
    Math.floor(index / (columns + 1)) / rows,
  ]);
  const points = uvs.map(([u, v]) => at(u, v));
  const indices = Array.from({ length: columns * rows }, (_, cell) => {
    const [below, above] = [0, 1].map((up) => (Math.floor(cell / columns) + up) * (columns + 1) + (cell % columns));
    return [below, below + 1, above, above, below + 1, above + 1];
  }).flat();
  const attributes = {
    position: points.flatMap(([position]) => position),
    normal: points.flatMap(([, normal]) => normal),
    uv: uvs.flat(),
  };
  return { mode: 'triangles', vertexCount: uvs.length, attributes, indices, isModel: true };
}

function quad(): Mesh {
  return {
    ...grid(1, 1, (u, v) => [
      [u * 2 - 1, v * 2 - 1, 0],
      [0, 0, 1],
    ]),
    isModel: false,
  };
}

function sphere(): Mesh {
  return grid(48, 24, (u, v) => {
    const [longitude, latitude] = [u * 2 * Math.PI, (v - 0.5) * Math.PI];
    const point = [
      Math.cos(latitude) * Math.sin(longitude),
      Math.sin(latitude),
      Math.cos(latitude) * Math.cos(longitude),
    ];
    return [point, point];
  });
}

function cube(): Mesh {
  const faces = [0, 1, 2].flatMap((axis) =>
    [1, -1].map((sign) => {
      const turned = (vector: Vector): Vector => [0, 1, 2].map((index) => vector[(index - axis + 3) % 3]);
      return grid(1, 1, (u, v) => [turned([sign, sign * (u * 2 - 1), v * 2 - 1]), turned([sign, 0, 0])]);
    }),
  );
  const merged = (name: string): number[] => faces.flatMap(({ attributes }) => attributes[name]);
  return {
    mode: 'triangles',
    vertexCount: faces.length * 4,
    attributes: { position: merged('position'), normal: merged('normal'), uv: merged('uv') },
    indices: faces.flatMap(({ indices }, face) => indices!.map((index) => index + face * 4)),
    isModel: true,
  };
}

export const SHAPES: ReadonlyMap<string, () => Mesh> = new Map(Object.entries({ quad, cube, sphere }));
