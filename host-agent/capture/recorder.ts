/** Gathers calls into batches for the debugger to write. */
import type { Recording, SentBlob } from '../application-protocol.js';
import type { TraceCall } from '../trace/calls.js';
import { CallEncoder, type Batch } from '../trace/codec.js';
import type { Sink } from './tap.js';

/** Each delivery stops the application for a moment, so frames are gathered for this long, or up to this size. */
const DELIVERY_MS = 500;
const DELIVERY_BYTES = 16 * 2 ** 20;

const [MOST_KEPT_BYTES, MOST_KEPT, MOST_ALIKE] = [32 * 2 ** 20, 4096, 4];
const SAMPLED_BYTES = 64;

const realNow = performance.now.bind(performance);

function isEqual(kept: Uint8Array, given: Uint8Array): boolean {
  const [a, b] = [kept, given].map(({ buffer, byteOffset, length }) => new DataView(buffer, byteOffset, length));
  let at = 0;
  for (; at + 4 <= kept.length; at += 4) if (a.getInt32(at, true) !== b.getInt32(at, true)) return false;
  for (; at < kept.length; at++) if (kept[at] !== given[at]) return false;
  return true;
}

/** Spares the connection an array that it has carried lately. Only equal bytes count as the same. */
class RecentBlobs {
  readonly forgotten: number[] = [];
  /** Least lately used first. */
  private readonly byKey = new Map<number, { id: number; bytes: Uint8Array }[]>();
  private size = 0;
  private lastId = 0;

  send(bytes: Uint8Array): SentBlob {
    let key = bytes.length;
    for (let sample = 0; sample < SAMPLED_BYTES; sample++)
      key = Math.imul(key ^ bytes[Math.floor((sample * bytes.length) / SAMPLED_BYTES) + (sample & 3)], 0x01000193);
    const alike = this.byKey.get(key) ?? [];
    this.byKey.delete(key);
    this.byKey.set(key, alike);
    const same = alike.find((kept) => kept.bytes.length === bytes.length && isEqual(kept.bytes, bytes));
    if (same) return { id: same.id };
    const blob = { id: ++this.lastId, bytes: new Uint8Array(bytes) };
    alike.unshift(blob);
    this.size += bytes.length;
    this.forget(alike.splice(MOST_ALIKE));
    for (const [oldest, blobs] of this.byKey) {
      if ((this.size <= MOST_KEPT_BYTES && this.byKey.size <= MOST_KEPT) || oldest === key) break;
      this.forget(blobs);
      this.byKey.delete(oldest);
    }
    return blob;
  }

  private forget(blobs: readonly { id: number; bytes: Uint8Array }[]): void {
    for (const { id, bytes } of blobs) {
      this.forgotten.push(id);
      this.size -= bytes.length;
    }
  }
}

export class Recorder implements Sink {
  readonly isLive = false;
  private readonly blobs = new RecentBlobs();
  private readonly encoder = new CallEncoder((bytes) => this.send(bytes));
  private readonly batches: Batch<SentBlob>[] = [];
  private readonly warnings = new Set<string>();
  private warned = 0;
  private waitingBytes = 0;
  private lastDelivery = -Infinity;

  /** @param deliver Has `take` called, and the result given to the debugger. */
  constructor(
    readonly isSync: boolean,
    private readonly deliver: () => void,
  ) {}

  /** Whether whole frames have waited long enough. */
  get isDue(): boolean {
    return this.batches.length > 0 && realNow() - this.lastDelivery > DELIVERY_MS;
  }

  add(call: TraceCall): boolean {
    const { encoder } = this;
    encoder.add(call);
    const endsFrame = call.name === 'endFrame';
    if (endsFrame || this.isSync || encoder.size > DELIVERY_BYTES) {
      this.batches.push(encoder.take(endsFrame));
      this.waitingBytes += this.batches.at(-1)!.calls.length;
      if (this.isSync || this.waitingBytes > DELIVERY_BYTES) this.deliver();
    }
    return true;
  }

  warn(text: string): void {
    this.warnings.add(text);
  }

  take(): Recording {
    const warnings = [...this.warnings].slice(this.warned);
    // The calls that are still gathering may use a blob that has since been forgotten.
    const forgotten = this.encoder.size === 0 ? this.blobs.forgotten.splice(0) : [];
    [this.warned, this.waitingBytes, this.lastDelivery] = [this.warnings.size, 0, realNow()];
    return { batches: this.batches.splice(0), forgotten, warnings };
  }

  private send(bytes: Uint8Array): SentBlob {
    const blob = this.blobs.send(bytes);
    this.waitingBytes += blob.bytes?.length ?? 0;
    return blob;
  }
}
