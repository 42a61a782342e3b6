import type { Stage } from '../glsl/dialect.js';

/** The uniforms that say where in its draw a replay begins. */
export type Origins = Readonly<Record<'part' | 'instance' | 'primitive' | 'baseVertex', string>>;

/** Matches any text that `countingFrom` could change. */
export const MAY_COUNT = /gl_(InstanceID|PrimitiveID|DrawID|BaseVertex)/;

function countersOf(stage: Stage, followsGeometry: boolean): [keyof Origins, names: string][] {
  if (stage === 'vertex')
    return [
      ['instance', 'gl_InstanceID(?:ARB)?'],
      ['part', 'gl_DrawID(?:ARB)?'],
      ['baseVertex', 'gl_BaseVertex(?:ARB)?'],
    ];
  if (stage === 'fragment' && followsGeometry) return [];
  return [['primitive', stage === 'geometry' ? 'gl_PrimitiveIDIn' : 'gl_PrimitiveID']];
}

/**
 * Makes a stage count parts, instances and primitives from uniforms' values, so that one can be drawn alone.
 * @param text Preprocessed, with its directives at the top. Its lines keep their numbers.
 * @param followsGeometry A fragment's `gl_PrimitiveID` is then the geometry shader's to give.
 */
export function countingFrom(origins: Origins, stage: Stage, text: string, followsGeometry = false): string {
  const [head] = /^(#.*\n)*/.exec(text)!;
  const precision = /^#version \d+ es/.test(head) ? 'highp ' : '';
  let body = text.slice(head.length);
  for (const [origin, names] of countersOf(stage, followsGeometry)) {
    const counting = body.replace(new RegExp(`(?<!\\bint )\\b${names}\\b`, 'g'), `($& + ${origins[origin]})`);
    if (counting !== body) body = `uniform ${precision}int ${origins[origin]}; ${counting}`;
  }
  return head + body;
}
