import type { GL } from './context.js';
import type { UniformValues } from './protocol.js';
import { activeUniforms, ARRAY_OF, type UniformType } from './uniforms.js';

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

/** Gives each block a buffer, laid out as the driver says. A member of a block array is named `Block[1].member`. */
export function fillBlocks(gl: GL, program: WebGLProgram, values: UniformValues): WebGLBuffer[] {
  const uniforms = activeUniforms(gl, program);
  return blockNames(gl, program).map((blockName, block) => {
    const parameter = (name: number): unknown => gl.getActiveUniformBlockParameter(program, block, name);
    const bytes = new ArrayBuffer(parameter(gl.UNIFORM_BLOCK_DATA_SIZE) as number);
    for (const index of parameter(gl.UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES) as Uint32Array) {
      const { name, type } = uniforms[index];
      const layout = [
        gl.UNIFORM_OFFSET,
        gl.UNIFORM_ARRAY_STRIDE,
        gl.UNIFORM_MATRIX_STRIDE,
        gl.UNIFORM_IS_ROW_MAJOR,
      ].map((property) => Number((gl.getActiveUniforms(program, [index], property) as unknown[])[0]));
      const key = blockName.endsWith(']') ? name.replace(/^\w+/, blockName) : name;
      storeMember(bytes, type, layout, values[key] ?? []);
    }
    const buffer = gl.createBuffer();
    gl.bindBufferBase(gl.UNIFORM_BUFFER, block, buffer);
    gl.bufferData(gl.UNIFORM_BUFFER, bytes, gl.STATIC_DRAW);
    gl.uniformBlockBinding(program, block, block);
    return buffer;
  });
}

export function storeMember(
  bytes: ArrayBuffer,
  { scalar, rows, columns }: UniformType,
  [offset, arrayStride, matrixStride, isRowMajor]: readonly number[],
  values: UniformValues[string],
): void {
  const size = ARRAY_OF[scalar].BYTES_PER_ELEMENT;
  const numbers = new ARRAY_OF[scalar](bytes, 0, Math.floor(bytes.byteLength / size));
  const [rowStride, columnStride] = isRowMajor && columns > 1 ? [matrixStride, size] : [size, matrixStride];
  values.forEach((value, at) => {
    const [row, column, element] = [at % rows, Math.floor(at / rows) % columns, Math.floor(at / (rows * columns))];
    numbers[(offset + element * arrayStride + column * columnStride + row * rowStride) / size] = value;
  });
}
