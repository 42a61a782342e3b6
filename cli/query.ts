import { createWriteStream } from 'node:fs';
import { extname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { Option, type Command } from 'commander';
import { DEFAULT_MEGABYTES } from '../analysis/query/database.js';
import { QueryEngine } from '../analysis/query/engine.js';
import { asCsv, asJson, textRows } from '../analysis/query/formats.js';
import type { Result } from '../analysis/query/result.js';
import { freshRunSource } from '../analysis/query/sources/fresh-run.js';
import { shaderFileSource } from '../analysis/query/sources/shader-file.js';
import { framesFrom, type Source } from '../analysis/query/sources/source.js';
import { DebugError } from '../debugger/errors.js';
import { writeWhole } from '../debugger/files/write-file.js';
import { programKind } from '../debugger/program-kind.js';
import { decodeText } from '../glsl/decode.js';
import { configOf, wholeNumber, withTargetOptions, type TargetOptions } from './target-options.js';
import { withApplication, withTarget } from './targets.js';
import { clearProgress, counted, PROGRESS, tableOf, tell } from './terminal.js';
import { frameRange, type FrameRange } from './traces.js';

const FORMATS = ['table', 'json', 'csv', 'parquet'] as const;
const SHOWN_ROWS = 100;
const MOST_FRAMES = 10_000;
const LEAST_MEGABYTES = 32;

interface QueryOptions extends TargetOptions {
  readonly frames?: FrameRange;
  readonly format?: (typeof FORMATS)[number];
  readonly output?: string;
  readonly memory?: number;
}

export function addQueryCommand(shadertap: Command, target: string): void {
  const command = shadertap
    .command('query')
    .description("ask about a frame's calls, vertices and fragments in SQL")
    .argument('<target>', target)
    .argument('<gql>', 'statements, as in "SELECT xy, normal:37 FROM SFrags"; or - to read them from standard input')
    .addOption(
      new Option('--frames <first-last>', 'the frames that the tables hold').argParser(frameRange).conflicts('frame'),
    )
    .addOption(
      new Option('--format <format>', "how to write the rows (default: by the output's ending, or a table)")
        .choices(FORMATS)
        .conflicts('json'),
    )
    .option('-o, --output <file>', 'write the rows there')
    .option(
      '--memory <megabytes>',
      `beyond which it spills to disk (default: ${DEFAULT_MEGABYTES})`,
      wholeNumber(LEAST_MEGABYTES),
    );
  withTargetOptions(command).action(async (program: string, gql: string, options: QueryOptions) => {
    const ending = extname(options.output ?? '')
      .slice(1)
      .toLowerCase();
    const format = options.format ?? (options.json ? 'json' : (FORMATS.find((name) => name === ending) ?? 'table'));
    if (format === 'parquet' && options.output === undefined)
      command.error('error: Parquet needs a file. Give it with -o.');
    await queryCommand(program, gql === '-' ? await readQuery() : gql, { ...options, format });
  });
}

async function readQuery(): Promise<string> {
  return decodeText(await buffer(process.stdin), () =>
    tell('The query is not in UTF-8 or UTF-16, so it is read as Windows-1252. Check the texts that it compares.'),
  );
}

async function queryCommand(program: string, gql: string, options: QueryOptions): Promise<void> {
  const config = configOf(program, options);
  const cancel = new AbortController();
  const { signal } = cancel;
  const engine = await QueryEngine.open(options.memory);
  process.once('SIGINT', () => cancel.abort());
  try {
    const statements = await engine.parse(gql);
    const [shown, last] = options.frames ?? [config.frame, config.frame];
    const hasHistory = statements.some((one) => 'query' in one && one.query.spelling.isHistory);
    const first = hasHistory && !options.frames ? 0 : shown;
    if (last - first >= MOST_FRAMES)
      throw new DebugError(`A query can read at most ${MOST_FRAMES} frames. Choose some with --frames.`);
    const frames = framesFrom(first, last);
    const run = (source: Source): ReturnType<QueryEngine['run']> =>
      engine.run(statements, source, { ...PROGRESS, signal });
    const { result } = await (programKind(config) === 'shader'
      ? withTarget(config, (target) => run(shaderFileSource(target, frames, shown - first)))
      : withApplication(config, (application) => run(freshRunSource(application, frames, shown - first, signal))));
    clearProgress();
    await write(result, options);
    result.notes.forEach(tell);
  } finally {
    engine.close();
  }
}

async function write(result: Result, { format, output }: QueryOptions): Promise<void> {
  const text = (): AsyncIterable<string> => (format === 'json' ? asJson : format === 'csv' ? asCsv : asTable)(result);
  if (output === undefined) {
    // A reader such as `head` may leave early.
    return pipeline(text(), process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }
  await writeWhole([output], ([partial]) =>
    format === 'parquet' ? result.saveParquet(partial) : pipeline(text(), createWriteStream(partial)),
  );
  tell(`Wrote ${counted(result.rowCount, 'row')} to ${output}.`);
}

async function* asTable(result: Result): AsyncGenerator<string> {
  const { columns, rowCount } = result;
  const lines = tableOf(
    columns.map(({ name }) => name),
    await textRows(result, SHOWN_ROWS),
  );
  const total =
    rowCount > SHOWN_ROWS
      ? `The first ${SHOWN_ROWS} of ${rowCount} rows. For all, use --format csv or --json.`
      : counted(rowCount, 'row');
  yield `${[...lines, total].join('\n')}\n`;
}
