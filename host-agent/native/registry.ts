import { NATIVE_FUNCTIONS } from '../generated/native.js';
import { readSignature, type NativeType, type Signature } from '../trace/registry.js';

export interface NativeFunction extends Signature {
  readonly id: number;
  readonly kind: 'PLAIN' | 'DRAW' | 'BEGIN' | 'END' | 'LIST' | 'FRAME_END' | 'USE_PROGRAM' | 'MAKE_CURRENT';
}

export const FUNCTIONS: readonly NativeFunction[] = NATIVE_FUNCTIONS.split('\n').map((line, id) => {
  const [kind] = line.split(' ', 1);
  return { ...readSignature(line.slice(kind.length + 1)), id, kind: kind as NativeFunction['kind'] };
});

const BY_NAME = new Map(FUNCTIONS.map((one) => [one.name, one]));

export function functionNamed(name: string): NativeFunction {
  const found = BY_NAME.get(name);
  if (!found) throw new Error(`OpenGL has no function ${name}`);
  return found;
}

/** A register holds rubbish above a narrow value's own bits. */
export function narrowed(word: bigint, type: NativeType): number | bigint {
  const bits = { i: -32, h: -16, c: -8, u: 32, E: 32, M: 32, H: 16, C: 8, B: 8, v: 0 }[type as string] ?? -64;
  const value = bits < 0 ? BigInt.asIntN(-bits, word) : BigInt.asUintN(bits, word);
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** An array is passed by its address, and read back unless the parameter is constant. */
export type NativeArgument = number | bigint | null | string | readonly string[] | ArrayBufferView;

/** Makes calls of the C API: in this process, or in a program that is held. */
export interface NativeCalls {
  call(name: string, args: readonly NativeArgument[]): number;
  read(address: number, into: ArrayBufferView): void;
  textAt(address: number): string;
  /** For a program: whether it has ended, and the size of what it draws into. */
  isGone?(): boolean;
  windowSize?(): readonly [number, number];
}
