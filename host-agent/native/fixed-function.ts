/** The compatibility profile's own arrays and matrices. */
import type { Value } from '../trace/calls.js';
import { C, type NativeDriver } from './driver.js';

export interface FixedArray {
  readonly pointer: string;
  /** The pointer function's arguments before the last. */
  readonly layout: readonly number[];
  readonly size: number;
  readonly type: number;
  readonly stride: number;
  readonly buffer: number;
  readonly address: number;
  /** Of texture coordinates. */
  readonly set?: number;
}

/** With the number of components where that is fixed. */
const ARRAYS = [
  ['VERTEX', 'glVertexPointer'],
  ['NORMAL', 'glNormalPointer', 3],
  ['COLOR', 'glColorPointer'],
  ['SECONDARY_COLOR', 'glSecondaryColorPointer'],
  ['FOG_COORD', 'glFogCoordPointer', 1],
] as const;

function read(driver: NativeDriver, name: string, pointer: string, fixedSize?: number): FixedArray[] {
  if (!driver.isEnabled(C[`${name}_ARRAY`])) return [];
  const ask = (what: string): number => driver.integer(C[`${name}_ARRAY_${what}`]);
  const [size, type, stride] = [fixedSize ?? ask('SIZE'), ask('TYPE'), ask('STRIDE')];
  const address = new BigUint64Array(1);
  driver.call('glGetPointerv', C[`${name}_ARRAY_POINTER`], address);
  const layout = [...(fixedSize ? [] : [size]), type, stride];
  return [{ pointer, layout, size, type, stride, buffer: ask('BUFFER_BINDING'), address: Number(address[0]) }];
}

/** Those that are enabled. */
export function fixedArrays(driver: NativeDriver): FixedArray[] {
  if (!driver.isCompatibility) return [];
  const active = driver.integer(C.CLIENT_ACTIVE_TEXTURE);
  const coordinates = Array.from({ length: driver.integer(C.MAX_TEXTURE_COORDS) }).flatMap((_, set) => {
    driver.call('glClientActiveTexture', C.TEXTURE0 + set);
    return read(driver, 'TEXTURE_COORD', 'glTexCoordPointer').map((array) => ({ ...array, set }));
  });
  driver.call('glClientActiveTexture', active);
  return [...ARRAYS.flatMap(([name, pointer, size]) => read(driver, name, pointer, size)), ...coordinates];
}

/** Lists of calls, each of which ends with one that sets something as it now is. */
export function fixedSettings(driver: NativeDriver): [string, ...Value[]][][] {
  if (!driver.isCompatibility) return [];
  const floats = (name: string, length: number): Float32Array => {
    const values = new Float32Array(length);
    driver.call('glGetFloatv', C[name], values);
    return values;
  };
  const active = driver.integer(C.ACTIVE_TEXTURE);
  const textureMatrices = Array.from(
    { length: driver.integer(C.MAX_TEXTURE_COORDS) },
    (_, unit): [string, ...Value[]][] => {
      driver.call('glActiveTexture', C.TEXTURE0 + unit);
      return [
        ['glActiveTexture', C.TEXTURE0 + unit],
        ['glMatrixMode', C.TEXTURE],
        ['glLoadMatrixf', floats('TEXTURE_MATRIX', 16)],
      ];
    },
  );
  driver.call('glActiveTexture', active);
  return [
    ...textureMatrices,
    ...['PROJECTION', 'MODELVIEW'].map((name): [string, ...Value[]][] => [
      ['glMatrixMode', C[name]],
      ['glLoadMatrixf', floats(`${name}_MATRIX`, 16)],
    ]),
    [['glMatrixMode', driver.integer(C.MATRIX_MODE)]],
    [['glColor4fv', floats('CURRENT_COLOR', 4)]],
    [['glNormal3fv', floats('CURRENT_NORMAL', 3)]],
  ];
}
