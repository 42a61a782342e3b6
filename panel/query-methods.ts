/** The panel's queries. DuckDB is started by the first. */
import { debugRow } from '../analysis/query/debug-row.js';
import { needNoFrames, QueryEngine } from '../analysis/query/engine.js';
import { Mistake } from '../analysis/query/language/mistake.js';
import type { Statement } from '../analysis/query/language/script.js';
import { LiveViews } from '../analysis/query/live-views.js';
import { heldDrawSource, wholeFramesSource } from '../analysis/query/sources/paused.js';
import { shaderFileSource } from '../analysis/query/sources/shader-file.js';
import { framesFrom, type Source } from '../analysis/query/sources/source.js';
import { quoted } from '../analysis/query/sql.js';
import { vocabularyOf, type KnownShader } from '../analysis/query/vocabulary.js';
import { sessionOf, type Debuggee } from '../debugger/debuggee.js';
import { stagesIn } from '../debugger/draw.js';
import { DebugError } from '../debugger/errors.js';
import type { Job } from '../debugger/job.js';
import type { Halt } from '../debugger/stop.js';
import type { Handlers, PanelHost } from './methods.js';
import { MOST_QUERIED_FRAMES, type QueryMethods, type QueryRows } from './protocol.js';
import { rowsOf } from './query-rows.js';

export function queryMethods({ debuggee, move }: PanelHost): Handlers<QueryMethods> {
  const { application } = debuggee;
  let engine: QueryEngine | undefined;
  let live: LiveViews | undefined;
  let latest: Promise<unknown> = Promise.resolve();
  let soleDraw: { frame: number; draw?: number } | undefined;
  /** Gives the shown rows again, if they come from views alone. */
  let following: Statement | undefined;

  /** A failure is told to the panel alone, as long as the run is still stopped somewhere. */
  async function asMove<Result>(work: () => Promise<Result>): Promise<Result> {
    let outcome: Promise<Result> | undefined;
    await move(async (): Promise<Halt | undefined> => {
      await (outcome = work()).catch((error: unknown) => {
        if (application?.halt && !application.running.hold) throw error;
      });
      const { session } = debuggee;
      const hasLostDraw = session && !application && session.target.draw.host.heldDraw !== session.target.draw.id;
      return hasLostDraw ? session.setInputs({}) : (session?.stop ?? application?.halt);
    });
    return outcome!;
  }

  /** One that was cancelled may still be on its way out. */
  function inOrder<Result>(work: () => Promise<Result>): Promise<Result> {
    const outcome = latest.then(() => work());
    latest = outcome.catch(() => undefined);
    return outcome;
  }

  async function open(): Promise<QueryEngine> {
    const own = await QueryEngine.open();
    if (application) application.follower = live = new LiveViews(own, application.running, application.listener.inform);
    return own;
  }

  /** @param frames Undefined to take the views as they are. */
  function run(statements: readonly Statement[], frames: number | undefined, job: Job): Promise<QueryRows> {
    const own = engine!;
    const work = async (source?: Source): Promise<QueryRows> => {
      const answer = await own.run(statements, source, { ...job, wantsOrigins: true });
      const rows = await rowsOf(answer.result);
      const last = statements.at(-1)!;
      const again = last.kind === 'view' ? (await own.parse(`FROM ${quoted(last.name)}`))[0] : last;
      const views = again.kind === 'select' && needNoFrames([again]) ? own.viewsOf(again.query) : [];
      const canFollow = views.length > 0 && (application || frames === 1);
      [soleDraw, following] = [answer.soleDraw, canFollow ? again : undefined];
      const frame = source ? source.frames.at(-1) : views.at(0)?.latest;
      return canFollow ? { ...rows, live: { frame, turn: live?.count ?? 0 } } : rows;
    };
    // A running application needs the engine, so the engine is not taken before the application is known to be held.
    return frames === undefined
      ? own.inTurn(work)
      : asMove(async () => {
          const source = sourceOf(debuggee, frames, job);
          return own.inTurn(() => work(source));
        });
  }

  /** Whether a replay would add nothing to what the views have kept, or cannot be had. */
  function takesViewsAsTheyAre(statements: readonly Statement[], frames: number): boolean {
    if (!application || !needNoFrames(statements)) return false;
    if (application.isRunning || !application.running.hold) return true;
    return frames === 1 && live!.areCurrent(application.hold);
  }

  async function query(text: string, frames: number, job: Job): Promise<QueryRows> {
    if (!Number.isInteger(frames) || frames < 0 || frames > MOST_QUERIED_FRAMES)
      throw new DebugError(`The number of frames is a whole number from 1 to ${MOST_QUERIED_FRAMES}.`);
    const own = (engine ??= await open());
    const statements = await own.inTurn(() => own.parse(text));
    if (takesViewsAsTheyAre(statements, frames)) return run(statements, undefined, job);
    if (application?.isRunning)
      throw new DebugError(
        'Pause the application for this. While it runs, only views and your own tables can be read.',
      );
    return run(statements, frames, job);
  }

  return {
    query: ({ text, frames }, job) =>
      inOrder(() => query(text, frames, job)).catch((error: unknown) => {
        if (!(error instanceof Mistake)) throw error;
        return {
          message: error.message,
          place: error.span.text === text ? [error.span.start, error.span.end] : undefined,
        };
      }),
    async laterRows({ turn }, job) {
      await live?.after(turn, job.signal);
      return inOrder(async () => {
        job.signal?.throwIfAborted();
        if (!following) throw new DebugError('The last query did not read views alone.');
        return run([following], application ? undefined : 1, job);
      });
    },
    vocabulary: async () => vocabularyOf(shadersOf(debuggee), await stateNamesOf(debuggee), engine?.userTables ?? []),
    debugRow: async (keys) => {
      const call = keys.stateID === undefined ? soleDraw : engine?.pipeline.callAt(keys.stateID);
      if (keys.stateID !== undefined && call && call.draw === undefined)
        throw new DebugError('This call is not a draw.');
      await asMove(() =>
        debugRow(debuggee, { ...keys, frame: keys.frame ?? call?.frame, draw: keys.draw ?? call?.draw }),
      );
    },
  };
}

/** @param frames 0 for the held draw alone. */
function sourceOf(debuggee: Debuggee, frames: number, { signal }: Job): Source {
  const { application } = debuggee;
  if (application) return frames === 0 ? heldDrawSource(application) : wholeFramesSource(application, frames, signal);
  const { target } = sessionOf(debuggee);
  return shaderFileSource(target, framesFrom(target.config.frame, target.config.frame + Math.max(1, frames) - 1));
}

/** Those of the held draw, or else all that the application has. */
function shadersOf({ session, application }: Debuggee): KnownShader[] {
  if (!application) return stagesIn(session!.target.draw.stages).map(([, { marked }]) => ({ marked }));
  const { program } = application.hold;
  const texts = (program ? [program] : application.running.programs).flatMap(({ stages }) => Object.values(stages));
  return [...new Set(texts)].flatMap((text) => {
    try {
      return [{ marked: text.marked, mainPath: (text.mainFile ?? text.file).path }];
    } catch (error) {
      if (error instanceof DebugError) return [];
      throw error;
    }
  });
}

async function stateNamesOf({ session, application }: Debuggee): Promise<readonly string[]> {
  if (session) {
    const { host, id } = session.target.draw;
    return (await host.ask('readings', { draw: id, questions: { state: [], globals: [], hasStacks: false } }))
      .stateNames;
  }
  const { facts } = await application!.hold.host.ask('inspect', { section: 'state' }).catch(() => ({ facts: [] }));
  return facts.flatMap(({ children = [] }) => children.map(({ name }) => name));
}
