/** Prims: the vertices of each primitive, as GL assembles them. */
import { INT } from '../../../glsl/types.js';
import { range } from '../../../glsl-instrument/build.js';
import { TEXT, type Cells, type Column } from '../types.js';
import { PRIMITIVE } from './catalog.js';
import { columnNamed, counting, namesOf, type OpenDraw, type Reader } from './reader.js';

const MODE: Column = { name: 'mode', type: TEXT };

export function primitiveReader({ target: { draw } }: OpenDraw): Promise<Reader> {
  const { host, id, corners, primitiveCount: count } = draw;
  const vertices = range(corners).map((corner): Column => ({ name: `vertID${corner}`, type: INT }));
  return Promise.resolve({
    notes: new Set<string>(),
    resolve: (_, name) => Promise.resolve(columnNamed([PRIMITIVE, MODE, ...vertices], name)),
    names: () => Promise.resolve({ usual: namesOf(vertices), others: [MODE.name] }),
    plan: (columns) => ({
      passes: [{ title: 'read the indices', columns: namesOf(columns), replays: '0' }],
      async *batches() {
        const { vertices: all } = await host.ask('assembly', { draw: id });
        const cellsOf = (column: Column): Cells => {
          if (column === MODE) return { channels: [Array<string>(count).fill(draw.mode)] };
          const corner = vertices.indexOf(column);
          return { channels: [counting(0, count).map((at) => (corner < 0 ? at : all[at * corners + corner]))] };
        };
        yield { count, cells: new Map(columns.map((column) => [column.name, cellsOf(column)])) };
      },
    }),
  });
}
