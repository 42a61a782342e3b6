/** What a program writes into mapped buffers passes no GL call. It is recorded as uploads. */
import type { TrackedContext } from '../intercept/tracked-context.js';
import { implied, type TraceCall } from '../trace/calls.js';
import { C } from '../trace/constants.js';
import { functionOf, numberOf } from '../trace/functions.js';

interface Mapping {
  readonly context: TrackedContext;
  readonly buffer: number;
  readonly address: number;
  readonly offset: number;
  readonly length: number;
  /** Set where the program says which ranges it has written. */
  readonly flushed?: [offset: number, length: number][];
  /** Set where it stays mapped while it is used: what it held when last looked at. */
  readonly copy?: Uint8Array;
}

export class Mappings {
  private readonly open: Mapping[] = [];
  private readonly blocking = new Set<number>();
  private hasStrayUnmap = false;

  get hasPersistent(): boolean {
    return this.open.some(({ copy }) => copy);
  }

  /** Whether a buffer that cannot be used while it is mapped was so at the start, or is now. */
  get hasOpenEnd(): boolean {
    return this.hasStrayUnmap || this.blocking.size > 0;
  }

  adopt(context: TrackedContext, buffer: number): readonly number[] | undefined {
    const driver = context.gl.native!;
    const target = C.COPY_READ_BUFFER;
    if (this.open.some((one) => one.buffer === buffer) || !driver.call('glIsBuffer', buffer)) return undefined;
    return driver.withBinding('glBindBuffer', target, C.COPY_READ_BUFFER_BINDING, buffer, () => {
      const ask = (name: string): number => driver.ask('glGetBufferParameteriv', target, C[`BUFFER_${name}`])[0];
      const wanted = C.MAP_PERSISTENT_BIT | C.MAP_WRITE_BIT;
      if ((ask('ACCESS_FLAGS') & wanted) !== wanted) return undefined;
      const pointer = new BigUint64Array(1);
      driver.call('glGetBufferPointerv', target, C.BUFFER_MAP_POINTER, pointer);
      const place = {
        context,
        buffer,
        address: Number(pointer[0]),
        offset: ask('MAP_OFFSET'),
        length: ask('MAP_LENGTH'),
      };
      this.open.push({ ...place, copy: read(place, context, 0, place.length) });
      return [place.offset, place.length];
    });
  }

  /** Runs a call that maps, flushes or unmaps, and gives the uploads that it stands for. */
  follow(context: TrackedContext, call: TraceCall, run: () => number): TraceCall[] {
    const driver = context.gl.native!;
    const { verb } = functionOf(call);
    const target = numberOf(call, 'target');
    const binding = Object.keys(C).find((name) => C[name] === target && `${name}_BINDING` in C);
    const buffer = numberOf(call, 'buffer') ?? driver.integer(C[`${binding}_BINDING`]);
    const mapping = this.open.find((one) => one.buffer === buffer && one.context.programs === context.programs);
    if (verb.startsWith('Map') && !(verb.endsWith('Range') && numberOf(call, 'access')! & C.MAP_PERSISTENT_BIT))
      this.blocking.add(buffer);
    if (verb === 'UnmapBuffer' && !this.blocking.delete(buffer) && !mapping) this.hasStrayUnmap = true;
    if (verb === 'UnmapBuffer' && mapping) {
      this.open.splice(this.open.indexOf(mapping), 1);
      const uploads = mapping.copy
        ? changesOf(mapping, context)
        : (mapping.flushed ?? [[0, mapping.length]]).flatMap((range) =>
            upload(mapping, context, range[0], read(mapping, context, ...range)),
          );
      run();
      return uploads;
    }
    if (verb.startsWith('Flush')) mapping?.flushed?.push([numberOf(call, 'offset')!, numberOf(call, 'length')!]);
    const address = run();
    const access = numberOf(call, 'access') ?? 0;
    const isRange = verb === 'MapBufferRange';
    if (!verb.startsWith('Map') || !address || (isRange ? !(access & C.MAP_WRITE_BIT) : access === C.READ_ONLY))
      return [];
    const length =
      numberOf(call, 'length') ??
      driver.ask(`glGet${target ? '' : 'Named'}BufferParameteriv`, target ?? buffer, C.BUFFER_SIZE)[0];
    const place = { context, buffer, address, offset: numberOf(call, 'offset') ?? 0, length };
    const copy = isRange && access & C.MAP_PERSISTENT_BIT ? read(place, context, 0, length) : undefined;
    this.open.push({ ...place, copy, flushed: isRange && access & C.MAP_FLUSH_EXPLICIT_BIT && !copy ? [] : undefined });
    return [];
  }

  /** What has been written into persistent mappings since they were last looked at. */
  changes(context: TrackedContext): TraceCall[] {
    return this.open
      .filter((one) => one.copy && one.context.programs === context.programs)
      .flatMap((one) => changesOf(one, context));
  }

  /** Deleting a buffer, or giving it new storage, unmaps it. */
  forget(context: TrackedContext, buffers: readonly number[]): void {
    const kept = this.open.filter((one) => !buffers.includes(one.buffer) || one.context.programs !== context.programs);
    this.open.splice(0, Infinity, ...kept);
  }
}

function read({ address }: Mapping, { gl }: TrackedContext, offset: number, length: number): Uint8Array {
  return gl.native!.bytesAt(address + offset, length);
}

function changesOf(mapping: Mapping, context: TrackedContext): TraceCall[] {
  const [now, before] = [read(mapping, context, 0, mapping.length), mapping.copy!];
  const first = now.findIndex((byte, at) => byte !== before[at]);
  if (first < 0) return [];
  const changed = now.subarray(first, now.findLastIndex((byte, at) => byte !== before[at]) + 1);
  before.set(changed, first);
  return upload(mapping, context, first, changed);
}

function upload({ buffer, offset }: Mapping, { gl, id }: TrackedContext, from: number, bytes: Uint8Array): TraceCall[] {
  const target = C.ARRAY_BUFFER;
  return [
    implied(id, 'glBindBuffer', target, buffer),
    implied(id, 'glBufferSubData', target, offset + from, bytes.length, bytes),
    implied(id, 'glBindBuffer', target, gl.native!.integer(C.ARRAY_BUFFER_BINDING)),
  ];
}
