import { NATIVE_FUNCTIONS } from '../generated/native.js';

/**
 * `v` void, `f` float, `d` double, `p` and `P` a pointer and a constant one, `l` 64 bits, `i` and `u` 32 bits, `h` and
 * `H` 16, `c` and `C` 8 (capitals unsigned), `E` an enum, `M` a mask, `B` a boolean.
 */
export type NativeType = 'v' | 'f' | 'd' | 'p' | 'P' | 'l' | 'i' | 'u' | 'h' | 'H' | 'c' | 'C' | 'E' | 'M' | 'B';

export interface NativeFunction {
  readonly id: number;
  readonly name: string;
  /** Without an extension's suffix, where the core has the same function. */
  readonly coreName: string;
  readonly kind: 'PLAIN' | 'DRAW' | 'BEGIN' | 'END' | 'LIST' | 'FRAME_END' | 'USE_PROGRAM' | 'MAKE_CURRENT';
  readonly result: NativeType;
  readonly parameters: readonly { readonly name: string; readonly type: NativeType }[];
}

export const FUNCTIONS: readonly NativeFunction[] = NATIVE_FUNCTIONS.split('\n').map((line, id) => {
  const [kind, names, result, ...rest] = line.split(' ');
  const [name, coreName = name] = names.split('=');
  const parameters = rest.map((text) => ({ name: text.slice(0, -2), type: text.at(-1) as NativeType }));
  return { id, name, coreName, kind: kind as NativeFunction['kind'], result: result as NativeType, parameters };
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
