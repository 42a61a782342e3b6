import type { GL } from './context.js';
import type { UniformValues } from './protocol.js';
import { activeUniforms, ARRAY_OF } from './uniforms.js';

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
      const [offset, arrayStride, matrixStride, isRowMajor] = [
        gl.UNIFORM_OFFSET,
        gl.UNIFORM_ARRAY_STRIDE,
        gl.UNIFORM_MATRIX_STRIDE,
        gl.UNIFORM_IS_ROW_MAJOR,
      ].map((property) => Number((gl.getActiveUniforms(program, [index], property) as unknown[])[0]));
      const [rowStride, columnStride] = isRowMajor ? [matrixStride, 4] : [4, matrixStride];
      const words = new ARRAY_OF[type.scalar](bytes);
      const key = blockName.endsWith(']') ? name.replace(/^\w+/, blockName) : name;
      values[key]?.forEach((value, at) => {
        const [row, column] = [at % type.rows, Math.floor(at / type.rows) % type.columns];
        const element = Math.floor(at / (type.rows * type.columns));
        words[(offset + element * arrayStride + column * columnStride + row * rowStride) / 4] = value;
      });
    }
    const buffer = gl.createBuffer();
    gl.bindBufferBase(gl.UNIFORM_BUFFER, block, buffer);
    gl.bufferData(gl.UNIFORM_BUFFER, bytes, gl.STATIC_DRAW);
    gl.uniformBlockBinding(program, block, block);
    return buffer;
  });
}
