/** The commands that make, play and cut traces. */
import { resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { exportC } from '../analysis/export/c.js';
import { exportHtml } from '../analysis/export/html.js';
import { extractCalls } from '../analysis/extract.js';
import type { Application } from '../debugger/application/application.js';
import { DebugError, displayPath } from '../debugger/errors.js';
import { writeFileWhole } from '../debugger/files/write-file.js';
import { hostFor } from '../debugger/hosts/trace-runtime.js';
import type { LaunchConfig } from '../debugger/launch-config.js';
import { programKind } from '../debugger/program-kind.js';
import {
  differenceOf,
  endsFrame,
  pictureOfFrame,
  pngOf,
  runUntil,
  type Difference,
} from '../debugger/traces/pictures.js';
import { record } from '../debugger/traces/record.js';
import { recordShaderFile } from '../debugger/traces/record-shader.js';
import { writeTrace, type Recorded } from '../debugger/traces/trace-writer.js';
import { Trace } from '../debugger/traces/trace.js';
import { configOf, type TargetOptions } from './target-options.js';
import { withApplication } from './targets.js';
import { clearProgress, counted, printResult, PROGRESS, tell } from './terminal.js';

export type FrameRange = readonly [first: number, last: number];

export function frameRange(text: string): FrameRange {
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(text.trim()) ?? [];
  if (first === undefined || Number(last) < Number(first))
    throw new InvalidArgumentError('It takes a frame, or the first and the last, as in 3-5.');
  return [Number(first), Number(last)];
}

export function openTrace(path: string): Trace {
  const trace = new Trace(resolve(path));
  if (trace.warning) tell(trace.warning);
  return trace;
}

function sizeText(bytes: number): string {
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export interface RecordOptions extends TargetOptions {
  readonly output: string;
  readonly frames?: number;
  readonly sync?: boolean;
}

/** An interrupt ends the recording, and leaves a whole trace. */
export async function recordTarget(config: LaunchConfig, { output, frames, sync }: RecordOptions): Promise<Recorded> {
  const stopping = new AbortController();
  const options = { ...PROGRESS, frames, isSync: sync, signal: stopping.signal, warn: tell };
  if (programKind(config) === 'trace' && config.resolvePath(config.program) === resolve(output))
    throw new DebugError('A trace cannot be recorded onto itself.');
  if (programKind(config) === 'shader') return recordShaderFile(config, output, options);
  const stop = (): void => stopping.abort();
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    return await withApplication(config, (application) => record(application, output, options));
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
}

export async function recordCommand(program: string, options: RecordOptions): Promise<number> {
  const { output, frames: wanted } = options;
  const recorded = await recordTarget(configOf(program, options), options);
  if (recorded.frames < (wanted ?? 0)) tell(`The application drew only ${counted(recorded.frames, 'frame')}.`);
  printResult(options, recorded, [
    `Recorded ${counted(recorded.frames, 'frame')} to ${displayPath(resolve(output))}: ${sizeText(recorded.bytes)}, of ${sizeText(recorded.rawBytes)} of calls and data.`,
  ]);
  return 0;
}

export interface ReplayOptions extends TargetOptions {
  readonly image?: string;
  readonly compare?: LaunchConfig['host'];
  readonly tolerance?: number;
}

export async function replayCommand(path: string, options: ReplayOptions): Promise<number> {
  const trace = new Trace(resolve(path));
  const config = configOf(path, options);
  if (programKind(config) !== 'trace')
    throw new DebugError(`The name of a trace must end in .sttrace, and this is ${path}.`);
  const host = hostFor(trace.context, config.host);
  if (options.compare && hostFor(trace.context, options.compare) === host)
    throw new DebugError(
      `It runs on the ${host} host already. Give --compare another, or choose the first with --host.`,
    );
  if (options.tolerance !== undefined && !options.compare) throw new DebugError('--tolerance is for --compare.');
  const last = config.isGiven('frame') ? config.frame : trace.frameCount - 1;
  return withApplication(config, async (player) => {
    if (options.compare)
      return compare(player, { ...config, host: options.compare }, config.isGiven('frame') ? last : 0, last, options);
    const end = await runUntil(player, { frameEnd: last }, (hold) => {
      PROGRESS.progress!(hold.event.frame / (last + 1), 'Replaying');
      return endsFrame(hold, last);
    });
    if (options.image !== undefined)
      await writeFileWhole(options.image, await pngOf(await end.host.ask('picture', {})));
    clearProgress();
    const saved = options.image === undefined ? '' : ` Frame ${last} is in ${options.image}.`;
    printResult(options, { frames: last + 1, host }, [
      `Replayed ${counted(last + 1, 'frame')} on the ${host} host.${saved}`,
    ]);
    return 0;
  });
}

function compare(
  player: Application,
  config: LaunchConfig,
  first: number,
  last: number,
  options: ReplayOptions,
): Promise<number> {
  const { tolerance = 0, image } = options;
  return withApplication(config, async (other) => {
    const frames: (Difference & { frame: number })[] = [];
    for (let frame = first; frame <= last; frame++) {
      PROGRESS.progress!((frame - first) / (last - first + 1), 'Comparing');
      const [a, b] = await Promise.all([player, other].map((one) => pictureOfFrame(one, frame)));
      frames.push({ frame, ...differenceOf(a, b, tolerance) });
      if (image !== undefined && frame === last) await writeFileWhole(image, await pngOf(a));
    }
    const differing = frames.filter((one) => one.differing > 0);
    clearProgress();
    printResult(options, { identical: differing.length === 0, frames }, [
      ...differing.map(
        ({ frame, differing: count, pixels, most, at }) =>
          `frame ${frame}: ${count} of ${pixels} pixels differ, by up to ${most}${at ? ` at (${at.join(', ')})` : ''}`,
      ),
      differing.length === 0
        ? `The hosts agree${tolerance ? ` to within ${tolerance} of 255` : ''} on ${counted(frames.length, 'frame')}, so a fault in the picture is the application's.`
        : `The hosts differ in ${differing.length} of ${counted(frames.length, 'frame')}. More than rounding and edges is a driver's fault, or behaviour that GL leaves undefined.`,
    ]);
    return differing.length === 0 ? 0 : 1;
  });
}

export interface ExtractOptions {
  readonly output: string;
  readonly frames: FrameRange;
  readonly draw?: number;
  readonly json?: boolean;
}

export function extractCommand(path: string, options: ExtractOptions): number {
  const {
    output,
    frames: [first, last],
    draw,
  } = options;
  if (draw !== undefined && first !== last) throw new DebugError('With --draw, give --frames one frame.');
  const trace = openTrace(path);
  const written = writeTrace(output, extractCalls(trace, { first, last, draw }, PROGRESS), {
    program: trace.header.program,
  });
  clearProgress();
  printResult(options, written, [
    `Wrote ${draw === undefined ? counted(written.frames, 'frame') : 'the draw'} to ${output}: ${sizeText(written.bytes)}.`,
  ]);
  return 0;
}

export interface ExportOptions {
  readonly output: string;
  readonly format: 'c' | 'html';
  readonly json?: boolean;
}

export async function exportCommand(path: string, options: ExportOptions): Promise<number> {
  const { output, format } = options;
  const files = await { c: exportC, html: exportHtml }[format](openTrace(path), output, PROGRESS);
  clearProgress();
  printResult(options, { files }, [
    format === 'c'
      ? `Wrote ${output}. Run "make" there, and then "./replay".`
      : `Wrote ${files[0]}. Open it in a browser.`,
  ]);
  return 0;
}
