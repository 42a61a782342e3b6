import type { DrawDetails } from '../application-protocol.js';
import { rendererOf } from '../capabilities.js';
import type { Call } from '../intercept/interceptor.js';
import { activeAttributes } from '../programs.js';
import type { HeldDraw } from '../replay/held-draw.js';
import { blockNames } from '../uniform-blocks.js';
import { activeUniforms, ARRAY_OF, isSampler } from '../uniforms.js';
import { callText } from './call-arguments.js';
import { glslTypeName } from './enums.js';
import { imageLabel, samplersOf, usesDerivatives } from './samplers.js';

export function fingerprintOf(held: HeldDraw, call: Call): string {
  const values = Object.values(held.uniforms).map((numbers) => numbers.join());
  let hash = 0x811c9dc5;
  for (const character of JSON.stringify([callText(call), values]))
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  return (hash >>> 0).toString(16);
}

export function drawDetails(held: HeldDraw, call: Call): DrawDetails {
  const { context, backdrop, uniforms: values } = held;
  const { gl, api } = context;
  const { framebuffer } = held.loan;
  const program = held.loan.program!;
  const uniforms = activeUniforms(gl, program);
  const samplers = samplersOf(context, program);
  return {
    renderer: rendererOf(context),
    framebuffer: (framebuffer && context.names.of(framebuffer)) ?? undefined,
    samples: backdrop.samples,
    uniforms: uniforms
      .filter((uniform) => uniform.name in values && !isSampler(uniform))
      .map(({ name, code, length, type }) => ({
        name,
        type: glslTypeName(code) + (length > 1 ? `[${length}]` : ''),
        values: new ARRAY_OF[type.scalar](values[name]),
      })),
    activeNames: [
      ...[...uniforms, ...activeAttributes(gl, program)].map(({ name }) => name),
      ...(api === 2 ? blockNames(gl, program) : []),
    ],
    textureLabels: Object.fromEntries(samplers.map(({ name, texture }) => [name, imageLabel(context, texture)])),
    hasMipmaps: samplers.some(usesDerivatives),
    fingerprint: fingerprintOf(held, call),
  };
}
