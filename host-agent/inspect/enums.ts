import { CONSTANTS } from '../generated/constants.js';

/** The first name of each value is the core's. Small values have many, so they are told apart by their use. */
const NAMES = new Map(
  Object.entries(CONSTANTS)
    .reverse()
    .map(([name, value]) => [value, name]),
);
const MODES = [
  'POINTS',
  'LINES',
  'LINE_LOOP',
  'LINE_STRIP',
  'TRIANGLES',
  'TRIANGLE_STRIP',
  'TRIANGLE_FAN',
  'QUADS',
  'QUAD_STRIP',
  'POLYGON',
  'LINES_ADJACENCY',
  'LINE_STRIP_ADJACENCY',
  'TRIANGLES_ADJACENCY',
  'TRIANGLE_STRIP_ADJACENCY',
  'PATCHES',
];
const VALUES = new Map(Object.entries(CONSTANTS));
const BUFFER_BITS = ['COLOR_BUFFER_BIT', 'DEPTH_BUFFER_BIT', 'STENCIL_BUFFER_BIT'];

/** Adds a native driver's, whose table is too large for the agent in a page to carry. */
export function learnConstants(constants: Readonly<Record<string, number>>): void {
  for (const [name, value] of Object.entries(constants)) {
    VALUES.set(name, value);
    if (!NAMES.has(value)) NAMES.set(value, name);
  }
}

export function constantNamed(name: string): number | undefined {
  return VALUES.get(name);
}

/** @param use The name of the parameter or of the state that has the value. */
export function enumName(value: number, use = ''): string {
  if (use === 'mode' && value < MODES.length) return MODES[value];
  const isNumberLike = /factor|^(src|dst)|^BLEND_|fail|pass/i.test(use);
  if (value <= 1) return (isNumberLike ? ['ZERO', 'ONE'] : ['NONE', '1'])[value] ?? String(value);
  const unit = value - CONSTANTS.TEXTURE0;
  return NAMES.get(value) ?? (/texture/i.test(use) && unit >= 0 ? `TEXTURE0 + ${unit}` : `0x${value.toString(16)}`);
}

export function bufferMaskName(mask: number): string {
  const names = BUFFER_BITS.filter((name) => mask & CONSTANTS[name]);
  const named = names.reduce((bits, name) => bits | CONSTANTS[name], 0);
  return mask !== 0 && named === mask ? names.join(' | ') : String(mask);
}

/** The GLSL name of the type of a uniform or an attribute. */
export function glslTypeName(code: number): string {
  const [, scalar = '', rest] = /^(FLOAT|DOUBLE|INT|UNSIGNED_INT|BOOL)?_?(.*)/.exec(enumName(code))!;
  if (rest === '') return scalar === 'UNSIGNED_INT' ? 'uint' : scalar.toLowerCase();
  const prefix = { DOUBLE: 'd', INT: 'i', UNSIGNED_INT: 'u', BOOL: 'b' }[scalar] ?? '';
  return prefix + rest.toLowerCase().replace(/_(\dd|.)/g, (_, word: string) => word.toUpperCase());
}
