import { describeInvocation } from '../debugger/draw.js';
import { placeText } from '../debugger/errors.js';
import { nanOrigins, type NanOrigins } from '../debugger/views/nan-origins.js';
import { configOf, type TargetOptions } from './target-options.js';
import { printResult, PROGRESS } from './terminal.js';
import { forEachTarget } from './targets.js';

export async function nanCommand(program: string, options: TargetOptions): Promise<number> {
  const byPlace = new Map<string, NanOrigins['origins'][number] & { draw?: number }>();
  await forEachTarget(configOf(program, options), async (target, draw) => {
    for (const origin of (await nanOrigins(await target.replayer(), PROGRESS)).origins) {
      // An application's draws add up, and the first gives the example.
      const key = `${placeText(origin.place)} ${origin.expression}`;
      const earlier = byPlace.get(key);
      byPlace.set(key, { draw, ...origin, ...earlier, invocations: origin.invocations + (earlier?.invocations ?? 0) });
    }
  });
  const origins = [...byPlace.values()].sort((a, b) => b.invocations - a.invocations);
  const forPrograms = origins.map(({ place, expression, invocations, example, draw }) => ({
    file: place.path,
    line: place.line,
    expression,
    invocations,
    draw,
    ...(example.stage === 'fragment'
      ? { pixel: example.pixel }
      : { [example.stage === 'vertex' ? 'vertex' : 'invocation']: example.index }),
  }));
  const forPeople = origins.flatMap(({ place, expression, invocations, example, operands = [], result, draw }) => [
    `${placeText(place)}: ${expression}, in ${invocations} ${invocations === 1 ? 'invocation' : 'invocations'}`,
    `  at ${describeInvocation(example)}${draw === undefined ? '' : ` of draw ${draw}`}${result === undefined ? '' : ` it gives ${result}`}`,
    ...operands.map((operand) => `    ${operand.expression} = ${operand.value}`),
  ]);
  printResult(options, forPrograms, origins.length > 0 ? forPeople : ['No operation gives a NaN or an infinity.']);
  return 0;
}
