/** Texels: the contents of each texture that a draw samples, at its base level. */
import { channelOf } from '../../../debugger/views/sheet.js';
import { INT, numeric } from '../../../glsl/types.js';
import { TEXT, type Cells, type Column } from '../types.js';
import { LAYER, SAMPLER, XY } from './catalog.js';
import { placesOf } from './places.js';
import { columnNamed, counting, namesOf, type OpenDraw, type Reader } from './reader.js';

const UNIT: Column = { name: 'unit', type: INT };
const TEXTURE: Column = { name: 'texture', type: TEXT };
/** Doubles hold a float and an integer alike. */
const [RGB, RGBA] = ['rgb', 'rgba'].map((name): Column => ({ name, type: numeric('double', name.length) }));

export function texelReader({ target: { draw } }: OpenDraw): Promise<Reader> {
  const { host, id } = draw;
  return Promise.resolve({
    notes: new Set<string>(),
    resolve: (_, name) => Promise.resolve(columnNamed([SAMPLER, XY, LAYER, UNIT, TEXTURE, RGB, RGBA], name)),
    names: () => Promise.resolve({ usual: namesOf([UNIT, TEXTURE, RGBA]), others: [RGB.name] }),
    plan: (columns) => ({
      passes: [{ title: 'copy the textures', columns: namesOf(columns), replays: '0' }],
      async *batches(job) {
        for (const { name, unit, texture, layers } of (await host.ask('samplers', { draw: id })).samplers) {
          for (let layer = 0; layer < layers; layer++) {
            job.signal?.throwIfAborted();
            const { size, colors } = await host.ask('texels', { draw: id, sampler: name, layer });
            const [width, height] = size;
            const count = width * height;
            const cellsOf = (column: Column): Cells => {
              if (column === XY) return placesOf({ x: 0, y: 0, width, height }, counting(0, count));
              if (column.type === TEXT)
                return { channels: [Array<string>(count).fill(column === SAMPLER ? name : texture)] };
              if (column.type === INT)
                return { channels: [new Int32Array(count).fill(column === UNIT ? unit : layer)] };
              return { channels: [...column.name].map((_, channel) => channelOf(colors, channel)) };
            };
            yield { count, cells: new Map(columns.map((column) => [column.name, cellsOf(column)])) };
          }
        }
      },
    }),
  });
}
