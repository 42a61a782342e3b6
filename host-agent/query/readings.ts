/** GL state, uniforms and textures as typed values, read from the driver. */
import { takeErrors } from '../context.js';
import { constantNamed, enumName, glslTypeName } from '../inspect/enums.js';
import { stateNames } from '../inspect/gl-state.js';
import { valueText } from '../inspect/value-text.js';
import { boundTexture } from '../intercept/images.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import type { UniformValues } from '../protocol.js';
import { blockMembers, readMember, type BlockMember } from '../uniform-blocks.js';
import { activeUniforms, isSampler, type ActiveUniform } from '../uniforms.js';
import type { Reading, Readings } from './exchanges.js';

/** The compatibility profile's, under the names that GLSL gives them. */
const FIXED_MATRICES: Readonly<Record<string, string>> = {
  modelviewmatrix: 'MODELVIEW_MATRIX',
  projectionmatrix: 'PROJECTION_MATRIX',
};
const WHOLE_UNSIGNED = /^STENCIL_.*MASK$/;
const FRACTIONAL =
  /CLEAR_VALUE$(?<!STENCIL_CLEAR_VALUE)|WIDTH$|^POLYGON_OFFSET_|_VALUE$(?<!CLEAR_VALUE)|ANISOTROPY|LOD_BIAS/;

type Uniform = (ActiveUniform & { readonly block?: undefined }) | BlockMember;

export function numbersReading(type: string, numbers: ArrayLike<number | boolean>): Reading {
  return { type, numbers: Float64Array.from(numbers, Number) };
}

export function textReading(text: string): Reading {
  return { type: 'text', texts: [text] };
}

export class StateReader {
  /** Of the state, and of the uniforms of each program that has been met. */
  readonly names: Set<string>;
  /** Once set, what it reads can change without a call that sets anything. */
  hasReadBuffers = false;
  private readonly listed: Map<string, boolean>;
  private readonly uniforms = new WeakMap<object, Uniform[]>();
  /** Each is an error in the page's console, so none is asked for twice. */
  private readonly refused = new Set<string>();

  constructor(private readonly context: TrackedContext) {
    this.listed = stateNames(context);
    this.names = new Set([...this.listed.keys(), 'Texture[0]']);
  }

  /**
   * For each path, the first of its names that stands for something.
   * @param given Uniforms that are known better than the driver's program tells.
   */
  read(paths: readonly (readonly string[])[], given: UniformValues = {}): Readings {
    const { gl, errors } = this.context;
    if (paths.length === 0 || gl.isContextLost()) return {};
    errors.collect();
    const program = gl.getParameter(gl.CURRENT_PROGRAM) as WebGLProgram | null;
    const readings = Object.create(null) as Record<string, Reading | null>;
    for (const path of paths) {
      path.some((name) => {
        const uniform = (): Reading | null => program && this.uniform(program, name.replace(/^uniforms\./i, ''), given);
        if (!Object.hasOwn(readings, name))
          readings[name] = this.listed.has(name)
            ? this.state(name)
            : (uniform() ?? this.texture(name) ?? this.state(name));
        return readings[name];
      });
    }
    takeErrors(gl);
    return readings;
  }

  noteUniforms(program: WebGLProgram): Uniform[] {
    const { gl, api, programs } = this.context;
    const key = programs.linkOf(program) ?? program;
    if (!this.uniforms.has(key)) {
      const members = api === 2 ? blockMembers(gl, program) : [];
      const plain = activeUniforms(gl, program).filter(({ index }) => !members.some((one) => one.index === index));
      this.uniforms.set(key, [...plain, ...members]);
      for (const { name, length } of this.uniforms.get(key)!) this.names.add(length > 1 ? `${name}[0]` : name);
    }
    return this.uniforms.get(key)!;
  }

  private uniform(program: WebGLProgram, text: string, given: UniformValues): Reading | null {
    const { gl } = this.context;
    const [, name, index] = /^(.*?)(?:\[(\d+)\])?$/.exec(text)!;
    const active = this.noteUniforms(program);
    const alike = active.filter((one) => one.name.toLowerCase() === name.toLowerCase());
    const uniform = alike.length === 1 ? alike[0] : alike.find((one) => one.name === name);
    if (!uniform || (index === undefined ? uniform.length > 1 : Number(index) >= uniform.length)) return null;
    const type = isSampler(uniform) ? 'int' : glslTypeName(uniform.code);
    const [size, element] = [uniform.type.columns * uniform.type.rows, Number(index ?? 0)];
    const known = Object.hasOwn(given, uniform.name) && given[uniform.name].slice(element * size, (element + 1) * size);
    if (known && known.length === size) return numbersReading(type, known);
    if (uniform.block !== undefined) {
      this.hasReadBuffers = true;
      const numbers = readMember(gl, program, uniform, element);
      return numbers ? numbersReading(type, type.startsWith('b') ? numbers.map(Boolean) : numbers) : { type };
    }
    const location = gl.getUniformLocation(program, uniform.length > 1 ? `${uniform.name}[${element}]` : uniform.name);
    const value = location && (gl.getUniform(program, location) as number | Float32Array | null);
    return value === null ? null : numbersReading(type, typeof value === 'object' ? value : [value]);
  }

  /** The two-dimensional texture of a unit, or else its texture of another kind. */
  private texture(text: string): Reading | null {
    const { context } = this;
    const { gl, api, names, images } = context;
    const unit = /^texture\[(\d+)\]$/i.exec(text)?.[1];
    if (!unit || Number(unit) >= (gl.getParameter(gl.MAX_COMBINED_TEXTURE_IMAGE_UNITS) as number)) return null;
    const active = gl.getParameter(gl.ACTIVE_TEXTURE) as number;
    gl.activeTexture(gl.TEXTURE0 + Number(unit));
    const texture = [gl.TEXTURE_2D, gl.TEXTURE_CUBE_MAP, ...(api === 2 ? [gl.TEXTURE_3D, gl.TEXTURE_2D_ARRAY] : [])]
      .map((target) => boundTexture(context, target))
      .find(Boolean);
    const shape = texture && images.shapeOf(texture);
    gl.activeTexture(active);
    if (!texture) return { type: 'texture' };
    return {
      type: 'texture',
      texts: [valueText(texture, names), ...(shape ? [enumName(shape.format)] : [])],
      numbers: shape ? Float64Array.of(shape.width, shape.height, shape.depth) : undefined,
    };
  }

  private state(text: string): Reading | null {
    const { gl, names } = this.context;
    const name = text.toUpperCase().replace(/^GL_/, '');
    const matrix =
      gl.native && Object.entries(FIXED_MATRICES).find((pair) => pair.includes(name) || pair[0] === name.toLowerCase());
    const code = constantNamed(matrix ? matrix[1] : name);
    // A native driver does not say what type a value has, so only the listed ones are safe to read.
    // And any word may be some constant's name, so one that is not listed must be written as GL writes it.
    const isReadable = matrix || this.listed.has(name) || (!gl.native && text === text.toUpperCase());
    if (code === undefined || this.refused.has(name) || !isReadable) return null;
    takeErrors(gl);
    const value: unknown = matrix ? new Float32Array(16) : gl.getParameter(code);
    if (matrix) gl.native!.call('glGetFloatv', code, value as Float32Array);
    if (takeErrors(gl).length > 0) return (this.refused.add(name), null);
    if (matrix) return numbersReading('mat4', value as Float32Array);
    if (typeof value === 'boolean') return numbersReading('bool', [value]);
    if (typeof value === 'string') return textReading(value);
    if (typeof value === 'number' && this.listed.get(name)) return textReading(enumName(value, name));
    if (typeof value === 'number' && WHOLE_UNSIGNED.test(name)) return numbersReading('uint', [value >>> 0]);
    if (typeof value === 'number')
      return numbersReading(FRACTIONAL.test(name) ? 'float' : this.listed.has(name) ? 'int' : 'double', [value]);
    if (value === null || value === undefined) return /BINDING|PROGRAM/.test(name) ? { type: 'text' } : null;
    const { length = 0 } = value as { length?: number };
    if (length < 2 || length > 4) return textReading(valueText(value, names));
    const prefix = value instanceof Float32Array ? '' : typeof (value as unknown[])[0] === 'boolean' ? 'b' : 'i';
    return numbersReading(`${prefix}vec${length}`, value as number[]);
  }
}
