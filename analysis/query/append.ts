/** Copies typed arrays straight into DuckDB's vectors. Appending value by value would cost more than the replays. */
import type { DuckDBAppender, DuckDBType } from '@duckdb/node-api';
import type { Vector } from '@duckdb/node-bindings';
import type { DuckDb } from './duckdb.js';
import { layoutOf, leavesOf, type Batch, type Channel, type Column, type Layout, type Leaf } from './types.js';

const ARRAYS = { float: Float32Array, double: Float64Array, int: Int32Array, uint: Uint32Array, bool: Uint8Array };

/** Fills a vector with `count` rows from `first`. */
type Writer = (vector: Vector, first: number, count: number) => void;

export function appendBatch(duck: DuckDb, appender: DuckDBAppender, columns: readonly Column[], batch: Batch): void {
  const { api, bindings } = duck;
  const writers = columns.map(({ name, type }) => {
    const { channels, known = [] } = batch.cells.get(name)!;
    return writerOf(duck, layoutOf(type), channels, known);
  });
  const chunk = api.DuckDBDataChunk.create(columns.map((_, index): DuckDBType => appender.columnType(index)));
  const size = bindings.vector_size();
  for (let first = 0; first < batch.count; first += size) {
    chunk.reset();
    chunk.rowCount = Math.min(size, batch.count - first);
    writers.forEach((write, index) => write(bindings.data_chunk_get_vector(chunk.chunk, index), first, chunk.rowCount));
    appender.appendDataChunk(chunk);
  }
}

function writerOf(
  duck: DuckDb,
  layout: Layout,
  channels: readonly Channel[],
  known: readonly (Uint8Array | undefined)[],
): Writer {
  const { bindings } = duck;
  const validity = validityOf(channels.map((_, at) => known[at]));
  let leaf = 0;
  const fields =
    typeof layout === 'string'
      ? []
      : layout.map(([, field]) => {
          const [from, to] = [leaf, (leaf += leavesOf(field).length)];
          return writerOf(duck, field, channels.slice(from, to), known.slice(from, to));
        });
  const values = typeof layout === 'string' ? leafWriter(duck, layout, channels[0]) : undefined;
  return (vector, first, count) => {
    values?.(vector, first, count);
    fields.forEach((write, index) => write(bindings.struct_vector_get_child(vector, index), first, count));
    if (!validity) return;
    bindings.vector_ensure_validity_writable(vector);
    bindings.copy_data_to_vector_validity(vector, 0, validity.buffer, first / 8, Math.ceil(count / 8));
  };
}

function leafWriter({ bindings }: DuckDb, leaf: Leaf, channel: Channel): Writer {
  if (leaf === 'text') {
    return (vector, first, count) => {
      for (let row = 0; row < count; row++)
        bindings.vector_assign_string_element(vector, row, (channel[first + row] as string | undefined) ?? '');
    };
  }
  const isReady = leaf === 'bigint' || channel instanceof ARRAYS[leaf];
  const array = isReady ? (channel as Int32Array) : new ARRAYS[leaf](channel as ArrayLike<number>);
  const { buffer, byteOffset, BYTES_PER_ELEMENT: size } = array;
  return (vector, first, count) =>
    bindings.copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset + first * size, count * size);
}

/** A bit for each row in which any of the leaves has a value. Undefined if that is every row. */
function validityOf(known: readonly (Uint8Array | undefined)[]): Uint8Array<ArrayBuffer> | undefined {
  if (known.some((rows) => !rows?.includes(0))) return undefined;
  const bits = new Uint8Array(Math.ceil(known[0]!.length / 8));
  for (const rows of new Set(known as Uint8Array[]))
    for (let row = 0; row < rows.length; row++) bits[row >> 3] |= rows[row] << (row & 7);
  return bits;
}
