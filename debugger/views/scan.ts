import type { TableProgram } from '../../glsl-instrument/channel.js';
import { OUTCOMES, type Search } from '../../glsl-instrument/question.js';
import { MATCHED, pagesFor, readColumn, type Column } from '../../glsl-instrument/table.js';
import { invocationCount, type UniformValues } from '../../host-agent/protocol.js';
import type { Job } from '../job.js';
import { invocationAt } from '../select/at-point.js';
import { runawayOnly } from '../select/goal.js';
import { asSeen, tilesOf, type Tile } from '../select/tiles.js';
import type { StageReplayer } from '../stage-replayer.js';
import { STATUS } from './sheet.js';

/** Large enough to hide the cost of a round trip, and small enough that a step never waits long behind one. */
export const SCAN_TILE_SIDE = 256;

export interface TableRequest {
  readonly program: TableProgram;
  /** How many of its columns are wanted, from the first. Default: all. */
  readonly columns?: number;
  readonly uniforms?: UniformValues;
  readonly search?: Search;
}

export interface TableTile {
  readonly tile: Tile;
  readonly status: Uint8Array;
  /** Numbered as in the table, so the first is not a value. */
  readonly columns: readonly Column[];
}

const STATUS_BY_OUTCOME = [STATUS.absent, STATUS.notReached, STATUS.discarded, STATUS.unfinished];

/** Goes over all invocations, from the centre outwards. Each pixel answers with the fragment that is in the picture. */
export async function* scan(
  stage: StageReplayer,
  request: TableRequest,
  job: Job,
  title: string,
): AsyncGenerator<TableTile> {
  const tiles = scanTiles(stage);
  // The host draws the next tile while this one crosses and is decoded.
  let ahead: Promise<TableTile> | undefined;
  for (const [index, tile] of tiles.entries()) {
    job.signal?.throwIfAborted();
    job.progress?.(index / tiles.length, title);
    const current = ahead ?? readTile(stage, request, tile);
    ahead = tiles[index + 1] && readTile(stage, request, tiles[index + 1]);
    // After a cancellation or an earlier failure, nothing waits for it.
    ahead?.catch(() => undefined);
    yield await current;
  }
}

/** Each tile costs a round trip, so a large frame has larger ones. */
export function scanTiles(stage: StageReplayer): Tile[] {
  const isLarge = stage.stage === 'fragment' && stage.draw.size[0] * stage.draw.size[1] > 16 * SCAN_TILE_SIDE ** 2;
  return tilesOf(stage, SCAN_TILE_SIDE * (isLarge ? 2 : 1));
}

export async function readTile(stage: StageReplayer, request: TableRequest, tile: Tile): Promise<TableTile> {
  const { frameBudget, draw, marked } = stage;
  for (;;) {
    const loopLimit = frameBudget.limit;
    // A fragment that discards must leave its pixel to one behind it, if there can be one.
    const columns = await readColumns(stage, request, tile, loopLimit, draw.hasOverlaps);
    const { status, runaway } = readOutcomes(columns[0]);
    if (runaway >= 0 && frameBudget.canGrow) {
      const candidate = await invocationAt(stage, tile.point(runaway), [runawayOnly(stage)]);
      frameBudget.exceeded(loopLimit, candidate?.isRunaway ?? false);
    }
    // Another tile may have raised the limit meanwhile.
    if (runaway >= 0 && frameBudget.limit > loopLimit) continue;
    if (draw.hasOverlaps && marked.sites.some(({ kind }) => kind === 'discarded') && status.includes(STATUS.absent)) {
      const [covered] = await readColumns(stage, { ...request, columns: 1 }, tile, loopLimit, false);
      covered.forEach((code, index) => code !== OUTCOMES.absent && (status[index] ||= STATUS.discarded));
    }
    return { tile, status, columns };
  }
}

/** `runaway` is the index of an invocation that did not end, or -1. This runs for every pixel, so it is a plain loop. */
function readOutcomes(codes: Column): { status: Uint8Array; runaway: number } {
  const status = new Uint8Array(codes.length);
  let runaway = -1;
  for (let index = 0; index < codes.length; index++) {
    const code = codes[index] | 0;
    status[index] = code >= MATCHED ? STATUS.reached : STATUS_BY_OUTCOME[code];
    if (runaway < 0 && code % MATCHED === OUTCOMES.runaway) runaway = index;
  }
  return { status, runaway };
}

async function readColumns(
  stage: StageReplayer,
  request: TableRequest,
  tile: Tile,
  loopLimit: number,
  discards: boolean,
): Promise<Column[]> {
  const { program, uniforms, search, columns: count = program.table.columns.length } = request;
  const { pagesPerReplay } = program.table;
  const pageCount = pagesFor(program.table, count);
  const size = invocationCount(tile.area) * 4;
  const replays = Array.from({ length: Math.ceil(pageCount / pagesPerReplay) }, async (_, replay) => {
    const slot = replay * pagesPerReplay;
    const outputs = Math.min(pagesPerReplay, pageCount - slot);
    const seen = asSeen(stage, tile.area);
    const area = seen.stage === 'fragment' ? { ...seen, outputs } : seen;
    const [words] = await stage.replay(
      program,
      area,
      { part: 'verdict', slot, search, loopLimit, filter: discards ? 'asShader' : 'none' },
      uniforms,
    );
    return Array.from({ length: outputs }, (__, output) => words.subarray(output * size, (output + 1) * size));
  });
  const pages = (await Promise.all(replays)).flat();
  return Array.from({ length: count }, (_, column) =>
    readColumn(program.table, column, pages, stage.marked.shader.dialect),
  );
}
