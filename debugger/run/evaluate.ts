import { GlslError } from '../../glsl/errors.js';
import type { Expression, Variable } from '../../glsl/tree.js';
import { containsSampler, type NumericType } from '../../glsl/types.js';
import * as b from '../../glsl-instrument/build.js';
import { buildCalculator } from '../../glsl-instrument/calculator.js';
import type { Instrumented } from '../../glsl-instrument/channel.js';
import type { Evaluation } from '../../glsl-instrument/evaluation.js';
import { buildProbe, type ProbePlace } from '../../glsl-instrument/probe.js';
import { footprintOf, neighbourReaders, readsMemory } from '../../glsl-instrument/sandbox.js';
import type { UniformValues } from '../../host-agent/protocol.js';
import { DebugError } from '../errors.js';
import { InstrumentationError } from '../stage-replayer.js';
import type { Moment } from './moment.js';
import { Operands } from './operands.js';
import { Value } from './value.js';
import { steadySource } from './memory.js';

/** Every driver has room for this many more uniform vectors, near enough. Past it, a probe does the work. */
const MOST_FED_SLOTS = 128;

/**
 * The value of a GLSL expression in a frame, from the cheapest source that is exact:
 * the stepper for a part of a variable, the calculator for most else, a probe where neighbours or shared memory matter.
 */
export async function evaluate(moment: Moment, text: string, frame = moment.frames.length - 1): Promise<Value> {
  const { shader } = moment.replayer.stage.marked;
  try {
    const expression = shader.checkExpressionAt(text, moment.frames[frame].site.origin);
    return await evaluateChecked(moment, expression, frame, text.trim());
  } catch (error) {
    if (error instanceof GlslError) throw new DebugError(error.message);
    if (!(error instanceof InstrumentationError)) throw error;
    throw new DebugError(`The driver refuses this expression: ${error.reason}`);
  }
}

/** A variable of a frame. A sampler parameter shows the uniform that was passed for it. */
export async function variableIn(moment: Moment, variable: Variable, frame: number): Promise<Value> {
  return (await evaluateChecked(moment, b.read(variable), frame, variable.name)).named(variable.name);
}

export async function evaluateChecked(
  moment: Moment,
  expression: Expression,
  frame: number,
  text = '',
): Promise<Value> {
  const { draw, marked } = moment.replayer.stage;
  const operands = new Operands(moment, frame, expression, (part, inFrame) => evaluateChecked(moment, part, inFrame));
  const direct = await operands.asVariable(expression);
  if (direct) return direct;
  if (expression.type.kind === 'void')
    throw new DebugError('This is void, so it has no value. Evaluating never changes the run.');
  if (containsSampler(expression.type))
    throw new DebugError('A sampler has no value to compute. Use it in a texture look-up.');

  const resolved = await operands.resolve();
  const footprint = footprintOf([resolved], marked.shader);
  const readers = neighbourReaders(footprint, draw.hasMipmaps);
  const fed = operands.needed(resolved);
  const name = `(${text})`;
  if (readers.length === 0 && !readsMemory(footprint) && fed.length <= MOST_FED_SLOTS)
    return calculate(moment, resolved, fed, name);

  const { values, neighboursReached } = await probeAt(moment, { ...moment.place, frame }, [resolved], name);
  const [inX, inY] = await neighboursReached.numbers();
  const lacking = readers.find((reader) => (!inX && reader !== 'dFdy') || (!inY && reader !== 'dFdx'));
  if (lacking)
    throw new DebugError(`${lacking} is undefined here, because a neighbouring fragment does not reach this place.`);
  return readsMemory(footprint) ? new Value(name, steadySource(moment, resolved, frame, name)) : values[0];
}

async function calculate(moment: Moment, expression: Expression, fed: readonly Value[], name: string): Promise<Value> {
  const calculator = buildCalculator(
    moment.replayer.stage.marked.shader,
    [expression],
    fed.map(({ access }) => access),
  );
  const slots = await Promise.all(fed.map((leaf) => leaf.readSlot()));
  const numbersOf = (wantsFloats: boolean): number[] =>
    slots.flatMap((slot, index) => {
      const { scalar } = fed[index].type as NumericType;
      const numbers = b.range(4).map((component) => slot[component] ?? 0);
      if ((scalar === 'float') !== wantsFloats) return [];
      const words = new Int32Array(Float64Array.from(numbers).buffer);
      return scalar === 'double' ? [0, 1].flatMap((half) => numbers.map((_, at) => words[at * 2 + half])) : numbers;
    });
  const uniforms = {
    [calculator.floatFeed]: Float32Array.from(numbersOf(true)),
    [calculator.integerFeed]: numbersOf(false),
  };
  return (await resultsOf(moment, calculator, uniforms, name))[0];
}

/** Asks a probe about the moment's invocation, with the loops at the moment's iterations. */
export async function probeAt(
  moment: Moment,
  place: ProbePlace,
  expressions: readonly Expression[],
  name = '',
): Promise<{ values: Value[]; neighboursReached: Value }> {
  const probe = buildProbe(moment.replayer.stage.marked, place, expressions);
  const uniforms = { [probe.iterationsUniform]: (await moment.iterations()).flat() };
  const read = (variable: Variable): Value =>
    new Value(variable.name, moment.replayer.source(probe, variable, { uniforms }));
  const [[reached], values] = await Promise.all([
    read(probe.reached).numbers(),
    resultsOf(moment, probe, uniforms, name),
  ]);
  if (!reached)
    throw new DebugError('The probe did not reach this place: the driver ran it differently from the stepper.');
  return { values, neighboursReached: read(probe.neighboursReached) };
}

async function resultsOf(
  moment: Moment,
  program: Instrumented & Evaluation,
  uniforms: UniformValues,
  name: string,
): Promise<Value[]> {
  const read = (variable: Variable): Value => new Value(name, moment.replayer.source(program, variable, { uniforms }));
  const [gaveUp] = await read(program.gaveUp).numbers();
  if (gaveUp) throw new DebugError('This has no value: a function in it discards, or runs past "loopLimit".');
  return program.values.map(read);
}
