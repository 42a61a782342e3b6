import { InvalidArgumentError } from 'commander';
import { placeText } from '../debugger/errors.js';
import { watch, type WatchPlace } from '../debugger/watch.js';
import { tell, withTarget, type TargetOptions } from './target-options.js';

export interface WatchOptions extends TargetOptions {
  readonly at: WatchPlace;
  readonly hit?: number;
}

export function parsePlace(text: string): WatchPlace {
  const [, file, line] = /^(?:(.+):)?([1-9]\d*)$/.exec(text) ?? [];
  if (line === undefined)
    throw new InvalidArgumentError('It takes a line, or a file and a line, as in 12 or noise.glsl:12.');
  return { file, line: Number(line) };
}

export async function watchCommand(program: string, expressions: string[], options: WatchOptions): Promise<number> {
  const request = { ...options.at, hit: options.hit, expressions };
  const { place, invocation, statement, values } = await withTarget(program, options, (target, config) =>
    watch(target, config, request, tell),
  );
  const lines = options.json
    ? [JSON.stringify({ values: Object.fromEntries(values) })]
    : [
        `${placeText(place)}, ${invocation}, before: ${statement}`,
        ...values.map(([expression, text]) => `  ${expression} = ${text}`),
      ];
  process.stdout.write(`${lines.join('\n')}\n`);
  return 0;
}
