import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import type { Application } from '../debugger/application/application.js';
import { listDraws, type DrawListing } from '../debugger/application/draw-list.js';
import { tour } from '../debugger/application/tour.js';
import { DebugError, displayPath } from '../debugger/errors.js';
import { programKind } from '../debugger/program-kind.js';
import { configOf, type TargetOptions } from './target-options.js';
import { withApplication, withTarget } from './targets.js';
import { printResult, tableOf } from './terminal.js';
import { mapStages } from '../debugger/draw.js';

export interface DrawsOptions extends TargetOptions {
  readonly frames?: number;
  readonly saveShaders?: string;
}

type Listing = Pick<DrawListing, 'frame' | 'draw' | 'call'> & Partial<DrawListing>;

export async function drawsCommand(program: string, options: DrawsOptions): Promise<number> {
  const config = configOf(program, options);
  const draws: Listing[] =
    programKind(config) === 'shader'
      ? await withTarget(config, ({ draw }) =>
          Promise.resolve([{ frame: config.frame, draw: 0, call: draw.isIndexed ? 'drawElements' : 'drawArrays' }]),
        )
      : await withApplication({ ...config, draw: undefined }, (application) => drawsOf(application, options));
  const hasSeveralContexts = draws.some(({ context }) => context);
  const rows = draws.map(
    ({ frame, draw, call, arguments: args = '', context, program: name = '', target = '', site }) => [
      ...(hasSeveralContexts ? [String(context)] : []),
      ...[String(frame), String(draw), `${call}(${args})`, name, target],
      site ? `${isAbsolute(site.file) ? displayPath(site.file) : site.file}:${site.line}` : '',
    ],
  );
  const head = [
    ...(hasSeveralContexts ? ['context'] : []),
    'frame',
    'draw',
    'call',
    'program',
    'target',
    'called from',
  ];
  printResult(options, draws, tableOf(head, rows));
  return 0;
}

async function drawsOf(application: Application, { frames = 1, saveShaders }: DrawsOptions): Promise<Listing[]> {
  const { frame: first, context } = application.config;
  const draws: DrawListing[] = [];
  await tour(application, {
    async frameEnd(hold) {
      draws.push(
        ...(await listDraws(application, hold)).draws.filter((draw) => (context ?? draw.context) === draw.context),
      );
      return hold.event.frame + 1 < first + frames;
    },
  });
  if (saveShaders !== undefined) save(application, saveShaders);
  return draws.map(({ shaders, ...draw }) => ({
    ...draw,
    shaders: shaders && mapStages(shaders, (path) => basename(path)),
  }));
}

/** Each name holds a hash of the text, so a file that is there already is the same. */
function save({ texts }: Application, folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
    for (const { file } of texts.all) writeFileSync(join(folder, basename(file.path)), file.text);
  } catch (error) {
    throw new DebugError(
      `Cannot write to ${folder}: ${(error as Error).message.split(',')[0]}. Choose another folder after --save-shaders.`,
    );
  }
}
