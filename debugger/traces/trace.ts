import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { inflateSync } from 'node:zlib';
import type { StreamBatch } from '../../host-agent/application-protocol.js';
import { ByteReader, ByteWriter } from '../../host-agent/trace/bytes.js';
import { contextFactsOf, TraceFault, type ContextFacts, type TraceCall } from '../../host-agent/trace/calls.js';
import { CallDecoder, headOf } from '../../host-agent/trace/codec.js';
import { DebugError, displayPath } from '../errors.js';
import {
  CHUNK_HEAD_BYTES,
  CHUNKS,
  DICTIONARY_BYTES,
  FORMAT_VERSION,
  MAGIC,
  mapSitePaths,
  START_BYTES,
  type TraceHeader,
} from './layout.js';

const KEPT_BLOB_BYTES = 32 * 2 ** 20;
const KINDS: readonly number[] = Object.values(CHUNKS);

export interface TraceFrame {
  readonly number: number;
  /** The number of its first call in the whole trace. */
  readonly firstCall: number;
  /** The last is `endFrame`. */
  readonly calls: readonly TraceCall[];
}

interface Chunk {
  readonly kind: number;
  readonly offset: number;
  readonly stored: number;
  readonly size: number;
}

/** A .sttrace file. It is read a frame at a time, and nothing in it is trusted. */
export class Trace {
  readonly header: TraceHeader;
  readonly frameCount: number;
  /** Set where the file was cut short, or is damaged after its whole frames. */
  readonly warning: string | undefined;
  /** Where the last chunk that belongs to a frame ends. */
  private readonly end: number;
  private readonly hasUnfinishedFrame: boolean;

  constructor(readonly path: string) {
    const file = this.open();
    try {
      const length = fstatSync(file).size;
      this.expectTrace(readAt(file, 0, START_BYTES));
      const [first] = chunksOf(file, length);
      this.header = this.faultsAt('its header', () =>
        headerOf(first?.kind === CHUNKS.header ? unpack(file, first) : undefined),
      );
      let [frames, end, callsEnd, last] = [0, 0, 0, first];
      for (const chunk of chunksOf(file, length)) {
        if (chunk.kind === CHUNKS.frame) [frames, end] = [frames + 1, endOf(chunk)];
        if (chunk.kind === CHUNKS.calls) callsEnd = endOf(chunk);
        last = chunk;
      }
      this.hasUnfinishedFrame = this.header.isSync && callsEnd > end;
      [this.frameCount, this.end] = this.hasUnfinishedFrame ? [frames + 1, callsEnd] : [frames, end];
      const isDamaged = endOf(last) + CHUNK_HEAD_BYTES <= length && !KINDS.includes(readAt(file, endOf(last), 1)[0]);
      const what = `${displayPath(path)} ${isDamaged ? 'is corrupt' : 'is truncated: its recording or its copy was cut short'}`;
      if (this.frameCount === 0)
        throw new DebugError(
          last.kind === CHUNKS.end ? `${displayPath(path)} has no frames.` : `${what}. It has no whole frame.`,
        );
      this.warning =
        last.kind === CHUNKS.end
          ? undefined
          : `${what}. It has ${frames === 1 ? '1 whole frame' : `${frames} whole frames`}.`;
    } finally {
      closeSync(file);
    }
  }

  /** Those of the first context. */
  get context(): ContextFacts {
    const [{ calls }] = this.frames();
    return contextFactsOf(calls[0]);
  }

  expectFrame(frame: number): void {
    const { frameCount, warning } = this;
    if (frame >= frameCount)
      throw new DebugError(
        `There is no frame ${frame}: the trace has ${frameCount === 1 ? 'only frame 0' : `frames 0 to ${frameCount - 1}`}.${warning ? ` ${warning}` : ''}`,
      );
  }

  *frames(): Generator<TraceFrame> {
    const decoder = new CallDecoder();
    let frame = { number: 0, firstCall: 0, calls: [] as TraceCall[] };
    for (const batch of this.batches()) {
      for (const call of this.faultsAt(`frame ${frame.number}`, () => decoder.decode(batch.stream, batch)))
        frame.calls.push(call);
      if (!batch.endsFrame) continue;
      yield frame;
      frame = { number: frame.number + 1, firstCall: frame.firstCall + frame.calls.length, calls: [] };
    }
  }

  *calls(): Generator<TraceCall> {
    for (const { calls } of this.frames()) yield* calls;
  }

  /** For a player, which decodes them itself. */
  *batches(): Generator<StreamBatch> {
    const file = this.open();
    const blobs = new BlobCache(file);
    const nameCounts = new Map<number, number>();
    let [frame, stream] = [0, 0];
    let dictionary: Uint8Array | undefined;
    try {
      for (const chunk of chunksOf(file, this.end)) {
        if (chunk.kind !== CHUNKS.calls && chunk.kind !== CHUNKS.frame) continue;
        const batch = this.faultsAt(`frame ${frame}`, () => {
          const contents = unpack(file, chunk, dictionary);
          dictionary = contents.subarray(-DICTIONARY_BYTES);
          return this.batchOf(new ByteReader(contents), chunk, blobs);
        });
        ({ stream } = batch);
        nameCounts.set(stream, (nameCounts.get(stream) ?? 0) + batch.names.length);
        if (batch.endsFrame) frame++;
        yield batch;
      }
    } finally {
      closeSync(file);
    }
    if (!this.hasUnfinishedFrame) return;
    const calls = new ByteWriter();
    calls.whole(headOf(nameCounts.get(stream)! + 1, true));
    calls.whole(0);
    yield { stream, names: ['endFrame'], sites: [], blobs: [], calls: calls.take(), endsFrame: true };
  }

  /** Says whose fault it is, if the work finds one. */
  faultsAt<Result>(place: string, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof TraceFault)) throw error;
      throw new DebugError(`${displayPath(this.path)} is corrupt in ${place}: ${error.message}.`);
    }
  }

  private batchOf(input: ByteReader, { kind, offset }: Chunk, blobs: BlobCache): StreamBatch {
    const folder = dirname(resolve(this.path));
    return {
      stream: input.whole(),
      names: input.list(() => input.text()),
      sites: input.list(() => mapSitePaths(input.text(), (path) => resolve(folder, path))),
      blobs: input.list(() => blobs.at(input.whole(), offset)),
      calls: input.block(),
      endsFrame: kind === CHUNKS.frame,
    };
  }

  private open(): number {
    try {
      if (statSync(this.path).isFile()) return openSync(this.path, 'r');
    } catch (error) {
      const cause =
        (error as NodeJS.ErrnoException).code === 'EACCES' ? 'there is no permission' : 'there is no such file';
      throw new DebugError(`Cannot read the trace ${displayPath(this.path)}: ${cause}.`);
    }
    throw new DebugError(`Cannot read the trace ${displayPath(this.path)}: it is not a file.`);
  }

  private expectTrace(start: Buffer): void {
    const name = displayPath(this.path);
    if (!MAGIC.subarray(0, start.length).equals(start.subarray(0, MAGIC.length)) || start.length === 0)
      throw new DebugError(
        `${name} is not a trace: ${start.length === 0 ? 'it is empty' : 'it does not begin as a .sttrace file does'}.`,
      );
    if (start.length < START_BYTES) throw new DebugError(`${name} is truncated. It has no whole frame.`);
    const version = start.readUInt32LE(MAGIC.length);
    if (version > FORMAT_VERSION)
      throw new DebugError(
        `${name} has format version ${version}, which is newer than this Shadertap reads (${FORMAT_VERSION}). Update Shadertap.`,
      );
    if (version === 0) throw new DebugError(`${name} is corrupt: it has no format version.`);
  }
}

class BlobCache {
  private readonly blobs = new Map<number, Uint8Array>();
  private size = 0;

  constructor(private readonly file: number) {}

  /** @param user The chunk that names it, which comes later. */
  at(offset: number, user: number): Uint8Array {
    const { blobs } = this;
    let blob = blobs.get(offset);
    if (!blobs.delete(offset)) {
      const chunk = chunkAt(this.file, offset, user);
      if (chunk?.kind !== CHUNKS.blob) throw new TraceFault('a call names data that is not there');
      this.size += (blob = unpack(this.file, chunk)).length;
    }
    for (const [oldest, { length }] of blobs) {
      if (this.size <= KEPT_BLOB_BYTES) break;
      blobs.delete(oldest);
      this.size -= length;
    }
    blobs.set(offset, blob!);
    return blob!;
  }
}

function readAt(file: number, offset: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(file, bytes, 0, length, offset));
}

function endOf({ offset, stored }: Chunk): number {
  return offset + CHUNK_HEAD_BYTES + stored;
}

/** Undefined unless a whole one is there before `end`. */
function chunkAt(file: number, offset: number, end: number): Chunk | undefined {
  const head = offset + CHUNK_HEAD_BYTES <= end ? readAt(file, offset, CHUNK_HEAD_BYTES) : undefined;
  const chunk = head && { kind: head[0], offset, stored: head.readUInt32LE(1), size: head.readUInt32LE(5) };
  return chunk && KINDS.includes(chunk.kind) && endOf(chunk) <= end ? chunk : undefined;
}

function* chunksOf(file: number, end: number): Generator<Chunk> {
  for (let chunk = chunkAt(file, START_BYTES, end); chunk; chunk = chunkAt(file, endOf(chunk), end)) yield chunk;
}

function unpack(file: number, { offset, stored, size }: Chunk, dictionary?: Uint8Array): Uint8Array {
  try {
    const chunkSize = Math.min(Math.max(64, size + 1), stored * 1100 + 64, 2 ** 30);
    const bytes = inflateSync(readAt(file, offset + CHUNK_HEAD_BYTES, stored), {
      dictionary,
      chunkSize,
      maxOutputLength: Math.max(1, size),
    });
    if (bytes.length === size) return new Uint8Array(bytes.buffer, bytes.byteOffset, size);
  } catch {
    // Whatever zlib calls it.
  }
  throw new TraceFault('its data does not match its checksum');
}

function headerOf(bytes: Uint8Array | undefined): TraceHeader {
  if (!bytes) throw new TraceFault('it is truncated or missing');
  try {
    const { program, isSync, isFromStart } = JSON.parse(new TextDecoder().decode(bytes)) as TraceHeader;
    return { program: String(program), isSync: isSync === true, isFromStart: isFromStart === true };
  } catch {
    throw new TraceFault('it is not JSON');
  }
}
