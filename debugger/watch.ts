import { resolve, sep } from 'node:path';
import { textOf } from '../glsl/source.js';
import { inclusionsOf } from './breakpoints/locate.js';
import { describeInvocation } from './draw.js';
import { DebugError, displayPath, errorAt, HostError, placeOf, type Place } from './errors.js';
import type { Job } from './job.js';
import type { Moment } from './run/moment.js';
import { otherStage } from './scene/stage-source.js';
import { evaluate } from './run/evaluate.js';
import { Events } from './run/events.js';
import { Session, type SessionListener } from './session.js';
import type { Target } from './target.js';

export interface WatchPlace {
  /** A path, or the end of one. Default: the stage's own file. */
  readonly file?: string;
  readonly line: number;
}

export interface WatchRequest extends WatchPlace {
  /** From 1. */
  readonly hit?: number;
  readonly expressions: readonly string[];
}

export interface Watched {
  readonly moment: Moment;
  readonly place: Place;
  readonly invocation: string;
  readonly statement: string;
  readonly values: readonly [expression: string, text: string][];
}

/** Stops once, and evaluates expressions there. */
export async function watch(
  target: Target,
  request: WatchRequest,
  listener: Job & Pick<SessionListener, 'warn'>,
): Promise<Watched> {
  const { line, hit = 1, expressions } = request;
  const path = findFile(target, request.file);
  const stage = !target.config.stage && !uses(target, target.stage, path) ? otherStage(target.stage) : target.stage;
  const session = await Session.open(target, { ...listener, inform: () => undefined, log: () => undefined }, stage);
  const [bound] = await session.breakpoints.replace('watch', [
    { id: 1, target: { kind: 'source', path, line }, hitCondition: String(hit) },
  ]);
  if ('problem' in bound) throw errorAt({ path, line }, bound.problem);

  const { moment, breakpoints, reason, description } = await session.start();
  const invocation = describeInvocation(session.run.invocation);
  if (breakpoints.length === 0) {
    if (reason === 'exception') throw new DebugError(description!);
    const counts = await Promise.all(
      bound.sites.map((site) => Events.at(site, session.stage).count(session.run.replayer)),
    );
    const count = counts.reduce((sum, one) => sum + one);
    const times = count === 0 ? 'is never reached' : `is reached only ${count === 1 ? 'once' : `${count} times`}`;
    throw errorAt({ path, line }, `this line ${times} at ${invocation}. Choose another line, hit or invocation.`);
  }
  const values = expressions.map(async (expression): Promise<[string, string]> => {
    try {
      return [expression, await (await evaluate(moment, expression)).text()];
    } catch (error) {
      throw error instanceof DebugError && !(error instanceof HostError)
        ? new DebugError(`In "${expression}": ${error.message}`)
        : error;
    }
  });
  const { span } = moment.step.site.origin;
  const { column: _, ...place } = placeOf(span)!;
  const watched = {
    moment,
    place,
    invocation,
    statement: textOf(span).replace(/\s+/g, ' '),
    values: await Promise.all(values),
  };
  await session.checkAgainstPlain();
  return watched;
}

function uses({ draw }: Target, stage: Target['stage'], path: string): boolean {
  return inclusionsOf(draw.stages[stage].marked.shader, path).length > 0;
}

function findFile(target: Target, name: string | undefined): string {
  const { stages } = target.draw;
  if (name === undefined) return stages[target.stage].marked.shader.source.files[0].path;
  if (uses(target, 'vertex', resolve(name)) || uses(target, 'fragment', resolve(name))) return resolve(name);
  const files = Object.values(stages).flatMap(({ marked }) => marked.shader.source.files);
  const paths = [...new Set(files.filter(({ generated }) => !generated).map(({ path }) => path))];
  const matches = paths.filter((path) => path.endsWith(sep + name.replace(/^\.[\\/]/, '').replaceAll('/', sep)));
  if (matches.length === 1) return matches[0];
  const problem = matches.length === 0 ? `The shader does not use a file ${name}` : `${name} could be several files`;
  throw new DebugError(
    `${problem}. Choose among ${(matches.length === 0 ? paths : matches).map(displayPath).join(', ')}.`,
  );
}
