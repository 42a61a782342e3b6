import { basename, resolve, sep } from 'node:path';
import type { Stage } from '../../glsl/dialect.js';
import { coversLine, sitesAt, type SourcePosition } from '../breakpoints/locate.js';
import { DebugError, displayPath, errorAt, toDebugError } from '../errors.js';
import { isFile } from '../files/read-file.js';
import { watchAt, type Watched, type WatchListener, type WatchRequest } from '../watch.js';
import type { Application } from './application.js';
import { caveatsOf, targetAt } from './held-source.js';
import type { Program } from './program.js';
import { tour } from './tour.js';
import { stagesIn } from '../draw.js';

/** Stops in the first draw that comes to the line. With no frame given, it looks through frames for `timeout` seconds. */
export async function watchApplication(
  application: Application,
  request: WatchRequest,
  listener: WatchListener,
): Promise<Watched> {
  const { config, texts } = application;
  const { line } = request;
  const path = findFile(application, request);
  if (path) texts.workspace.prefer([path]);
  let problem = `no shader of ${config.draw === undefined ? 'the application' : `draw ${config.draw}`} has this line.`;
  const isUnknown = (): boolean =>
    !path && request.file !== undefined && !texts.all.some(({ file }) => basename(file.path) === request.file);

  const placesIn = ({ stages }: Program): [Stage, SourcePosition][] =>
    stagesIn(stages)
      .filter(([stage], index, { length }) =>
        config.stage ? config.stage === stage : request.file || path || index === length - 1,
      )
      .flatMap(([stage, text]) => {
        const isNamed = request.file === basename(text.file.path);
        const own = path ?? (isNamed ? text.file.path : request.file ? undefined : (text.mainFile ?? text.file).path);
        const position = own && text.own({ path: own, line });
        try {
          return position && sitesAt(text.marked, position) ? [[stage, position]] : [];
        } catch (error) {
          problem = toDebugError(error).message;
          return [];
        }
      });

  let watched: Watched | undefined;
  let deadline: number | undefined;
  await tour(application, {
    wants: (program) => placesIn(program).length > 0,
    async draw(hold) {
      for (const [stage, position] of hold.program ? placesIn(hold.program) : []) {
        const target = await targetAt(hold, config, listener.warn);
        watched ??= await watchAt(target, stage, { ...request, ...position }, listener, config.draw === undefined);
        if (watched) for (const caveat of caveatsOf(target.draw, stage)) listener.warn(caveat);
        if (watched) return true;
        problem = 'no draw of the application comes to this line. Choose another line, hit, frame or pixel.';
      }
      return false;
    },
    frameEnd: () =>
      !config.isGiven('frame') && performance.now() < (deadline ??= performance.now() + config.timeout * 1000),
  });
  if (!watched && isUnknown())
    throw new DebugError(`There is no ${request.file} among the sources. Give its path, or its folder as --web-root.`);
  if (!watched) throw errorAt({ path: path ?? request.file ?? config.program, line }, problem);
  return watched;
}

/** Undefined for a read-only source, and where the line is of each program's own file. */
function findFile({ config, texts: { workspace } }: Application, { file, line }: WatchRequest): string | undefined {
  if (file === undefined) {
    const path = config.resolvePath(config.program);
    return workspace.snippetsOf(path).some((snippet) => coversLine(snippet.file, line)) ? path : undefined;
  }
  const exact = [resolve(file), config.resolvePath(file)].find(isFile);
  const matches = exact ? [exact] : workspace.paths.filter((path) => path.endsWith(sep + file.replaceAll('/', sep)));
  if (matches.length > 1)
    throw new DebugError(`${file} could be several files. Choose among ${matches.map(displayPath).join(', ')}.`);
  return matches.at(0);
}
