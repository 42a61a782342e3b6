import { InvalidArgumentError, Option, type Command } from 'commander';
import { reportCommand, type ReportOptions } from './report.js';
import { HOSTS, wholeNumber, withTargetOptions } from './target-options.js';
import { exportCommand, extractCommand, frameRange, recordCommand, replayCommand } from './traces.js';

const TRACE = 'a .sttrace file';

function running<Options>(
  command: (target: string, options: Options) => number | Promise<number>,
): (target: string, options: Options) => Promise<void> {
  return async (target, options) => void (process.exitCode = await command(target, options));
}

export function addTraceCommands(shadertap: Command, target: string): void {
  withTargetOptions(
    shadertap
      .command('record')
      .description("write an application's calls to a trace")
      .argument('<target>', target)
      .requiredOption('-o, --output <file>', 'the trace, ending in .sttrace', endingIn('.sttrace'))
      .option('--frames <count>', 'how many frames (default: until it ends, is idle, or Ctrl+C)', wholeNumber(1))
      .option('--sync', 'write each call before it runs, so that a crash loses none'),
  ).action(running(recordCommand));

  shadertap
    .command('replay')
    .description('play a trace, save a frame of it, or compare two hosts')
    .argument('<trace>', TRACE)
    .option('--frame <number>', 'stop after this frame (default: the last)', wholeNumber(0))
    .option('--image <file>', "save that frame's picture as .png", endingIn('.png'))
    .addOption(new Option('--host <host>', 'where it runs (default: where it was recorded)').choices(HOSTS))
    .addOption(new Option('--compare <host>', 'also run it there, and compare each frame').choices(HOSTS))
    .option('--tolerance <levels>', 'by how much of 255 a channel may differ (default: 0)', wholeNumber(0))
    .option('--config <file>', 'launch fields as JSON')
    .option('--json', 'print the result for programs')
    .action(running(replayCommand));

  shadertap
    .command('extract')
    .description('cut frames, or one draw, out of a trace')
    .argument('<trace>', TRACE)
    .requiredOption('--frames <first-last>', 'the frames to keep', frameRange)
    .option('--draw <number>', 'keep only this draw of the frame', wholeNumber(0))
    .requiredOption('-o, --output <file>', 'the new trace', endingIn('.sttrace'))
    .option('--json', 'print the result for programs')
    .action(running(extractCommand));

  shadertap
    .command('export')
    .description('turn a trace into a page or a C program that needs no Shadertap')
    .argument('<trace>', TRACE)
    .addOption(new Option('--format <format>', 'what to write').choices(['c', 'html']).makeOptionMandatory())
    .requiredOption('-o, --output <folder>', 'where to write it')
    .option('--json', 'print the result for programs')
    .action(running(exportCommand));

  withTargetOptions(
    shadertap
      .command('report')
      .description("count, time and check a trace's frames, or the first three of an application")
      .argument('<target>', target)
      .option('-o, --output <file>', 'also write the scrubber, the timeline and the profiler as one .html file')
      .option('--frames <first-last>', 'the frames to report on', frameRange)
      .option(
        '--replayed <count>',
        'how many of them to replay, for pictures, times and fragment counts (default: 10)',
        wholeNumber(0),
      )
      .option('--rules <file>', 'a module with more checklist rules', (one, all: string[] = []) => [...all, one]),
  ).action(running<ReportOptions>(reportCommand));
}

function endingIn(extension: string): (path: string) => string {
  return (path) => {
    if (path.toLowerCase().endsWith(extension)) return path;
    throw new InvalidArgumentError(`It takes a name that ends in ${extension}.`);
  };
}
