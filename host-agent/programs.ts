import type { GL } from './context.js';
import type { ProgramSource, Rejection } from './protocol.js';
import { shapeOf } from './uniforms.js';

type ShaderStage = 'vertex' | 'fragment';

export function compileShader(gl: GL, stage: ShaderStage, text: string): WebGLShader {
  const shader = gl.createShader(stage === 'vertex' ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER)!;
  gl.shaderSource(shader, text);
  gl.compileShader(shader);
  return shader;
}

export function shaderRejection(gl: GL, step: ShaderStage, shader: WebGLShader): Rejection | undefined {
  return gl.getShaderParameter(shader, gl.COMPILE_STATUS)
    ? undefined
    : { step, log: gl.getShaderInfoLog(shader) ?? '' };
}

export interface ActiveAttribute {
  readonly name: string;
  readonly location: number;
  readonly type: number;
  /** How many locations it takes. */
  readonly columns: number;
}

export function activeAttributes(gl: GL, program: WebGLProgram): ActiveAttribute[] {
  const length = gl.getProgramParameter(program, gl.ACTIVE_ATTRIBUTES) as number;
  return Array.from({ length }, (_, index) => gl.getActiveAttrib(program, index)!)
    .filter(({ name }) => !name.startsWith('gl_'))
    .map(({ name, type }) => ({
      name,
      type,
      location: gl.getAttribLocation(program, name),
      columns: shapeOf(type).columns,
    }));
}

export function linkProgram(
  gl: GL,
  source: ProgramSource & { readonly feedback?: { varyings: string[]; mode: number } },
  attributeLocations: ReadonlyMap<string, number>,
): { program: WebGLProgram } | { rejection: Rejection } {
  const program = gl.createProgram();
  const [vertex, fragment] = [
    compileShader(gl, 'vertex', source.vertex),
    compileShader(gl, 'fragment', source.fragment),
  ];
  gl.attachShader(program, vertex);
  gl.attachShader(program, fragment);
  for (const [name, location] of attributeLocations) gl.bindAttribLocation(program, location, name);
  if (source.answerVarying && !source.placeAttribute) {
    gl.transformFeedbackVaryings(program, [source.answerVarying], gl.INTERLEAVED_ATTRIBS);
  }
  if (source.feedback?.varyings.length)
    gl.transformFeedbackVaryings(program, source.feedback.varyings, source.feedback.mode);
  gl.linkProgram(program);
  const rejection: Rejection | undefined = gl.getProgramParameter(program, gl.LINK_STATUS)
    ? undefined
    : (shaderRejection(gl, 'vertex', vertex) ??
      shaderRejection(gl, 'fragment', fragment) ?? { step: 'link', log: gl.getProgramInfoLog(program) ?? '' });
  gl.deleteShader(vertex);
  gl.deleteShader(fragment);
  if (!rejection) return { program };
  gl.deleteProgram(program);
  gl.getError();
  return { rejection };
}
