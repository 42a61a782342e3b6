import type { Scalar } from '../../glsl/types.js';

export const UNINITIALIZED = 'uninitialized';

/** @param value A float or a double, or the 32 bits of any other scalar as a signed integer. */
export function formatScalar(value: number | undefined, scalar: Scalar): string {
  if (value === undefined) return UNINITIALIZED;
  switch (scalar) {
    case 'float':
      return formatFloat(value);
    case 'double':
      return Number.isFinite(value) ? `${formatFloat(value, (exact) => exact)}lf` : formatFloat(value);
    case 'int':
      return String(value);
    case 'uint':
      return `${value >>> 0}u`;
    case 'bool':
      return String(value !== 0);
  }
}

/** The fewest digits that identify a 32-bit float, as a GLSL literal. */
export function formatFloat(value: number, shorten = shortestDecimal): string {
  if (Number.isNaN(value)) return 'NaN';
  if (value < 0 || Object.is(value, -0)) return `-${formatFloat(-value, shorten)}`;
  if (value === Infinity) return 'Inf';
  const shortest = shorten(value);
  const text = shortest >= 1e16 ? shortest.toExponential() : String(shortest);
  return text.replace(/^\d+(?=e|$)/, '$&.0');
}

function shortestDecimal(value: number): number {
  for (let digits = 1; ; digits++) {
    const [mantissa, exponent] = value
      .toExponential(digits - 1)
      .replace('.', '')
      .split('e')
      .map(Number);
    // Floats are further apart above a power of two, so there the nearest decimal may miss while the next one fits.
    const candidates = [mantissa, mantissa + 1].map((whole) => Number(`${whole}e${exponent - digits + 1}`));
    const fitting = candidates.find((candidate) => Math.fround(candidate) === value);
    if (fitting !== undefined) return fitting;
  }
}
