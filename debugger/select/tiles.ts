import type { Area, Region } from '../../host-agent/protocol.js';
import type { StageReplayer } from '../stage-replayer.js';

/** Small enough that one replay of a heavy shader stays far from a GPU's watchdog. */
const TILE_SIDE = 128;

/** A pixel, or any other invocation as `[index, 0]`. */
export type Point = readonly [number, number];

export interface Tile {
  readonly area: Area;
  /** For numbered invocations, one row that starts at the first's index. */
  readonly region: Region;
  /** No point of the tile is nearer to the centre than this. */
  readonly distance: number;
  point(index: number): Point;
}

export function centreOf({ stage, draw }: StageReplayer): Point {
  return stage !== 'fragment' ? [0, 0] : [draw.size[0] >> 1, draw.size[1] >> 1];
}

/** Orders points: pixels from the frame's centre outwards, vertices from the first. */
export function distanceOf({ stage, draw }: StageReplayer, [x, y]: Point): number {
  // The slight shift settles ties towards `centreOf`.
  return stage !== 'fragment' ? x : Math.hypot(x + 0.499 - draw.size[0] / 2, y + 0.499 - draw.size[1] / 2);
}

export function pointTile(stage: StageReplayer, point: Point): Tile {
  return stage.stage !== 'fragment' ? numberedTile(stage, point[0], 1) : pixelTile(stage, point, 1, 1);
}

/** Covers all invocations of a stage, nearest first. */
export function tilesOf(stage: StageReplayer, side = TILE_SIDE): Tile[] {
  const starts = (total: number, size: number): number[] =>
    Array.from({ length: Math.ceil(total / size) }, (_, index) => index * size);
  const { size } = stage.draw;
  if (stage.stage !== 'fragment') {
    return starts(stage.count, side ** 2).map((first) =>
      numberedTile(stage, first, Math.min(side ** 2, stage.count - first)),
    );
  }
  const [width, height] = size;
  return starts(height, side)
    .flatMap((y) =>
      starts(width, side).map((x) => pixelTile(stage, [x, y], Math.min(side, width - x), Math.min(side, height - y))),
    )
    .sort((a, b) => a.distance - b.distance);
}

export function numberedTile(stage: StageReplayer, first: number, count: number): Tile {
  return {
    area: stage.invocations({ first, count }),
    region: { x: first, y: 0, width: count, height: 1 },
    distance: first,
    point: (index) => [first + index, 0],
  };
}

function pixelTile(stage: StageReplayer, [x, y]: Point, width: number, height: number): Tile {
  const [centreX, centreY] = centreOf(stage);
  const nearest: Point = [
    Math.min(Math.max(centreX, x), x + width - 1),
    Math.min(Math.max(centreY, y), y + height - 1),
  ];
  return {
    area: stage.fragments({ x, y, width, height }),
    region: { x, y, width, height },
    distance: distanceOf(stage, nearest),
    point: (index) => [x + (index % width), y + Math.floor(index / width)],
  };
}

/** The same area, in which the fragment that the user would see wins each pixel. */
export function asSeen({ tests }: StageReplayer, area: Area): Area {
  return area.stage === 'fragment' ? { ...area, tests } : area;
}
