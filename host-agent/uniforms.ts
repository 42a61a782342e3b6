import type { GL } from './context.js';
import type { UniformValues } from './protocol.js';

export interface UniformType {
  readonly scalar: 'f' | 'd' | 'i' | 'ui';
  readonly columns: number;
  readonly rows: number;
}

const vectors = (scalar: UniformType['scalar'], codes: number[]): [number, UniformType][] =>
  codes.map((code, index) => [code, { scalar, columns: 1, rows: index + 1 }]);
const matrices = (columns: number, codes: number[], scalar: UniformType['scalar'] = 'f'): [number, UniformType][] =>
  codes.map((code, index) => [code, { scalar, columns, rows: index + 2 }]);

/** By GL's type code. Booleans are set as integers, and so are samplers and images, which are all the other codes. */
const UNIFORM_TYPES = new Map([
  ...vectors('f', [0x1406, 0x8b50, 0x8b51, 0x8b52]),
  ...vectors('i', [0x1404, 0x8b53, 0x8b54, 0x8b55]),
  ...vectors('i', [0x8b56, 0x8b57, 0x8b58, 0x8b59]),
  ...vectors('ui', [0x1405, 0x8dc6, 0x8dc7, 0x8dc8]),
  ...matrices(2, [0x8b5a, 0x8b65, 0x8b66]),
  ...matrices(3, [0x8b67, 0x8b5b, 0x8b68]),
  ...matrices(4, [0x8b69, 0x8b6a, 0x8b5c]),
  ...vectors('d', [0x140a, 0x8ffc, 0x8ffd, 0x8ffe]),
  ...matrices(2, [0x8f46, 0x8f49, 0x8f4a], 'd'),
  ...matrices(3, [0x8f4b, 0x8f47, 0x8f4c], 'd'),
  ...matrices(4, [0x8f4d, 0x8f4e, 0x8f48], 'd'),
]);

export const ARRAY_OF = { f: Float32Array, d: Float64Array, i: Int32Array, ui: Uint32Array };

export interface ActiveUniform {
  readonly name: string;
  readonly index: number;
  readonly length: number;
  /** GL's code for the type. */
  readonly code: number;
  readonly type: UniformType;
}

export function shapeOf(code: number): UniformType {
  return UNIFORM_TYPES.get(code) ?? { scalar: 'i', columns: 1, rows: 1 };
}

export function isSampler({ code }: ActiveUniform): boolean {
  return !UNIFORM_TYPES.has(code);
}

export function activeUniforms(gl: GL, program: WebGLProgram): ActiveUniform[] {
  return Array.from({ length: gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS) as number }, (_, index) => {
    const { name, size, type } = gl.getActiveUniform(program, index)!;
    return { name: name.replace(/\[0\]$/, ''), index, length: size, code: type, type: shapeOf(type) };
  });
}

/** The values that a program has now, but for those in blocks. */
export function readUniforms(
  gl: GL,
  program: WebGLProgram,
  isWanted = (_: ActiveUniform): boolean => true,
): UniformValues {
  const entries = activeUniforms(gl, program)
    .filter(isWanted)
    .flatMap(({ name, length, type }) => {
      const numbers = Array.from({ length }).flatMap((_, element) => {
        const location = gl.getUniformLocation(program, length > 1 ? `${name}[${element}]` : name);
        const value = location ? (gl.getUniform(program, location) as number | Float32Array) : [];
        return typeof value === 'object' ? Array.from(value, Number) : Number(value);
      });
      return numbers.length > 0 ? [[name, new ARRAY_OF[type.scalar](numbers)] as const] : [];
    });
  return Object.fromEntries(entries);
}

/** Returns a function that sets uniforms of the program while it is in use, and passes over names that it lacks. */
export function uniformSetter(gl: GL, program: WebGLProgram): (values: UniformValues) => void {
  const uniforms = new Map(activeUniforms(gl, program).map((uniform) => [uniform.name, uniform]));
  const locations = new Map<string, WebGLUniformLocation | null>();
  const elementNamed = (name: string): ActiveUniform | undefined => {
    const array = uniforms.get(name.replace(/\[\d+\]$/, ''));
    return array && { ...array, length: 1 };
  };
  return (values) => {
    for (const [name, numbers] of Object.entries(values)) {
      const uniform = uniforms.get(name) ?? elementNamed(name);
      if (!uniform || numbers.length === 0) continue;
      if (!locations.has(name)) {
        locations.set(name, gl.getUniformLocation(program, name) ?? gl.getUniformLocation(program, `${name}[0]`));
      }
      const location = locations.get(name);
      if (location) setUniform(gl, location, uniform, numbers);
    }
  };
}

function setUniform(
  gl: GL,
  location: WebGLUniformLocation,
  { type, length }: ActiveUniform,
  numbers: UniformValues[string],
): void {
  const { scalar, columns, rows } = type;
  const data = new ARRAY_OF[scalar](length * columns * rows);
  data.set(numbers.slice(0, data.length));
  if (columns === 1) gl[`uniform${rows}${scalar}v` as 'uniform1fv'](location, data as Float32Array);
  else
    gl[`uniformMatrix${columns}${rows === columns ? '' : `x${rows}`}${scalar}v` as 'uniformMatrix2fv'](
      location,
      false,
      data as Float32Array,
    );
}
