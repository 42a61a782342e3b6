import type { GL } from './context.js';
import { SHADER_STAGES, type ProgramSource, type ProgramText, type Rejection, type ShaderStage } from './protocol.js';
import { shapeOf } from './uniforms.js';

export const SHADER_TYPES: Readonly<Record<ShaderStage, number>> = {
  vertex: 0x8b31,
  tessControl: 0x8e88,
  tessEvaluation: 0x8e87,
  geometry: 0x8dd9,
  fragment: 0x8b30,
  compute: 0x91b9,
};

export function compileStages(gl: GL, text: ProgramText): [ShaderStage, WebGLShader][] {
  return SHADER_STAGES.filter((stage) => text[stage] !== undefined).map((stage) => [
    stage,
    compileShader(gl, stage, text[stage]!),
  ]);
}

export function compileShader(gl: GL, stage: ShaderStage, text: string): WebGLShader {
  const shader = gl.createShader(SHADER_TYPES[stage]);
  if (!shader) throw new Error(`the driver has no ${stage} shaders`);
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
  const shaders = compileStages(gl, source);
  for (const [, shader] of shaders) gl.attachShader(program, shader);
  gl.native?.bindOutputs(program, source.outputLocations ?? {});
  for (const [name, location] of attributeLocations) gl.bindAttribLocation(program, location, name);
  if (source.answerVarying && !source.placeAttribute) {
    gl.transformFeedbackVaryings(program, [source.answerVarying], gl.INTERLEAVED_ATTRIBS);
  }
  if (source.feedback?.varyings.length)
    gl.transformFeedbackVaryings(program, source.feedback.varyings, source.feedback.mode);
  gl.linkProgram(program);
  const rejection: Rejection | undefined = gl.getProgramParameter(program, gl.LINK_STATUS)
    ? undefined
    : (shaders.map(([stage, shader]) => shaderRejection(gl, stage, shader)).find(Boolean) ?? {
        step: 'link',
        log: gl.getProgramInfoLog(program) ?? '',
      });
  for (const [, shader] of shaders) gl.deleteShader(shader);
  if (!rejection) return { program };
  gl.deleteProgram(program);
  gl.getError();
  return { rejection };
}
