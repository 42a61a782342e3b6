import { visibleLocals } from '../../glsl/checker/scope.js';
import type { Variable } from '../../glsl/tree.js';
import { read } from '../../glsl-instrument/build.js';
import type { ProbePlace } from '../../glsl-instrument/probe.js';
import { isState } from '../../glsl-instrument/sandbox.js';
import { describeInvocation } from '../draw.js';
import { placeOf, placeText } from '../errors.js';
import { probeAt } from '../run/evaluate.js';
import type { Moment } from '../run/moment.js';
import type { Run } from '../run/run.js';

/** Describes each variable on which the stepper and a probe disagree at a moment. */
export async function compareWithProbe(run: Run, moment: Moment, frame = moment.frames.length - 1): Promise<string[]> {
  const locals = visibleLocals(moment.frames[frame].site.origin.locals);
  const globals = run.stage.marked.shader.variables;
  const differences = await compare(moment, { ...moment.place, frame }, [...locals, ...globals], moment.step.number);

  // Nothing happens to a function's locals between its test and the next step, unless the test calls something.
  const { site } = moment.step;
  if (frame < moment.frames.length - 1 || !site.hasTest || site.calls.length > 0) return differences;
  const next = await run.timeline.at(moment.step.number + 1);
  // A loop's increment is no step of its own, and may run in between.
  const mayIncrement =
    next.site.kind === 'test' || next.site.kind === 'increment' || next.site.function !== site.function;
  if (mayIncrement) return differences;
  return [...differences, ...(await compare(moment, { ...moment.place, moment: 'tested' }, locals, next.number))];
}

async function compare(
  moment: Moment,
  place: ProbePlace,
  candidates: readonly Variable[],
  before: number,
): Promise<string[]> {
  const variables = candidates.filter((variable) => isState(variable) && isDeclared(variable));
  const { values } = await probeAt(moment, place, variables.map(read));
  const where = placeOf(place.site.origin.span);
  const differences = variables.map(async (variable, index) => {
    // Mesa keeps a mediump float at 16 bits or at 32, as suits each use of it.
    const mayBeHalf =
      moment.replayer.stage.marked.shader.dialect.features.native === 'es' && variable.precision !== 'highp';
    const isSame = (one: number, other: number): boolean =>
      Object.is(one, other) ||
      (mayBeHalf &&
        !(Number.isInteger(one) && Number.isInteger(other)) &&
        Math.abs(one - other) <= Math.max(Math.abs(one) * 2 ** -11, 2 ** -25));
    const stepped = moment.valueBefore(variable, before);
    const [expected, actual] = await Promise.all([stepped.numbers(), values[index].numbers()]);
    if (expected.every((value, at) => value === undefined || isSame(value, actual[at]!))) return [];
    const texts = `the stepper has ${variable.name} = ${await stepped.text()}, and a probe has ${await values[index].text()}`;
    return [`at ${describeInvocation(moment.replayer.invocation)}, ${where ? placeText(where) : ''}, ${texts}`];
  });
  return (await Promise.all(differences)).flat();

  /** Naming a built-in output that the shader leaves alone could change how it runs. */
  function isDeclared({ isBuiltin, name }: Variable): boolean {
    return !isBuiltin || moment.replayer.stage.marked.shader.source.tokens.some(({ text }) => text === name);
  }
}
