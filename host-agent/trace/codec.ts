/** Calls as bytes. docs/trace-format.md has the layout. */
import { ByteReader, ByteWriter } from './bytes.js';
import { bytesOf, DATA_TYPES, TraceFault, viewAs, type Data, type TraceCall, type Value } from './calls.js';
import { expectWellFormed, functionOf } from './functions.js';

/** An array of this many bytes is stored apart, and only once. */
export const LEAST_BLOB_BYTES = 256;

const [IMPLIED, HAS_RESULT, HAS_SITE, FLAGS] = [1, 2, 4, 8];
const [NULL, WHOLE, NEGATIVE, FLOAT, DOUBLE, TEXT, TEXTS, ARRAY, BLOB, SMALL] = [0, 1, 2, 3, 4, 5, 6, 8, 16, 32];

/** Consecutive calls of one stream: a frame, or a part of one. */
export interface Batch<Blob = Uint8Array> {
  /** The function names and the call sites that it is the first to use. */
  readonly names: readonly string[];
  readonly sites: readonly string[];
  readonly blobs: readonly Blob[];
  readonly calls: Uint8Array;
  readonly endsFrame: boolean;
}

/** How a call with no result and no site begins. */
export function headOf(nameNumber: number, isImplied: boolean): number {
  return nameNumber * FLAGS + (isImplied ? IMPLIED : 0);
}

/** Numbers texts from 1 as they are first used. */
class TextTable {
  readonly fresh: string[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf(text: string): number {
    const known = this.numbers.get(text);
    if (known) return known;
    this.fresh.push(text);
    return this.numbers.set(text, this.numbers.size + 1).size;
  }
}

export class CallEncoder<Blob> {
  private readonly out = new ByteWriter();
  private readonly names = new TextTable();
  private readonly sites = new TextTable();
  private readonly blobs: Blob[] = [];
  private context = 0;
  private blobBytes = 0;

  /** @param keep Must not hold on to the bytes, which are the application's. */
  constructor(private readonly keep: (bytes: Uint8Array) => Blob) {}

  /** Of the batch so far. */
  get size(): number {
    return this.out.length + this.blobBytes;
  }

  add({ name, args, context, result, isImplied, site }: TraceCall): void {
    const { out } = this;
    if (context !== this.context) {
      out.whole(0);
      out.whole((this.context = context));
    }
    const flags = (result === undefined ? 0 : HAS_RESULT) + (site ? HAS_SITE : 0);
    out.whole(headOf(this.names.numberOf(name), isImplied ?? false) + flags);
    out.whole(args.length);
    for (const value of args) this.write(value);
    if (result !== undefined) this.write(result);
    if (site) out.whole(this.sites.numberOf(site));
  }

  take(endsFrame: boolean): Batch<Blob> {
    const { names, sites, blobs, out } = this;
    this.blobBytes = 0;
    return {
      names: names.fresh.splice(0),
      sites: sites.fresh.splice(0),
      blobs: blobs.splice(0),
      calls: out.take(),
      endsFrame,
    };
  }

  private write(value: Value): void {
    const { out } = this;
    if (typeof value === 'number') return this.writeNumber(value);
    if (value === null) return out.byte(NULL);
    if (ArrayBuffer.isView(value)) return this.writeData(value);
    out.byte(typeof value === 'string' ? TEXT : TEXTS);
    if (typeof value === 'string') out.text(value);
    else out.list(value, (text) => out.text(text));
  }

  private writeNumber(value: number): void {
    const { out } = this;
    if (Number.isSafeInteger(value) && !Object.is(value, -0)) {
      if (value >= 0 && value < 256 - SMALL) return out.byte(SMALL + value);
      out.byte(value < 0 ? NEGATIVE : WHOLE);
      return out.whole(Math.abs(value));
    }
    const isSingle = Object.is(Math.fround(value), value);
    out.byte(isSingle ? FLOAT : DOUBLE);
    return isSingle ? out.float(value) : out.double(value);
  }

  private writeData(data: Data): void {
    const { out } = this;
    const type = DATA_TYPES.findIndex((Type) => data instanceof Type);
    const isBlob = data.byteLength >= LEAST_BLOB_BYTES;
    out.byte((isBlob ? BLOB : ARRAY) + type);
    if (!isBlob) return out.block(bytesOf(data));
    this.blobs.push(this.keep(bytesOf(data)));
    this.blobBytes += data.byteLength;
  }
}

/** A page, a frame and a worker each write a stream of their own. */
interface Stream {
  readonly names: string[];
  readonly sites: string[];
  /** From its own number for a context to the trace's. */
  readonly contexts: Map<number, number>;
  context: number;
}

/** Reads a trace's batches, which must come in order. What it gives is well formed. */
export class CallDecoder {
  private readonly streams = new Map<number, Stream>();
  private contextCount = 0;

  decode(number: number, batch: Batch): TraceCall[] {
    const stream: Stream = this.streams.get(number) ?? { names: [], sites: [], contexts: new Map(), context: 0 };
    this.streams.set(number, stream);
    for (const name of batch.names) stream.names.push(functionOf({ name }).name);
    for (const site of batch.sites) stream.sites.push(site);
    const [input, blobs] = [new ByteReader(batch.calls), batch.blobs.toReversed()];
    const calls: TraceCall[] = [];
    while (!input.isAtEnd) {
      const head = input.whole();
      if (head === 0) stream.context = input.whole();
      else calls.push(this.readCall(head, input, blobs, stream));
    }
    if (
      calls.some(({ name }, at) => name === 'endFrame' && at < calls.length - 1) ||
      batch.endsFrame !== (calls.at(-1)?.name === 'endFrame')
    )
      throw new TraceFault('a frame does not end where it should');
    return calls;
  }

  private readCall(
    head: number,
    input: ByteReader,
    blobs: Uint8Array[],
    { names, sites, contexts, context }: Stream,
  ): TraceCall {
    const name = names[Math.floor(head / FLAGS) - 1] ?? '';
    const args = input.list(() => readValue(input, blobs));
    const result = head & HAS_RESULT ? Number(readValue(input, blobs)) : undefined;
    const site = head & HAS_SITE ? sites[input.whole() - 1] || undefined : undefined;
    if (name === 'createContext') {
      args[args.length - 1] = contexts.get(Number(args.at(-1))) ?? 0;
      contexts.set(context, ++this.contextCount);
    }
    if (!contexts.has(context)) throw new TraceFault('it uses a context that it has not made');
    const call = {
      name,
      args,
      context: contexts.get(context)!,
      result,
      isImplied: head & IMPLIED ? true : undefined,
      site,
    };
    expectWellFormed(call);
    return call;
  }
}

function readValue(input: ByteReader, blobs: Uint8Array[]): Value {
  const tag = input.byte();
  if (tag >= SMALL) return tag - SMALL;
  if (tag >= ARRAY && tag < BLOB + DATA_TYPES.length) {
    const bytes = tag < BLOB ? input.block() : blobs.pop();
    if (!bytes) throw new TraceFault('a call lacks its data');
    return viewAs(DATA_TYPES[tag % ARRAY], bytes);
  }
  switch (tag) {
    case NULL:
      return null;
    case WHOLE:
      return input.whole();
    case NEGATIVE:
      return -input.whole();
    case FLOAT:
      return input.float();
    case DOUBLE:
      return input.double();
    case TEXT:
      return input.text();
    case TEXTS:
      return input.list(() => input.text());
    default:
      throw new TraceFault('it has an argument of an unknown type');
  }
}
