/** Verts and SVerts: a row for each vertex that a primitive uses. */
import { DebugError } from '../../../debugger/errors.js';
import type { Job } from '../../../debugger/job.js';
import { tilesOf } from '../../../debugger/select/tiles.js';
import { readTile, SCAN_TILE_SIDE } from '../../../debugger/views/scan.js';
import { STATUS } from '../../../debugger/views/sheet.js';
import type { Batch, Column } from '../types.js';
import { VERTEX, type TableName } from './catalog.js';
import { columnNamed, counting, namesOf, type OpenDraw, type Reader } from './reader.js';
import { replaysOf, ShaderColumns } from './shader-columns.js';

export async function vertexReader(draw: OpenDraw): Promise<Reader> {
  const notes = new Set<string>();
  const shader = await ShaderColumns.open(draw, 'vertex', notes);
  if (typeof shader === 'string') throw new DebugError(shader);
  const isShaded = (table: TableName): boolean => table === 'SVerts';
  return {
    notes,
    resolve: (table, name) => Promise.resolve(columnNamed([VERTEX], name) ?? shader.resolve(name, isShaded(table))),
    names: (table) => Promise.resolve(shader.names(isShaded(table))),
    plan(columns) {
      const own = columns.filter((column) => shader.has(column));
      return {
        passes: [
          {
            title: 'run the vertex shader',
            columns: namesOf(columns),
            replays: String(replaysOf(shader.program(own))),
          },
        ],
        batches: (job) => vertexBatches(shader, own, job),
      };
    },
  };
}

export async function* vertexBatches(
  shader: ShaderColumns,
  columns: readonly Column[],
  job: Job,
): AsyncGenerator<Batch> {
  const program = shader.program(columns);
  for (const tile of tilesOf(shader.stage, SCAN_TILE_SIDE)) {
    job.signal?.throwIfAborted();
    const { status, columns: scalars } = await readTile(shader.stage, { program }, tile);
    const isUsed = (_: number, at: number): boolean => status[at] !== STATUS.absent;
    const hasGaps = status.includes(STATUS.absent);
    const numbers = counting(tile.region.x, status.length).filter(isUsed);
    const cells = shader.decode(program, columns, hasGaps ? scalars.map((column) => column.filter(isUsed)) : scalars);
    yield { count: numbers.length, cells: cells.set(VERTEX.name, { channels: [numbers] }) };
  }
}
