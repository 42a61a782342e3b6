import { takeErrors, type GL } from './context.js';
import type { UniformValues } from './protocol.js';
import { activeUniforms, ARRAY_OF, type ActiveUniform, type UniformType } from './uniforms.js';

const BUFFER_MAPPED = 0x88bc;

export function blockNames(gl: GL, program: WebGLProgram): string[] {
  const length = gl.getProgramParameter(program, gl.ACTIVE_UNIFORM_BLOCKS) as number;
  return Array.from({ length }, (_, index) => gl.getActiveUniformBlockName(program, index)!);
}

export function blockBindings(gl: GL, program: WebGLProgram): Map<string, number> {
  return new Map(
    blockNames(gl, program).map((name, index) => [
      name,
      gl.getActiveUniformBlockParameter(program, index, gl.UNIFORM_BLOCK_BINDING) as number,
    ]),
  );
}

export function bindBlocks(gl: GL, program: WebGLProgram, bindings: ReadonlyMap<string, number>): void {
  blockNames(gl, program).forEach((name, index) => gl.uniformBlockBinding(program, index, bindings.get(name) ?? 0));
}

export interface BlockMember extends ActiveUniform {
  readonly block: number;
  /** Its offset, the strides of its elements and of its columns, and whether it is row-major. */
  readonly layout: readonly number[];
}

/** Laid out as the driver says. A member of a block array is named `Block[1].member`. */
export function blockMembers(gl: GL, program: WebGLProgram): BlockMember[] {
  const uniforms = activeUniforms(gl, program);
  const properties = [gl.UNIFORM_OFFSET, gl.UNIFORM_ARRAY_STRIDE, gl.UNIFORM_MATRIX_STRIDE, gl.UNIFORM_IS_ROW_MAJOR];
  return blockNames(gl, program).flatMap((blockName, block) => {
    const indices = gl.getActiveUniformBlockParameter(
      program,
      block,
      gl.UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES,
    ) as Uint32Array;
    return Array.from(indices, (index) => {
      const { name } = uniforms[index];
      const layout = properties.map((one) => Number((gl.getActiveUniforms(program, [index], one) as unknown[])[0]));
      return {
        ...uniforms[index],
        name: blockName.endsWith(']') ? name.replace(/^\w+/, blockName) : name,
        block,
        layout,
      };
    });
  });
}

/** Gives each block a buffer. */
export function fillBlocks(gl: GL, program: WebGLProgram, values: UniformValues): WebGLBuffer[] {
  const members = blockMembers(gl, program);
  return blockNames(gl, program).map((_, block) => {
    const bytes = new ArrayBuffer(
      gl.getActiveUniformBlockParameter(program, block, gl.UNIFORM_BLOCK_DATA_SIZE) as number,
    );
    for (const { name, type, layout } of members.filter((member) => member.block === block))
      storeMember(bytes, type, layout, values[name] ?? []);
    const buffer = gl.createBuffer();
    gl.bindBufferBase(gl.UNIFORM_BUFFER, block, buffer);
    gl.bufferData(gl.UNIFORM_BUFFER, bytes, gl.STATIC_DRAW);
    gl.uniformBlockBinding(program, block, block);
    return buffer;
  });
}

/** Where a member's scalar lies in its block, in bytes. */
function placeOf(
  { scalar, rows, columns }: UniformType,
  [offset, arrayStride, matrixStride, isRowMajor]: readonly number[],
  at: number,
): number {
  const size = ARRAY_OF[scalar].BYTES_PER_ELEMENT;
  const [rowStride, columnStride] = isRowMajor && columns > 1 ? [matrixStride, size] : [size, matrixStride];
  const [row, column, element] = [at % rows, Math.floor(at / rows) % columns, Math.floor(at / (rows * columns))];
  return offset + element * arrayStride + column * columnStride + row * rowStride;
}

export function storeMember(
  bytes: ArrayBuffer,
  type: UniformType,
  layout: readonly number[],
  values: UniformValues[string],
): void {
  const size = ARRAY_OF[type.scalar].BYTES_PER_ELEMENT;
  const numbers = new ARRAY_OF[type.scalar](bytes, 0, Math.floor(bytes.byteLength / size));
  values.forEach((value, at) => (numbers[placeOf(type, layout, at) / size] = value));
}

/** One element of it, from the buffer that its block is bound to. Undefined where that has none. It clears GL's errors. */
export function readMember(
  gl: GL,
  program: WebGLProgram,
  { block, type, layout }: BlockMember,
  element: number,
): number[] | undefined {
  const binding = gl.getActiveUniformBlockParameter(program, block, gl.UNIFORM_BLOCK_BINDING) as number;
  const buffer = gl.getIndexedParameter(gl.UNIFORM_BUFFER_BINDING, binding) as WebGLBuffer | null;
  if (!buffer) return undefined;
  const [start, room] = [gl.UNIFORM_BUFFER_START, gl.UNIFORM_BUFFER_SIZE].map((what) =>
    Number(gl.getIndexedParameter(what, binding)),
  );
  const [count, size] = [type.rows * type.columns, ARRAY_OF[type.scalar].BYTES_PER_ELEMENT];
  const places = Array.from({ length: count }, (_, at) => placeOf(type, layout, element * count + at));
  const [first, end] = [places[0], places.at(-1)! + size];
  const numbers = new ARRAY_OF[type.scalar]((end - first) / size);
  const before = gl.getParameter(gl.COPY_READ_BUFFER_BINDING) as WebGLBuffer | null;
  takeErrors(gl);
  gl.bindBuffer(gl.COPY_READ_BUFFER, buffer);
  const ask = (what: number): number => Number(gl.getBufferParameter(gl.COPY_READ_BUFFER, what));
  // OpenGL ES reads a buffer by mapping it, so there one that the application has mapped is out of reach.
  const isReadable =
    end <= (room || Infinity) && start + end <= ask(gl.BUFFER_SIZE) && !(gl.native?.isEs && ask(BUFFER_MAPPED));
  if (isReadable) gl.getBufferSubData(gl.COPY_READ_BUFFER, start + first, numbers);
  gl.bindBuffer(gl.COPY_READ_BUFFER, before);
  return takeErrors(gl).length === 0 && isReadable ? places.map((place) => numbers[(place - first) / size]) : undefined;
}
