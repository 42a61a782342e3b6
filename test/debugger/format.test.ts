import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFloat } from '../../debugger/run/format.js';

test.each([
  [2, '2.0'],
  [0.1, '0.1'],
  [-1 / 3, '-0.33333334'],
  [-0, '-0.0'],
  [16777216, '16777216.0'],
  [1e-7, '1.0e-7'],
  [1.5e20, '1.5e+20'],
  [2 ** -126, '1.1754944e-38'],
  // The nearest decimal of eight digits, 1.5474250e+26, is another float's.
  [2 ** 87, '1.5474251e+26'],
  [-Infinity, '-Inf'],
  [NaN, 'NaN'],
])('%d is written %s', (value, text) => {
  expect(formatFloat(Math.fround(value))).toBe(text);
});

test('every float reads back as itself, and with one digit fewer does not', () => {
  const property = fc.property(fc.float({ noNaN: true, noDefaultInfinity: true }), (value) => {
    const text = formatFloat(value);
    expect(Math.fround(Number(text))).toBe(value);
    const digits = text.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '').length;
    if (digits > 1) expect(Math.fround(Number(value.toPrecision(digits - 1)))).not.toBe(value);
  });
  fc.assert(property, { seed: 32, numRuns: 2000 });
});
