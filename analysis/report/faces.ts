/** What becomes of a mesh's primitives, worked out from the positions that the driver computed. */
import type { Mesh } from '../../debugger/views/tally.js';
import type { Snapshot } from '../../host-agent/application-protocol.js';
import { C } from '../../host-agent/trace/constants.js';
import type { DrawFacts } from '../../host-agent/trace/model/step.js';
import type { Measure } from '../checklist/rule.js';
import { isTriangles } from '../frames.js';

/** More would only fill the picture. */
const MOST_DRAWN = 50_000;
const [BACKGROUND, LINE] = [
  [24, 26, 32, 255],
  [110, 200, 255, 255],
];

export function countFaces(
  { positions, vertices, corners }: Mesh,
  draw: DrawFacts,
): Pick<Measure, 'culled' | 'degenerate' | 'backFacing'> {
  const [x, y, , w] = positions;
  const front = draw.raster.get('FrontFace')?.[0] === C.CW ? -1 : 1;
  const side = draw.enabled.has(C.CULL_FACE) && (draw.raster.get('CullFace')?.[0] ?? C.BACK);
  const counts = { culled: 0, degenerate: 0, backFacing: 0 };
  for (let first = 0; first < vertices.length; first += corners) {
    const own = vertices.subarray(first, first + corners);
    const [a, b, c] = own;
    // Twice the area on the screen, times the three w's.
    const area = isTriangles(draw)
      ? x[a] * (y[b] * w[c] - y[c] * w[b]) - y[a] * (x[b] * w[c] - x[c] * w[b]) + w[a] * (x[b] * y[c] - x[c] * y[b])
      : undefined;
    const isSame = (one: number, other: number): boolean => positions.every((values) => values[one] === values[other]);
    const isOutside = [0, 1, 2].some((axis) =>
      [-1, 1].some((sign) => own.every((vertex) => sign * positions[axis][vertex] > w[vertex])),
    );
    const isBack = area !== undefined && area * front < 0;
    if (
      area === undefined
        ? corners === 2 && isSame(a, b)
        : corners === 3 && (area === 0 || isSame(a, b) || isSame(b, c) || isSame(a, c))
    )
      counts.degenerate++;
    else {
      counts.backFacing += Number(isBack);
      counts.culled += Number(
        isOutside || (area !== undefined && (side === C.FRONT_AND_BACK || side === (isBack ? C.BACK : C.FRONT))),
      );
    }
  }
  return counts;
}

/** The edges as they lie in the viewport. Those that reach behind the eye are left out. */
export function wireframeOf(
  { positions: [x, y, , w], vertices, corners }: Mesh,
  size: Snapshot['size'],
): Pick<Snapshot, 'size' | 'pixels'> {
  const [width, height] = size;
  const pixels = Buffer.alloc(width * height * 4, Uint8Array.from(BACKGROUND));
  const placeOf = (vertex: number): number[] => [
    ((x[vertex] / w[vertex] + 1) / 2) * (width - 1),
    ((1 - y[vertex] / w[vertex]) / 2) * (height - 1),
  ];
  const stride = Math.ceil(vertices.length / corners / MOST_DRAWN) * corners;
  for (let first = 0; first < vertices.length; first += stride) {
    for (let corner = 0; corner < corners; corner++) {
      const ends = [vertices[first + corner], vertices[first + ((corner + 1) % corners)]];
      if (!ends.every((vertex) => w[vertex] > 0)) continue;
      const [[x0, y0], [x1, y1]] = ends.map(placeOf);
      const steps = Math.min(Math.ceil(Math.max(Math.abs(x1 - x0), Math.abs(y1 - y0), 1)), 8 * (width + height));
      for (let step = 0; step <= steps; step++) {
        const [column, row] = [
          Math.round(x0 + ((x1 - x0) * step) / steps),
          Math.round(y0 + ((y1 - y0) * step) / steps),
        ];
        if (column >= 0 && column < width && row >= 0 && row < height) pixels.set(LINE, (row * width + column) * 4);
      }
    }
  }
  return { size, pixels };
}
