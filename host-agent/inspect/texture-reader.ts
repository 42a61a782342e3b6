/** A texture is read by sampling it, which works for every format, where attaching it works for few. */
import type { Picture } from '../application-protocol.js';
import { expectNoError } from '../context.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import { coverWith } from '../replay/paint.js';
import { Workbench } from '../replay/workbench.js';
import type { SamplerUse } from './samplers.js';

/** The direction to each face's texel at `p`, from -1 to 1. */
const CUBE_DIRECTIONS = [
  '1.0, -p.y, -p.x',
  '-1.0, -p.y, p.x',
  'p.x, 1.0, p.y',
  'p.x, -1.0, -p.y',
  'p.x, -p.y, 1.0',
  '-p.x, -p.y, -1.0',
];

export function isReadable({ type }: SamplerUse): boolean {
  return /sampler(2D|3D|Cube|2DArray)(Shadow)?$/.test(type);
}

export function layersOf({ gl, images }: TrackedContext, { target, texture }: SamplerUse): number {
  return target === gl.TEXTURE_CUBE_MAP ? 6 : ((texture && images.shapeOf(texture)?.depth) ?? 1);
}

/** @param ownSize Given for a texture of the agent's own. */
export function readTexture(
  context: TrackedContext,
  use: SamplerUse,
  layer: number,
  ownSize?: Picture['size'],
): Picture {
  const { gl, api, images } = context;
  gl.activeTexture(gl.TEXTURE0 + use.unit);
  const level = api === 2 && use.texture ? (gl.getTexParameter(use.target, gl.TEXTURE_BASE_LEVEL) as number) : 0;
  const shape = ownSize ? { width: ownSize[0], height: ownSize[1] } : use.texture && images.shapeOf(use.texture, level);
  if (!shape) throw new Error(`the sampler ${use.name} has no texture, or one that was never filled`);
  const size = [shape.width, shape.height] as const;
  const target = Workbench.of(context)
    .target({ size, format: api === 2 ? 'uint' : 'float', location: 0, outputs: 1 })
    .bind();
  const draw = coverWith(context, readerSource(context, use, layer), { image: [use.unit], size });
  gl.viewport(0, 0, ...size);
  const region = { x: 0, y: 0, width: size[0], height: size[1] };
  const words = target.capture(region, [() => unfiltered(context, use, draw)]);
  expectNoError(gl, `reading ${use.name}`);
  const Kind = use.type.startsWith('u') ? Uint32Array : use.type.startsWith('i') ? Int32Array : Float32Array;
  return { size, colors: new Kind(words.buffer as ArrayBuffer) };
}

function readerSource({ api }: TrackedContext, { type }: SamplerUse, layer: number): string {
  const place = 'vec2 p = gl_FragCoord.xy / size * 2.0 - 1.0;';
  const direction = `vec3(${CUBE_DIRECTIONS[layer]})`;
  const head = `precision highp float; uniform highp ${type.replace('Shadow', '')} image; uniform vec2 size;`;
  if (api === 1) {
    const texel = type.includes('Cube')
      ? `textureCube(image, ${direction})`
      : 'texture2D(image, gl_FragCoord.xy / size)';
    return `${head} void main() { ${place} gl_FragColor = ${texel}; }`;
  }
  const at = /3D|Array/.test(type) ? `ivec3(gl_FragCoord.xy, ${layer})` : 'ivec2(gl_FragCoord.xy)';
  const texel = type.includes('Cube') ? `textureLod(image, ${direction}, 0.0)` : `texelFetch(image, ${at}, 0)`;
  const words = `${type.startsWith('sampler') ? 'floatBitsToUint' : 'uvec4'}(${texel})`;
  return `#version 300 es\n${head} out highp uvec4 words; void main() { ${place} words = ${words}; }`;
}

/** With no filtering and no depth comparison. */
function unfiltered({ gl, api }: TrackedContext, { unit, target, settings }: SamplerUse, draw: () => void): void {
  const filters = ['TEXTURE_MIN_FILTER', 'TEXTURE_MAG_FILTER'] as const;
  if (api === 1) {
    for (const filter of filters) gl.texParameteri(target, gl[filter], gl.NEAREST);
    draw();
    for (const filter of filters) gl.texParameteri(target, gl[filter], settings[filter]);
    return;
  }
  const bound = gl.getParameter(gl.SAMPLER_BINDING) as WebGLSampler | null;
  const sampler = gl.createSampler();
  for (const filter of filters) gl.samplerParameteri(sampler, gl[filter], gl.NEAREST);
  gl.bindSampler(unit, sampler);
  draw();
  gl.bindSampler(unit, bound);
  gl.deleteSampler(sampler);
}
