/**
 * A shader that evaluates expressions and nothing else. It sees the draw's uniforms, inputs and textures, and is
 * fed the stopped invocation's variables through uniforms. So it compiles in a moment, and serves at every step.
 */
import type { Shader } from '../glsl/shader.js';
import type { Expression, Statement, Variable } from '../glsl/tree.js';
import { arrayOf, DOUBLE, numeric, type NumericType } from '../glsl/types.js';
import * as b from './build.js';
import { Channel, type Instrumented } from './channel.js';
import { evaluate, type Evaluation } from './evaluation.js';
import { substituteInExpression } from './rewriters/substitute-variables.js';
import { Sandbox } from './sandbox.js';

export interface Calculator extends Instrumented, Evaluation {
  /** The uniform arrays that take the fed slots, four numbers each, in the order given. Doubles go as their low words, then their high ones. */
  readonly floatFeed: string;
  readonly integerFeed: string;
}

/** @param fed Expressions that each name one slot of a variable, such as `lights[1].color`. */
export function buildCalculator(
  shader: Shader,
  expressions: readonly Expression[],
  fed: readonly Expression[],
): Calculator {
  const channel = new Channel(shader);
  const sandbox = new Sandbox(expressions, shader, 'all');
  const isFloat = ({ type }: Expression): boolean => (type as NumericType).scalar === 'float';

  const feed = (name: string, type: NumericType, slots: Expression[]): [Variable, Statement[]] => {
    let length = 0;
    const starts = slots.map((slot) => (length += vectorsIn(slot)) - vectorsIn(slot));
    const uniform = b.fresh(name, arrayOf(type, Math.max(1, length)), { storage: 'uniform' });
    const fill = slots.map((slot, index) =>
      b.set(substituteInExpression(slot, sandbox.shadows), valueOf(slot, uniform, starts[index])),
    );
    return [uniform, fill];
  };
  const [floats, fillFloats] = feed('floatFeed', b.VEC4, fed.filter(isFloat));
  const [integers, fillIntegers] = feed(
    'integerFeed',
    b.IVEC4,
    fed.filter((slot) => !isFloat(slot)),
  );

  const [statements, evaluation] = evaluate(sandbox, channel);
  const instrumented = channel.instrument([...fillFloats, ...fillIntegers, ...statements], sandbox.functions);
  return {
    ...instrumented,
    ...evaluation,
    floatFeed: instrumented.nameOf(floats),
    integerFeed: instrumented.nameOf(integers),
  };
}

function vectorsIn({ type }: Expression): number {
  return (type as NumericType).scalar === 'double' ? 2 : 1;
}

function valueOf(slot: Expression, feed: Variable, start: number): Expression {
  if (vectorsIn(slot) === 1) return b.construct(slot.type, b.element(feed, start));
  const words = (row: number): Expression =>
    b.construct(numeric('uint', 2), ...[0, 1].map((half) => b.swizzle(b.element(feed, start + half), [row])));
  return b.construct(
    slot.type,
    ...b.range((slot.type as NumericType).rows).map((row) => b.builtin('packDouble2x32', DOUBLE, words(row))),
  );
}
