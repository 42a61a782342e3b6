import { InvalidArgumentError } from 'commander';
import { placeText } from '../debugger/errors.js';
import { writeFileWhole } from '../debugger/files/write-file.js';
import { formatFloat } from '../debugger/run/format.js';
import type { Moment } from '../debugger/run/moment.js';
import { encodeNpy } from '../debugger/views/npy.js';
import { automaticLook } from '../debugger/views/paint.js';
import { encodePng } from '../debugger/views/png.js';
import { watchImage } from '../debugger/views/survey.js';
import { watch, type WatchPlace } from '../debugger/watch.js';
import { configOf, type TargetOptions } from './target-options.js';
import { printResult, PROGRESS, tell } from './terminal.js';
import { withApplication, withTarget } from './targets.js';
import { watchApplication } from '../debugger/application/watch-application.js';
import { programKind } from '../debugger/program-kind.js';

export interface WatchOptions extends TargetOptions {
  readonly at: WatchPlace;
  readonly hit?: number;
  readonly image?: string;
}

export function parsePlace(text: string): WatchPlace {
  const [, file, line] = /^(?:(.+):)?([1-9]\d*)$/.exec(text) ?? [];
  if (line === undefined)
    throw new InvalidArgumentError('It takes a line, or a file and a line, as in 12 or noise.glsl:12.');
  return { file, line: Number(line) };
}

export function imagePath(text: string): string {
  if (/\.(png|npy)$/i.test(text)) return text;
  throw new InvalidArgumentError('Its name must end in .png or .npy.');
}

export async function watchCommand(program: string, expressions: string[], options: WatchOptions): Promise<number> {
  const config = configOf(program, options);
  const { at, hit, image } = options;
  const request = {
    ...at,
    hit,
    expressions,
    whileStopped: image ? (moment: Moment) => saveImage(moment, expressions[0], image) : undefined,
  };
  const listener = { ...PROGRESS, warn: tell };
  const { place, invocation, statement, values } = await (programKind(config) === 'shader'
    ? withTarget(config, (target) => watch(target, request, listener))
    : withApplication(config, (application) => watchApplication(application, request, listener)));
  printResult(options, { values: Object.fromEntries(values) }, [
    `${placeText(place)}, ${invocation}, before: ${statement}`,
    ...values.map(([expression, text]) => `  ${expression} = ${text}`),
  ]);
  return 0;
}

async function saveImage(moment: Moment, expression: string, path: string): Promise<void> {
  const sheet = await watchImage(moment, expression, PROGRESS);
  const [series] = sheet.series;
  if (/\.npy$/i.test(path)) return writeFileWhole(path, encodeNpy(sheet, series));
  const automatic = automaticLook(sheet, series);
  // Values that fit from 0 to 1 are taken for colours, and keep their brightness.
  const [low, high] = automatic.range[0] >= 0 && automatic.range[1] <= 1 ? [0, 1] : automatic.range;
  await writeFileWhole(path, await encodePng(sheet, series, { ...automatic, range: [low, high], colorMap: 'grey' }));
  tell(
    `${path} shows ${expression}, from ${formatFloat(Math.fround(low))} (black) to ${formatFloat(Math.fround(high))} (full).`,
  );
}
