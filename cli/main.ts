#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { serveDap } from '../dap/adapter.js';
import { toDebugError } from '../debugger/errors.js';
import { version } from '../package.json';
import { wholeNumber, withTargetOptions, type TargetOptions } from './target-options.js';
import { verifyCommand } from './verify.js';
import { imagePath, parsePlace, watchCommand, type WatchOptions } from './watch.js';
import { loopsCommand } from './loops.js';
import { nanCommand } from './nan.js';
import { addQueryCommand } from './query.js';
import { addTraceCommands } from './trace-commands.js';
import { tell } from './terminal.js';
import { addDefine, checkCommand, type CheckOptions } from './check.js';
import { drawsCommand, type DrawsOptions } from './draws.js';

const FAILURE = 1;
const WRONG_USAGE = 2;
const TARGET = 'a shader file, a URL, an .html file, a Node script that uses headless-gl, an executable, or a trace';

const shadertap = new Command('shadertap')
  .description('A source-level debugger for GLSL that shows the values that the driver computed.')
  .version(version)
  .showHelpAfterError('Run "shadertap --help", or "shadertap COMMAND --help", for the usage.')
  .exitOverride();

shadertap.command('dap').description('serve the Debug Adapter Protocol on standard input and output').action(serveDap);

shadertap
  .command('lsp')
  .description('serve the Language Server Protocol on standard input and output')
  // Clients add these of their own accord, and the library reads the second itself.
  .addOption(new Option('--stdio').hideHelp())
  .addOption(new Option('--clientProcessId <id>').hideHelp())
  .action(async () => (await import('../language-server/server.js')).serveLsp());

shadertap
  .command('check')
  .description("report the faults that the editor shows, in shader files and in scripts' GLSL templates")
  .argument('<files...>', 'files, or folders to look through')
  .option('-I, --include-path <folder>', 'a folder in which #include looks', (one, all: string[] = []) => [...all, one])
  .option('-D, --define <name[=value]>', 'a macro', addDefine)
  .addOption(new Option('--default-version <version>', 'of a file with no #version').choices(['auto', '100', '300']))
  .option('--config <file>', 'includePaths, defines and defaultVersion as JSON')
  .option('--driver', "add a real driver's verdict")
  .option('--json', 'print the result for programs')
  .action(async (files: string[], options: CheckOptions) => {
    process.exitCode = await checkCommand(files, options);
  });

withTargetOptions(
  shadertap
    .command('watch')
    .description('stop before a line, and print the values of expressions there')
    .argument('<target>', TARGET)
    .argument('<expressions...>', 'GLSL expressions; put -- before them if one starts with a minus')
    .requiredOption('--at <[file:]line>', 'where to stop', parsePlace)
    .option('--hit <n>', 'stop the nth time that the line is reached (default: 1)', wholeNumber(1))
    .option(
      '--image <file>',
      'also save the first expression over the whole frame, as .png, or as exact numbers in .npy',
      imagePath,
    ),
).action(async (target: string, expressions: string[], options: WatchOptions) => {
  process.exitCode = await watchCommand(target, expressions, options);
});

withTargetOptions(
  shadertap
    .command('draws')
    .description("list the draws of an application's frame")
    .argument('<target>', TARGET)
    .option('--frames <count>', 'how many frames to list (default: 1)', wholeNumber(1))
    .option('--save-shaders <folder>', "also save each shader's whole text there"),
).action(async (target: string, options: DrawsOptions) => {
  process.exitCode = await drawsCommand(target, options);
});

const WHOLE_TARGET_COMMANDS = [
  ['verify', 'check that the instrumented shaders compute what the plain ones do', verifyCommand],
  ['loops', "count each loop's iterations over all invocations", loopsCommand],
  ['nan', 'find where a NaN or an infinity first arises', nanCommand],
] as const;

for (const [name, description, command] of WHOLE_TARGET_COMMANDS) {
  withTargetOptions(shadertap.command(name).description(description).argument('<target>', TARGET)).action(
    async (target: string, options: TargetOptions) => {
      process.exitCode = await command(target, options);
    },
  );
}

addTraceCommands(shadertap, TARGET);
addQueryCommand(shadertap, TARGET);

shadertap.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  } else {
    tell(toDebugError(error).message);
    process.exitCode = FAILURE;
  }
});
