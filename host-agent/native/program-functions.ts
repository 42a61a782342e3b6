/** WebGL's functions on shaders, programs and uniforms, made of C's. */
import type { GL } from '../context.js';
import { ARRAY_OF, shapeOf } from '../uniforms.js';
import { C, type NativeDriver, type NativeObject } from './driver.js';
import { isImageType } from './resources.js';

const LONGEST_NAME = 1024;
const MOST_SHADERS = 64;

interface Location {
  readonly location: number;
  readonly type: number;
}

export function programFunctions(driver: NativeDriver): Partial<Record<keyof GL | string, unknown>> {
  const shaderNumber = (shader: NativeObject, what: number): number => driver.ask('glGetShaderiv', shader, what)[0];
  const programNumber = (program: NativeObject, what: number): number => driver.ask('glGetProgramiv', program, what)[0];
  const active =
    (name: string) =>
    (program: NativeObject, index: number): WebGLActiveInfo => {
      const [length, size, type, bytes] = [
        new Int32Array(1),
        new Int32Array(1),
        new Uint32Array(1),
        new Uint8Array(LONGEST_NAME),
      ];
      driver.call(name, program, index, bytes.length, length, size, type, bytes);
      return { name: new TextDecoder().decode(bytes.subarray(0, length[0])), size: size[0], type: type[0] };
    };
  const blockNumber = (program: NativeObject, block: number, what: number): number =>
    driver.ask('glGetActiveUniformBlockiv', program, block, what)[0];
  const uniformNumbers = (program: NativeObject, indices: readonly number[], what: number): number[] => {
    const answers = new Int32Array(indices.length);
    driver.call('glGetActiveUniformsiv', program, indices.length, Uint32Array.from(indices), what, answers);
    return [...answers];
  };
  const typeOf = (program: NativeObject, name: string): number => {
    const indices = new Uint32Array(2);
    const stem = name.replace(/\[\d+\]$/, '');
    driver.call('glGetUniformIndices', program, 2, [stem, `${stem}[0]`], indices);
    const index = indices.find((one) => one !== C.INVALID_INDEX);
    return index === undefined ? C.INT : uniformNumbers(program, [index], C.UNIFORM_TYPE)[0];
  };

  const setters = ['f', 'd', 'i', 'ui'].flatMap((scalar) =>
    [1, 2, 3, 4].flatMap((rows) => {
      const vector = (at: Location, data: Float32Array): unknown =>
        // An image of OpenGL ES keeps the unit that its text gives it.
        (driver.isEs && isImageType(at.type)) ||
        driver.call(`glUniform${rows}${scalar}v`, at.location, data.length / rows, data);
      const matrices = (rows > 1 && /^[fd]$/.test(scalar) ? [2, 3, 4] : []).map((columns) => {
        const name = `niformMatrix${columns}${rows === columns ? '' : `x${rows}`}${scalar}v`;
        return [
          `u${name}`,
          (at: Location, transposes: boolean, data: Float32Array) =>
            driver.call(`glU${name}`, at.location, data.length / rows / columns, transposes, data),
        ];
      });
      return [[`uniform${rows}${scalar}v`, vector], ...matrices];
    }),
  );

  return {
    ...(Object.fromEntries(setters) as object),
    createShader: (type: number) => driver.object('shader', driver.call('glCreateShader', type)),
    createProgram: () => driver.object('program', driver.call('glCreateProgram')),
    shaderSource: (shader: NativeObject, text: string) => driver.call('glShaderSource', shader, 1, [text], null),
    getShaderParameter: shaderNumber,
    getProgramParameter: programNumber,
    getShaderInfoLog: (shader: NativeObject) =>
      driver.askText('glGetShaderInfoLog', shaderNumber(shader, C.INFO_LOG_LENGTH), shader),
    getShaderSource: (shader: NativeObject) =>
      driver.askText('glGetShaderSource', shaderNumber(shader, C.SHADER_SOURCE_LENGTH), shader),
    getProgramInfoLog: (program: NativeObject) =>
      driver.askText('glGetProgramInfoLog', programNumber(program, C.INFO_LOG_LENGTH), program),
    getAttachedShaders(program: NativeObject) {
      const [count, names] = [new Int32Array(1), new Uint32Array(MOST_SHADERS)];
      driver.call('glGetAttachedShaders', program, names.length, count, names);
      return Array.from(names.subarray(0, count[0]), (name) => driver.object('shader', name));
    },
    getActiveAttrib: active('glGetActiveAttrib'),
    getActiveUniform: active('glGetActiveUniform'),
    getActiveUniforms: uniformNumbers,
    getActiveUniformBlockName: (program: NativeObject, block: number) =>
      driver.askText('glGetActiveUniformBlockName', LONGEST_NAME, program, block),
    getActiveUniformBlockParameter(program: NativeObject, block: number, what: number) {
      if (what !== C.UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES) return blockNumber(program, block, what);
      const indices = new Uint32Array(blockNumber(program, block, C.UNIFORM_BLOCK_ACTIVE_UNIFORMS));
      driver.call('glGetActiveUniformBlockiv', program, block, what, indices);
      return indices;
    },
    getUniformLocation(program: NativeObject, name: string): Location | null {
      const location = driver.call('glGetUniformLocation', program, name);
      return location < 0 ? null : { location, type: typeOf(program, name) };
    },
    getUniform(program: NativeObject, { location, type }: Location) {
      const { scalar, rows, columns } = shapeOf(type);
      const values = new ARRAY_OF[scalar](rows * columns);
      driver.call(`glGetUniform${scalar}v`, program, location, values);
      return values;
    },
    transformFeedbackVaryings: (program: NativeObject, names: string[], mode: number) =>
      driver.call('glTransformFeedbackVaryings', program, names.length, names, mode),
  };
}
