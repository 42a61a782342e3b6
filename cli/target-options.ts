import { dirname, resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { DebugError, errorAt } from '../debugger/errors.js';
import { readText } from '../debugger/files/read-file.js';
import { parseLaunchConfig, type LaunchConfig } from '../debugger/launch-config.js';
import { STAGES } from '../glsl/dialect.js';
import { positionAt, sourceFile } from '../glsl/source.js';
import { tell } from './terminal.js';

export interface TargetOptions {
  readonly config?: string;
  readonly json?: boolean;
  readonly arg?: readonly string[];
}

export const HOSTS = ['auto', 'browser', 'headless-gl', 'native'];

const FLAG_FIELDS = [
  'size',
  'pixel',
  'invocation',
  'mesh',
  'time',
  'frame',
  'draw',
  'context',
  'webRoot',
  'timeout',
  'stage',
  'host',
  'loopLimit',
];
const CONFIG_FILE = {
  what: 'the launch fields in',
  wayOut: 'Correct the path after --config.',
  mostBytes: 64 * 2 ** 20,
};

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text.trim()) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It takes a whole number from ${least}.`);
  };
}

function pair(least: number): (text: string) => number[] {
  return (text) => {
    const parts = text.split(/[,x]/);
    if (parts.length === 2) return parts.map(wholeNumber(least));
    throw new InvalidArgumentError('It takes two whole numbers, as in 8,8.');
  };
}

function seconds(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It takes a number.');
}

/** Adds what every command that runs a target takes. */
export function withTargetOptions(command: Command): Command {
  return command
    .option('--config <file>', 'launch fields as JSON')
    .option('--size <w,h>', "the frame in pixels (default: 512,512), or a page's window", pair(1))
    .option('--pixel <x,y>', 'the fragment, from the bottom left', pair(0))
    .option('--invocation <index>', 'the vertex, patch or primitive; x,y,z for a compute shader', (text) =>
      text.includes(',') ? text.split(',').map(wholeNumber(0)) : wholeNumber(0)(text),
    )
    .option(
      '--arg <text>',
      'an argument for the script or executable; give it once for each',
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .option('--mesh <mesh>', 'quad, cube, sphere, or an .obj or .glb file')
    .option('--time <seconds>', 'for iTime, u_time and the like', seconds)
    .option('--frame <number>', "an application's frame, from 0; for a shader file, iFrame and u_frame", wholeNumber(0))
    .option('--draw <number>', "a draw of an application's frame, from 0", wholeNumber(0))
    .option('--context <number>', "one of an application's contexts, from 0", wholeNumber(0))
    .option('--web-root <folder>', "the folder of an application's sources", (folder) => resolve(folder))
    .option('--timeout <seconds>', 'how long an application may draw nothing (default: 10)', seconds)
    .addOption(new Option('--stage <stage>', "the stage to run (default: the target's)").choices(STAGES))
    .addOption(new Option('--host <host>', 'where a shader file or a trace runs').choices(HOSTS))
    .option('--loop-limit <iterations>', 'how many loop iterations one invocation may run', wholeNumber(1))
    .option('--json', 'print the result for programs');
}

export function configOf(program: string, options: TargetOptions): LaunchConfig {
  const flags = Object.entries(options).filter(([name]) => FLAG_FIELDS.includes(name));
  const fields = {
    ...(options.config === undefined ? {} : readConfig(options.config)),
    ...Object.fromEntries(flags),
    ...(options.arg && { args: options.arg }),
    program: /^(https?|file):/i.test(program) ? program : resolve(program),
  };
  return parseLaunchConfig(fields, tell, options.config && dirname(resolve(options.config)));
}

/** Comments and trailing commas are allowed, as in launch.json. */
export function readConfig(path: string): object {
  const text = readText(path, CONFIG_FILE);
  const errors: ParseError[] = [];
  const fields: unknown = parse(text, errors, { allowTrailingComma: true });
  if (errors.length > 0) {
    const cause = printParseErrorCode(errors[0].error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw errorAt({ path, ...positionAt(sourceFile(path, text), errors[0].offset) }, `this is not JSON: ${cause}.`);
  }
  if (typeof fields === 'object' && fields !== null && !Array.isArray(fields)) return fields;
  throw new DebugError(`${path} must hold one JSON object of launch fields, such as {"size": [8, 8]}.`);
}
