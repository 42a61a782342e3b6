/** The socket to the library in a native program. All of it blocks, as the agent does nothing else meanwhile. */
import { rmSync } from 'node:fs';
import koffi from 'koffi';
import { bytesOf } from '../../trace/calls.js';
import { argumentsIn } from './call-log.js';
import {
  FUNCTIONS,
  functionNamed,
  narrowed,
  type NativeArgument,
  type NativeCalls,
  type NativeFunction,
} from '../registry.js';

// As in preload.c.
const MOST_ARGUMENTS = 18;
const [CALL, CALL_QUIETLY, CALL_ORIGINAL, READ, WRITE, RESERVE, MEASURE, RETURN] = [0, 1, 2, 3, 4, 5, 6, 7];
const [EVENT_WORDS, ORDER_WORDS] = [8, 3];

const [AF_UNIX, SOCK_STREAM, SOCK_CLOEXEC, POLLIN, MSG_NOSIGNAL, EINTR] = [1, 1, 0x80000, 1, 0x4000, 4];

export interface ProgramEvent {
  /** Undefined when the program is about to end. */
  readonly called: NativeFunction | undefined;
  readonly args: (number | bigint)[];
  readonly process: number;
  /** 0 if none is current. */
  readonly context: number;
  readonly frame: number;
  /** Its number if it is a draw, or else the next one's. */
  readonly draw: number;
  readonly caller: number;
  readonly thread: number;
  /** False if it comes only to be recorded. */
  readonly isWanted: boolean;
}

export class ProgramLine implements NativeCalls {
  private readonly libc = koffi.load('libc.so.6');
  private readonly poll = this.libc.func('int poll(void *, size_t, int)');
  private readonly send = this.libc.func('intptr_t send(int, void *, size_t, int)');
  private readonly receive = this.libc.func('intptr_t read(int, void *, size_t)');
  private socket: number;
  private state: 'listening' | 'open' | 'gone' = 'listening';
  /** Orders that need no answer wait here, to go in one piece with the next that does. */
  private unsent: Uint8Array[] = [];
  /** Memory in the program, for arrays that are passed to the driver. */
  private scratch = { address: 0, size: 0 };

  constructor(private readonly path: string) {
    const address = Buffer.concat([Buffer.from(Uint16Array.of(AF_UNIX).buffer), Buffer.from(`${path}\0`)]);
    this.socket = this.libc.func('int socket(int, int, int)')(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0) as number;
    const failed =
      this.libc.func('int bind(int, void *, uint32_t)')(this.socket, address, address.length) ||
      this.libc.func('int listen(int, int)')(this.socket, 0);
    if (failed) throw new Error(`cannot listen at ${path}`);
  }

  get hasProgram(): boolean {
    return this.state !== 'listening';
  }

  isGone(): boolean {
    return this.state === 'gone';
  }

  /** Undefined if none came in time. The program then waits for `finish`. */
  next(milliseconds: number): ProgramEvent | undefined {
    if ((this.poll(Int32Array.of(this.socket, POLLIN), 1, milliseconds) as number) <= 0) return undefined;
    if (this.state === 'listening') return void this.accept();
    const words = new BigInt64Array(EVENT_WORDS + MOST_ARGUMENTS);
    this.take(words);
    if (this.isGone()) return undefined;
    const [id, process, context, frame, draw, caller, thread, isWanted] = Array.from(words, Number);
    const called = FUNCTIONS[id] as NativeFunction | undefined;
    const args = called ? argumentsIn(new DataView(words.buffer), EVENT_WORDS * 8, called) : [];
    return { called, args, process, context, frame, draw, caller, thread, isWanted: isWanted !== 0 };
  }

  /** @param reportsAll Has this thread tell of every call from now on. */
  finish(result: number | bigint, reportsAll = false): void {
    this.order(RETURN, result, Number(reportsAll));
    this.flush();
  }

  call(name: string, args: readonly NativeArgument[]): number {
    const called = functionNamed(name);
    return Number(narrowed(this.invoke(called, args, called.result === 'v' ? CALL_QUIETLY : CALL), called.result));
  }

  /** The program's own call. Should the agent go away before this, the library makes it. */
  callOriginal(called: NativeFunction, args: readonly NativeArgument[]): bigint {
    return this.invoke(called, args, CALL_ORIGINAL);
  }

  read(address: number, into: ArrayBufferView): void {
    this.order(READ, address, into.byteLength);
    this.take(into);
  }

  write(address: number, bytes: ArrayBufferView): void {
    this.order(WRITE, address, bytes.byteLength);
    this.unsent.push(bytesOf(bytes).slice());
  }

  textAt(address: number): string {
    this.order(MEASURE, address);
    const bytes = new Uint8Array(Number(this.answer()));
    this.read(address, bytes);
    return new TextDecoder().decode(bytes);
  }

  /** No other process finds the socket afterwards. */
  private accept(): void {
    const listening = this.socket;
    this.socket = this.libc.func('int accept4(int, void *, void *, int)')(
      listening,
      null,
      null,
      SOCK_CLOEXEC,
    ) as number;
    rmSync(this.path, { force: true });
    this.libc.func('int close(int)')(listening);
    this.state = 'open';
  }

  private invoke({ id, parameters }: NativeFunction, args: readonly NativeArgument[], operation: number): bigint {
    const blocks = args.map(blocksOf);
    this.reserve(blocks.flat().reduce((sum, { byteLength }) => sum + padded(byteLength) + 16, 0));
    let free = this.scratch.address;
    const place = (bytes: ArrayBufferView): number => {
      this.write(free, bytes);
      return (free += padded(bytes.byteLength)) - padded(bytes.byteLength);
    };
    const values = args.map((arg, at) => {
      const addresses = blocks[at].map(place);
      return Array.isArray(arg)
        ? place(BigUint64Array.from(addresses, BigInt))
        : (addresses.at(0) ?? (arg as number | bigint | null) ?? 0);
    });
    const view = this.order(operation, id);
    parameters.forEach(({ type }, at) => {
      const [offset, value] = [(ORDER_WORDS + at) * 8, values[at] ?? 0];
      if (type === 'f') view.setFloat32(offset, Number(value), true);
      else if (type === 'd') view.setFloat64(offset, Number(value), true);
      else view.setBigInt64(offset, BigInt(typeof value === 'number' ? Math.trunc(value) : value), true);
    });
    const result = operation === CALL_QUIETLY ? 0n : this.answer();
    args.forEach(
      (arg, at) => ArrayBuffer.isView(arg) && parameters[at].type === 'p' && this.read(values[at] as number, arg),
    );
    return result;
  }

  private reserve(size: number): void {
    if (size <= this.scratch.size) return;
    this.order(RESERVE, size + 4096);
    this.scratch = { address: Number(this.answer()), size: size + 4096 };
  }

  private order(operation: number, first: number | bigint, second = 0): DataView {
    const words = new BigInt64Array(ORDER_WORDS + MOST_ARGUMENTS);
    words.set([operation, first, second].map(BigInt));
    this.unsent.push(bytesOf(words));
    return new DataView(words.buffer);
  }

  private answer(): bigint {
    const word = new BigInt64Array(1);
    this.take(word);
    return word[0];
  }

  private flush(): void {
    if (this.unsent.length > 0)
      this.transfer(Buffer.concat(this.unsent.splice(0)), (bytes) =>
        this.send(this.socket, bytes, bytes.length, MSG_NOSIGNAL),
      );
  }

  private take(into: ArrayBufferView): void {
    this.flush();
    this.transfer(bytesOf(into), (bytes) => this.receive(this.socket, bytes, bytes.length));
  }

  private transfer(all: Uint8Array, move: (bytes: Uint8Array) => unknown): void {
    for (let done = 0; done < all.length && !this.isGone();) {
      const moved = Number(move(all.subarray(done)));
      if (moved > 0) done += moved;
      else if (moved === 0 || koffi.errno() !== EINTR) this.state = 'gone';
    }
  }
}

function padded(size: number): number {
  return Math.ceil(size / 8) * 8;
}

/** What must be copied into the program for an argument. */
function blocksOf(arg: NativeArgument): ArrayBufferView[] {
  if (ArrayBuffer.isView(arg)) return [arg];
  const texts: readonly string[] = typeof arg === 'string' ? [arg] : Array.isArray(arg) ? arg : [];
  return texts.map((text) => new TextEncoder().encode(`${text}\0`));
}
