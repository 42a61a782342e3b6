/** What a program can write besides its outputs, as the driver lists it. */
import type { GL } from '../context.js';
import { readUniforms } from '../uniforms.js';
import { C, type NativeDriver } from './driver.js';

const LONGEST_NAME = 1024;

export interface Resource<Property extends string> {
  readonly index: number;
  readonly name: string;
  readonly facts: Readonly<Record<Property, number>>;
}

export function isImageType(type: number): boolean {
  return type >= C.IMAGE_1D && type <= C.UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY;
}

/** Empty before OpenGL 4.3 and ES 3.1. */
export function resourcesOf<Property extends string>(
  driver: NativeDriver,
  program: WebGLProgram,
  kind: string,
  properties: readonly Property[],
): Resource<Property>[] {
  const own = program as Parameters<NativeDriver['call']>[1];
  const length = driver.can('resources')
    ? driver.ask('glGetProgramInterfaceiv', own, C[kind], C.ACTIVE_RESOURCES)[0]
    : 0;
  return Array.from({ length }, (_, index) => {
    const values = new Int32Array(properties.length);
    driver.call(
      'glGetProgramResourceiv',
      own,
      C[kind],
      index,
      values.length,
      Uint32Array.from(properties, (name) => C[name]),
      values.length,
      null,
      values,
    );
    const name =
      kind === 'ATOMIC_COUNTER_BUFFER'
        ? ''
        : driver.askText('glGetProgramResourceName', LONGEST_NAME, own, C[kind], index);
    return {
      index,
      name,
      facts: Object.fromEntries(properties.map((property, at) => [property, values[at]])) as Record<Property, number>,
    };
  });
}

export function storageBlocks(
  driver: NativeDriver,
  program: WebGLProgram,
): Resource<'BUFFER_BINDING' | 'BUFFER_DATA_SIZE'>[] {
  return resourcesOf(driver, program, 'SHADER_STORAGE_BLOCK', ['BUFFER_BINDING', 'BUFFER_DATA_SIZE']);
}

export function counterBuffers(
  driver: NativeDriver,
  program: WebGLProgram,
): Resource<'BUFFER_BINDING' | 'BUFFER_DATA_SIZE'>[] {
  return resourcesOf(driver, program, 'ATOMIC_COUNTER_BUFFER', ['BUFFER_BINDING', 'BUFFER_DATA_SIZE']);
}

const MEMBER_FACTS = [
  'BLOCK_INDEX',
  'TYPE',
  'OFFSET',
  'ARRAY_SIZE',
  'ARRAY_STRIDE',
  'MATRIX_STRIDE',
  'IS_ROW_MAJOR',
  'TOP_LEVEL_ARRAY_SIZE',
  'TOP_LEVEL_ARRAY_STRIDE',
] as const;
export type Member = Resource<(typeof MEMBER_FACTS)[number]>;

export function bufferMembers(driver: NativeDriver, program: WebGLProgram): Member[] {
  return resourcesOf(driver, program, 'BUFFER_VARIABLE', MEMBER_FACTS);
}

/** The driver lists the members of an array of blocks once, under its first element. */
export function membersOf(block: string, blocks: readonly Resource<never>[], members: readonly Member[]): Member[] {
  const stemOf = (name: string): string => name.replace(/\[.*/, '');
  return members.filter(({ facts }) => stemOf(blocks[facts.BLOCK_INDEX].name) === stemOf(block));
}

/** Where a block's last array begins and how far apart its elements are, if its length is left to the buffer. */
export function openEndOf(members: readonly Member[]): { offset: number; stride: number } | undefined {
  const open = members.filter(({ facts }) => facts.TOP_LEVEL_ARRAY_SIZE === 0 || facts.ARRAY_SIZE === 0);
  if (open.length === 0) return undefined;
  const { TOP_LEVEL_ARRAY_STRIDE, ARRAY_STRIDE } = open[0].facts;
  return { offset: Math.min(...open.map(({ facts }) => facts.OFFSET)), stride: TOP_LEVEL_ARRAY_STRIDE || ARRAY_STRIDE };
}

export function imageUnits(gl: GL, program: WebGLProgram): number[] {
  return Object.values(readUniforms(gl, program, ({ code }) => isImageType(code))).flatMap((units) => [...units]);
}

/** The application may have chosen them by calls, and not in the text. */
export function outputLocations(driver: NativeDriver, program: WebGLProgram): Map<string, number> {
  const outputs = resourcesOf(driver, program, 'PROGRAM_OUTPUT', ['LOCATION', 'REFERENCED_BY_FRAGMENT_SHADER']);
  return new Map(
    outputs
      .filter(({ facts }) => facts.LOCATION >= 0 && facts.REFERENCED_BY_FRAGMENT_SHADER)
      .map(({ name, facts }) => [name.replace(/\[0\]$/, ''), facts.LOCATION]),
  );
}

export function copyStorageBindings(driver: NativeDriver, from: WebGLProgram, to: WebGLProgram): void {
  const bindings = new Map(
    driver.isEs ? [] : storageBlocks(driver, from).map(({ name, facts }) => [name, facts.BUFFER_BINDING]),
  );
  for (const { index, name } of bindings.size > 0 ? storageBlocks(driver, to) : [])
    if (bindings.has(name)) driver.call('glShaderStorageBlockBinding', to as never, index, bindings.get(name));
}
