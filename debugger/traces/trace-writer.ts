import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, renameSync, rmSync, writeSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { deflateSync, inflateSync } from 'node:zlib';
import { ByteWriter } from '../../host-agent/trace/bytes.js';
import { TraceFault, type TraceCall } from '../../host-agent/trace/calls.js';
import { CallEncoder, type Batch } from '../../host-agent/trace/codec.js';
import { expectWellFormed } from '../../host-agent/trace/functions.js';
import { DebugError, displayPath } from '../errors.js';
import { noteNewFolders } from '../files/new-folders.js';
import { cannotWrite, partialPathFor } from '../files/write-file.js';
import {
  CHUNK_HEAD_BYTES,
  CHUNKS,
  DICTIONARY_BYTES,
  FORMAT_VERSION,
  MAGIC,
  mapSitePaths,
  type TraceHeader,
} from './layout.js';

const LARGEST_BATCH = 16 * 2 ** 20;

export interface Recorded {
  readonly frames: number;
  readonly bytes: number;
  readonly rawBytes: number;
}

/** Writes beside the file, which stays as it was until `publish` or `finish`. */
export class TraceWriter {
  frames = 0;
  size = 0;
  /** What the calls and their arrays come to, with nothing packed or stored once. */
  rawBytes = 0;
  private readonly file: number;
  private partial: string | undefined;
  private readonly removeNewFolders: () => void;
  /** By a hash of its bytes, where each blob is. */
  private readonly blobs = new Map<number, number>();
  private readonly out = new ByteWriter();
  private readonly encoder = new CallEncoder((bytes) => this.addBlob(bytes));
  private dictionary: Uint8Array | undefined;

  constructor(
    readonly path: string,
    readonly header: TraceHeader,
  ) {
    this.removeNewFolders = noteNewFolders(dirname(path));
    this.partial = partialPathFor(path);
    this.file = this.trying(() => openSync(this.partial!, 'w+'));
    this.write(Buffer.concat([MAGIC, new Uint8Array(Uint32Array.of(FORMAT_VERSION).buffer)]));
    this.addChunk(CHUNKS.header, Buffer.from(JSON.stringify(header)));
  }

  add(call: TraceCall): void {
    expectWellFormed(call);
    this.encoder.add(call);
    if (call.name === 'endFrame' || this.encoder.size > LARGEST_BATCH)
      this.addBatch(0, this.encoder.take(call.name === 'endFrame'));
  }

  /** Gives where it is. One with the same hash is read back and compared, so there is no false match. */
  addBlob(bytes: Uint8Array): number {
    let key = createHash('sha1').update(bytes).digest().readUIntLE(0, 6);
    for (; this.blobs.has(key); key++) if (this.blobAt(this.blobs.get(key)!).equals(bytes)) return this.blobs.get(key)!;
    this.blobs.set(key, this.size);
    this.addChunk(CHUNKS.blob, bytes);
    return this.blobs.get(key)!;
  }

  addBatch(stream: number, { names, sites, blobs, calls, endsFrame }: Batch<number>): void {
    const { out } = this;
    const folder = dirname(resolve(this.path));
    out.whole(stream);
    out.list(names, (name) => out.text(name));
    out.list(sites, (site) => out.text(mapSitePaths(site, (path) => relative(folder, path).replaceAll(sep, '/'))));
    out.list(blobs, (offset) => out.whole(offset));
    out.block(calls);
    const contents = out.take();
    this.addChunk(endsFrame ? CHUNKS.frame : CHUNKS.calls, contents, this.dictionary);
    this.dictionary = contents.subarray(-DICTIONARY_BYTES);
    this.rawBytes += calls.length;
    if (endsFrame) this.frames++;
  }

  /** Takes the file's place. What is written afterwards is there at once. */
  publish(): void {
    if (this.partial) this.trying(() => renameSync(this.partial!, this.path));
    this.partial = undefined;
  }

  finish(): Recorded {
    this.addChunk(CHUNKS.end, new Uint8Array(0));
    this.publish();
    closeSync(this.file);
    return { frames: this.frames, bytes: this.size, rawBytes: this.rawBytes };
  }

  /** What has been published stays. */
  abandon(): void {
    closeSync(this.file);
    if (this.partial) rmSync(this.partial, { force: true });
    this.removeNewFolders();
  }

  private blobAt(offset: number): Buffer {
    const head = Buffer.alloc(CHUNK_HEAD_BYTES);
    readSync(this.file, head, 0, head.length, offset);
    const stored = Buffer.alloc(head.readUInt32LE(1));
    readSync(this.file, stored, 0, stored.length, offset + head.length);
    return inflateSync(stored);
  }

  private addChunk(kind: number, contents: Uint8Array, dictionary?: Uint8Array): void {
    const stored = deflateSync(contents, { level: 1, dictionary });
    const head = Buffer.alloc(CHUNK_HEAD_BYTES);
    head.writeUInt8(kind);
    head.writeUInt32LE(stored.length, 1);
    head.writeUInt32LE(contents.length, 5);
    this.write(Buffer.concat([head, stored]));
  }

  private write(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;)
      done += this.trying(() => writeSync(this.file, bytes, done, bytes.length - done, this.size + done));
    this.size += bytes.length;
  }

  private trying<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw cannotWrite(this.path, error);
    }
  }
}

/** Writes a whole trace, or leaves the file as it was. Calls after the last `endFrame` are left out. */
export function writeTrace(
  path: string,
  calls: Iterable<TraceCall>,
  header: Partial<TraceHeader> = {},
): { frames: number; bytes: number } {
  const writer = new TraceWriter(path, { program: '', isSync: false, isFromStart: false, ...header });
  try {
    for (const call of calls) writer.add(call);
    if (writer.frames === 0) throw new TraceFault('it has no endFrame, and so no frame');
    const { frames, bytes } = writer.finish();
    return { frames, bytes };
  } catch (error) {
    writer.abandon();
    throw error instanceof TraceFault ? new DebugError(`Cannot write ${displayPath(path)}: ${error.message}.`) : error;
  }
}
