import { resolve, sep } from 'node:path';
import { textOf } from '../glsl/source.js';
import { inclusionsOf, type SourcePosition } from './breakpoints/locate.js';
import { describeInvocation, stagesIn } from './draw.js';
import { DebugError, displayPath, errorAt, HostError, placeOf, type Place } from './errors.js';
import type { Job } from './job.js';
import type { Moment } from './run/moment.js';
import { STAGES } from '../glsl/dialect.js';
import { evaluate } from './run/evaluate.js';
import { Events } from './run/events.js';
import { Session, type SessionListener } from './session.js';
import type { Target } from './target.js';
import { NoInvocation } from './select/select.js';

export interface WatchPlace {
  /** A path, or the end of one. Default: the stage's own file. */
  readonly file?: string;
  readonly line: number;
}

export interface WatchRequest extends WatchPlace {
  /** From 1. */
  readonly hit?: number;
  readonly expressions: readonly string[];
  /** For whatever else needs the stop. */
  whileStopped?(moment: Moment): Promise<void>;
}

export interface Watched {
  readonly place: Place;
  readonly invocation: string;
  readonly statement: string;
  readonly values: readonly [expression: string, text: string][];
}

export type WatchListener = Job & Pick<SessionListener, 'warn'>;

/** Stops once in a shader file, and evaluates expressions there. */
export async function watch(target: Target, request: WatchRequest, listener: WatchListener): Promise<Watched> {
  const path = findFile(target, request.file);
  const stage = target.config.stage ?? [target.stage, ...STAGES].find((one) => uses(target, one, path))!;
  return (await watchAt(target, stage, { ...request, path }, listener, false))!;
}

/** @param mayMiss Gives undefined, and not an error, if no invocation comes there. */
export async function watchAt(
  target: Target,
  stage: Target['stage'],
  { path, line, column, hit = 1, expressions, whileStopped }: WatchRequest & SourcePosition,
  listener: WatchListener,
  mayMiss: boolean,
): Promise<Watched | undefined> {
  const session = await Session.open(
    target,
    { ...listener, inform: () => undefined, log: () => undefined },
    stage,
  ).catch((error: unknown) => {
    if (!mayMiss || !(error instanceof NoInvocation)) throw error;
  });
  if (!session) return undefined;
  const [bound] = await session.breakpoints.replace('watch', [
    { id: 1, target: { kind: 'source', path, line, column }, hitCondition: String(hit) },
  ]);
  if ('problem' in bound) throw errorAt({ path, line }, bound.problem);

  const stop = await (mayMiss ? session.startAtBreakpoint() : session.start());
  if (!stop) return undefined;
  const { moment, breakpoints, reason, description } = stop;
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
    place,
    invocation,
    statement: textOf(span).replace(/\s+/g, ' '),
    values: await Promise.all(values),
  };
  await session.checkAgainstPlain();
  await whileStopped?.(moment);
  return watched;
}

function uses({ draw }: Target, stage: Target['stage'], path: string): boolean {
  const own = draw.stages[stage];
  return own !== undefined && inclusionsOf(own.marked.shader, path).length > 0;
}

function findFile(target: Target, name: string | undefined): string {
  const { stages } = target.draw;
  if (name === undefined) return (stages[target.stage] ?? stagesIn(stages)[0][1]).marked.shader.source.files[0].path;
  if (STAGES.some((stage) => uses(target, stage, resolve(name)))) return resolve(name);
  const files = Object.values(stages).flatMap(({ marked }) => marked.shader.source.files);
  const paths = [...new Set(files.filter(({ generated }) => !generated).map(({ path }) => path))];
  const matches = paths.filter((path) => path.endsWith(sep + name.replace(/^\.[\\/]/, '').replaceAll('/', sep)));
  if (matches.length === 1) return matches[0];
  const problem = matches.length === 0 ? `The shader does not use a file ${name}` : `${name} could be several files`;
  throw new DebugError(
    `${problem}. Choose among ${(matches.length === 0 ? paths : matches).map(displayPath).join(', ')}.`,
  );
}
