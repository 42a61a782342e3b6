/** The panel's queries. DuckDB is started by the first. */
import { debugRow } from '../analysis/query/debug-row.js';
import { QueryEngine } from '../analysis/query/engine.js';
import { Mistake } from '../analysis/query/language/mistake.js';
import { heldDrawSource, wholeFramesSource } from '../analysis/query/sources/paused.js';
import { shaderFileSource } from '../analysis/query/sources/shader-file.js';
import { framesFrom, type Source } from '../analysis/query/sources/source.js';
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
  let engine: QueryEngine | undefined;
  let latest: Promise<unknown> = Promise.resolve();
  let soleDraw: { frame: number; draw?: number } | undefined;

  /** A failure is told to the panel alone, as long as the run is still stopped somewhere. */
  async function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    let outcome: Promise<Result> | undefined;
    await move(async (): Promise<Halt | undefined> => {
      await (outcome = work()).catch((error: unknown) => {
        const { application } = debuggee;
        if (application?.halt && !application.running.hold) throw error;
      });
      const { session, application } = debuggee;
      const hasLostDraw = session && !application && session.target.draw.host.heldDraw !== session.target.draw.id;
      return hasLostDraw ? session.setInputs({}) : (session?.stop ?? application?.halt);
    });
    return outcome!;
  }

  async function query(text: string, frames: number, job: Job): Promise<QueryRows> {
    if (!Number.isInteger(frames) || frames < 0 || frames > MOST_QUERIED_FRAMES)
      throw new DebugError(`The number of frames is a whole number from 1 to ${MOST_QUERIED_FRAMES}.`);
    const own = (engine ??= await QueryEngine.open());
    const statements = await own.parse(text);
    const answer = await inTurn(() =>
      own.run(statements, sourceOf(debuggee, frames, job), { ...job, wantsOrigins: true }),
    );
    ({ soleDraw } = answer);
    return rowsOf(answer.result);
  }

  return {
    query({ text, frames }, job) {
      // One that was cancelled may still be on its way out.
      const running = latest.then(() => query(text, frames, job));
      latest = running.catch(() => undefined);
      return running.catch((error: unknown) => {
        if (!(error instanceof Mistake)) throw error;
        return {
          message: error.message,
          place: error.span.text === text ? [error.span.start, error.span.end] : undefined,
        };
      });
    },
    vocabulary: async () => vocabularyOf(shadersOf(debuggee), await stateNamesOf(debuggee), engine?.userTables ?? []),
    debugRow: async (keys) => {
      const call = keys.stateID === undefined ? soleDraw : engine?.pipeline.callAt(keys.stateID);
      if (keys.stateID !== undefined && call && call.draw === undefined)
        throw new DebugError('This call is not a draw.');
      await inTurn(() =>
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
