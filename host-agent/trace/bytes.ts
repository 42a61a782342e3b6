/** Numbers and texts as bytes, least significant first. */
import { TraceFault } from './calls.js';

const [ENCODER, DECODER] = [new TextEncoder(), new TextDecoder('utf-8', { ignoreBOM: true })];

export class ByteWriter {
  length = 0;
  private bytes = new Uint8Array(4096);
  private view = new DataView(this.bytes.buffer);

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  /** Seven bits a byte. All but the last have their top bit set. */
  whole(value: number): void {
    this.reserve(8);
    for (; value >= 128; value = Math.floor(value / 128)) this.bytes[this.length++] = (value % 128) | 128;
    this.bytes[this.length++] = value;
  }

  float(value: number): void {
    this.reserve(4);
    this.view.setFloat32(this.length, value, true);
    this.length += 4;
  }

  double(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  block(bytes: Uint8Array): void {
    this.whole(bytes.length);
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  text(text: string): void {
    this.block(ENCODER.encode(text));
  }

  list<Item>(items: readonly Item[], write: (item: Item) => void): void {
    this.whole(items.length);
    for (const item of items) write(item);
  }

  /** Gives what was written, and starts afresh. */
  take(): Uint8Array<ArrayBuffer> {
    const taken = this.bytes.slice(0, this.length);
    this.length = 0;
    return taken;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = new Uint8Array((this.length + more) * 2);
    larger.set(this.bytes);
    [this.bytes, this.view] = [larger, new DataView(larger.buffer)];
  }
}

export class ByteReader {
  private position = 0;
  private readonly view: DataView;

  constructor(private readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get isAtEnd(): boolean {
    return this.position === this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.advance(1)];
  }

  whole(): number {
    for (let [value, scale] = [0, 1]; scale < 2 ** 53; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new TraceFault('it has a number that is too long');
  }

  float(): number {
    return this.view.getFloat32(this.advance(4), true);
  }

  double(): number {
    return this.view.getFloat64(this.advance(8), true);
  }

  block(): Uint8Array {
    const length = this.whole();
    return this.bytes.subarray(this.advance(length), this.position);
  }

  text(): string {
    return DECODER.decode(this.block());
  }

  /** A false count cannot take memory: each item needs a byte of its own. */
  list<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.whole(); left > 0; left--) items.push(read());
    return items;
  }

  private advance(length: number): number {
    if (this.position + length > this.bytes.length) throw new TraceFault('a call runs past the end of its frame');
    return (this.position += length) - length;
  }
}
