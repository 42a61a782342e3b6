import type { Stage } from '../glsl/dialect.js';

/** The uniforms that say at which instance, and at which of its primitives, a replay begins. */
export interface Origins {
  readonly instance: string;
  readonly primitive: string;
}

/**
 * Makes a stage count instances and primitives from uniforms' values, so that one can be drawn alone.
 * @param text Preprocessed, with its directives at the top. Its lines keep their numbers.
 * @param followsGeometry A fragment's `gl_PrimitiveID` is then the geometry shader's to give.
 */
export function countingFrom(origins: Origins, stage: Stage, text: string, followsGeometry = false): string {
  const name = { vertex: 'gl_InstanceID', geometry: 'gl_PrimitiveIDIn' }[stage as string] ?? 'gl_PrimitiveID';
  const uses = new RegExp(`(?<!\\bint )\\b${name}\\b`, 'g');
  if ((stage === 'fragment' && followsGeometry) || !uses.test(text)) return text;
  const uniform = stage === 'vertex' ? origins.instance : origins.primitive;
  const [head] = /^(#.*\n)*/.exec(text)!;
  const precision = /^#version \d+ es/.test(head) ? 'highp ' : '';
  return `${head}uniform ${precision}int ${uniform}; ${text.slice(head.length).replace(uses, `(${name} + ${uniform})`)}`;
}
