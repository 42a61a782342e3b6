import { BASIC_CONSTANTS, CONSTANTS } from '../generated/constants.js';
import { NATIVE_CONSTANTS } from '../generated/native.js';

/** Those of OpenGL, OpenGL ES and WebGL, with no prefix. */
export const C: Readonly<Record<string, number>> = { ...NATIVE_CONSTANTS, ...CONSTANTS };

export function codesOf(names: string): number[] {
  return names.split(/\s+/).map((name) => C[name]);
}

/** The names that every WebGL context has. */
export function basicConstants(): Set<string> {
  return new Set(Object.keys(CONSTANTS).slice(0, BASIC_CONSTANTS));
}
