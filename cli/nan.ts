import { describeInvocation } from '../debugger/draw.js';
import { placeText } from '../debugger/errors.js';
import { nanOrigins } from '../debugger/views/nan-origins.js';
import { withTarget, type TargetOptions } from './target-options.js';
import { printResult, PROGRESS } from './terminal.js';

export async function nanCommand(program: string, options: TargetOptions): Promise<number> {
  const { origins } = await withTarget(program, options, async (target) =>
    nanOrigins(await target.replayer(), PROGRESS),
  );
  const forPrograms = origins.map(({ place, expression, invocations, example }) => ({
    file: place.path,
    line: place.line,
    expression,
    invocations,
    ...(example.stage === 'vertex' ? { vertex: example.index } : { pixel: example.pixel }),
  }));
  const forPeople = origins.flatMap(({ place, expression, invocations, example, operands = [], result }) => [
    `${placeText(place)}: ${expression}, in ${invocations} ${invocations === 1 ? 'invocation' : 'invocations'}`,
    `  at ${describeInvocation(example)}${result === undefined ? '' : ` it gives ${result}`}`,
    ...operands.map((operand) => `    ${operand.expression} = ${operand.value}`),
  ]);
  printResult(options, forPrograms, origins.length > 0 ? forPeople : ['No operation gives a NaN or an infinity.']);
  return 0;
}
