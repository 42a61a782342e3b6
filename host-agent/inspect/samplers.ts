import type { Fact } from '../application-protocol.js';
import { CONSTANTS } from '../generated/constants.js';
import { boundTexture } from '../intercept/images.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { activeUniforms, isSampler, readUniforms } from '../uniforms.js';
import { enumName, glslTypeName } from './enums.js';
import { valueText } from './value-text.js';

/** A sampler uniform, and what it reads. */
export interface SamplerUse {
  readonly name: string;
  /** As in GLSL. */
  readonly type: string;
  readonly unit: number;
  readonly target: number;
  readonly texture: WebGLTexture | null;
  /** From the unit's sampler object if it has one. */
  readonly settings: Readonly<Record<string, number>>;
}

const SETTINGS = ['TEXTURE_MIN_FILTER', 'TEXTURE_MAG_FILTER', 'TEXTURE_WRAP_S', 'TEXTURE_WRAP_T'];

/** Where the texture that a sampler of this type reads is bound. */
export function samplerTarget({ gl }: TrackedContext, code: number): number {
  const kinds = [
    ['Cube', gl.TEXTURE_CUBE_MAP],
    ['Array', gl.TEXTURE_2D_ARRAY],
    ['3D', gl.TEXTURE_3D],
  ] as const;
  return (
    gl.native?.targetOf(enumName(code)) ??
    kinds.find(([word]) => glslTypeName(code).includes(word))?.[1] ??
    gl.TEXTURE_2D
  );
}

/** It changes the active texture unit. */
export function samplersOf(context: TrackedContext, program: WebGLProgram): SamplerUse[] {
  const { gl, api } = context;
  const units = readUniforms(gl, program, isSampler);
  return activeUniforms(gl, program)
    .filter(({ code }) => glslTypeName(code).includes('sampler'))
    .flatMap(({ name, code, length }) =>
      Array.from(units[name], (unit, element) => {
        const type = glslTypeName(code);
        const target = samplerTarget(context, code);
        gl.activeTexture(gl.TEXTURE0 + unit);
        const texture = boundTexture(context, target);
        const sampler = api === 2 && (gl.getParameter(gl.SAMPLER_BINDING) as WebGLSampler | null);
        const read = (setting: number): number =>
          (sampler ? gl.getSamplerParameter(sampler, setting) : gl.getTexParameter(target, setting)) as number;
        const settings = Object.fromEntries(
          texture && !/Buffer|Multisample/.test(type)
            ? SETTINGS.map((setting) => [setting, read(CONSTANTS[setting])])
            : [],
        );
        return { name: length > 1 ? `${name}[${element}]` : name, type, unit, target, texture, settings };
      }),
    );
}

/** Whether a look-up can depend on how fast the coordinates change between neighbouring fragments. */
export function usesDerivatives({ settings }: SamplerUse): boolean {
  return settings.TEXTURE_MIN_FILTER !== settings.TEXTURE_MAG_FILTER;
}

export function imageLabel({ names, images }: TrackedContext, image: object | null, level = 0): string {
  if (!image) return 'no texture';
  const shape = images.shapeOf(image, level);
  if (!shape) return valueText(image, names);
  const size = [shape.width, shape.height, ...(shape.depth > 1 ? [shape.depth] : [])].join('×');
  return `${valueText(image, names)}${level > 0 ? ` level ${level}` : ''}, ${size} ${enumName(shape.format)}`;
}

export function textureFacts(context: TrackedContext, program: WebGLProgram): Fact[] {
  return samplersOf(context, program).map(({ name, type, unit, texture, settings }) => ({
    name,
    type,
    value: imageLabel(context, texture),
    children: [
      { name: 'unit', value: String(unit) },
      ...Object.entries(settings).map(([setting, value]) => ({ name: setting, value: enumName(value) })),
    ],
  }));
}
