import type { Expression } from '../glsl/tree.js';
import * as b from './build.js';
import { SPECIAL_FLOATS } from './question.js';

/** A float's place in `SPECIAL_FLOATS`, from 1, or 0. */
export function specialFloatCode(value: Expression): Expression {
  const code = (special: number): number => SPECIAL_FLOATS.findIndex((other) => Object.is(other, special)) + 1;
  const isNegativeZero = b.allOf(
    b.binary(value, '==', b.float(0)),
    b.binary(b.binary(b.float(1), '/', value), '<', b.float(0)),
  );
  const cases: [Expression, number][] = [
    [b.binary(value, '>', b.LARGEST_FLOAT), code(Infinity)],
    [b.binary(b.binary(b.float(0), '-', value), '>', b.LARGEST_FLOAT), code(-Infinity)],
    [isNegativeZero, code(-0)],
    [b.binary(value, '<=', b.LARGEST_FLOAT), 0],
  ];
  return cases.reduceRight(
    (otherwise, [condition, result]) => b.choose(condition, result, otherwise),
    b.read(code(NaN)),
  );
}
