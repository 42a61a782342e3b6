import { DebugError } from '../debugger/errors.js';
import type { Job } from '../debugger/job.js';
import { formatFloat } from '../debugger/run/format.js';
import type { Moment } from '../debugger/run/moment.js';
import { parseNumbers } from '../debugger/run/set-uniform.js';
import { invocationShown, invocationsAt } from '../debugger/select/at-point.js';
import { anyInvocation } from '../debugger/select/goal.js';
import { tilesOf } from '../debugger/select/tiles.js';
import type { Session } from '../debugger/session.js';
import type { StageReplayer } from '../debugger/stage-replayer.js';
import type { Halt } from '../debugger/stop.js';
import { branchSheet, followBranch } from '../debugger/views/branch.js';
import { costOf } from '../debugger/views/cost.js';
import { emissionsAt } from '../debugger/views/emissions.js';
import { plotIterations, stopAtIteration } from '../debugger/views/iterations.js';
import { loopHistogram, loopsOf } from '../debugger/views/loops.js';
import { nanOrigins, stopAtNanOrigin } from '../debugger/views/nan-origins.js';
import { pictureOf } from '../debugger/views/picture.js';
import { SCAN_TILE_SIDE } from '../debugger/views/scan.js';
import { indexIn, type Sheet } from '../debugger/views/sheet.js';
import { surveyAt, tileSheet, watchesAndLocals, watchImage, type NamedSurvey } from '../debugger/views/survey.js';
import { vertexSheets } from '../debugger/views/vertices.js';
import type { ShaderMethods } from './protocol.js';
import { sessionOf, type Debuggee } from '../debugger/debuggee.js';

const MOST_HOVERED_SCALARS = 96;

/** What the panel needs of the adapter. */
export interface PanelHost {
  readonly debuggee: Debuggee;
  /** The expressions that the editor has watched at this stop. */
  watches(): readonly string[];
  /** Takes its turn among the editor's moves, and tells the editor where it stopped. */
  move(move: () => Promise<Halt | undefined>): Promise<void>;
}

export type Handlers<Of> = {
  [M in keyof Of]: Of[M] extends [infer Args, infer Result] ? (args: Args, job: Job) => Promise<Result> : never;
};

/** Translates the panel's requests to the engine's views and moves. */
export function shaderMethods({ debuggee, watches, move }: PanelHost): Handlers<ShaderMethods> {
  const session = (): Session => sessionOf(debuggee);
  const loopAt = (index: number): ReturnType<typeof loopsOf>[number] => loopsOf(session().stage.marked)[index];
  let hovered: { moment: Moment; key: string; survey: Promise<NamedSurvey>; notes: string[] } | undefined;
  let branch: Sheet | undefined;

  /** The fragment stage, whichever is being debugged. */
  const fragmentStage = async (): Promise<StageReplayer> => {
    const { stage, target } = session();
    if (stage.stage === 'fragment') return stage;
    return Object.assign(await target.guardedReplayer('fragment'), { tests: stage.tests });
  };

  return {
    picture: async (_, job) => pictureOf(await fragmentStage(), job),
    image: ({ expression }, job) => watchImage(session().stop.moment, expression, job),
    async hover({ x, y }) {
      const { moment } = session().stop;
      const key = JSON.stringify(watches());
      if (hovered?.moment !== moment || hovered.key !== key) {
        const { subjects, notes } = watchesAndLocals(moment, watches(), MOST_HOVERED_SCALARS);
        hovered = { moment, key, notes, survey: surveyAt(moment, subjects) };
      }
      const { survey, notes } = hovered;
      const { stage } = moment.replayer;
      const tile = tilesOf(stage, SCAN_TILE_SIDE).find(({ region }) => indexIn(region, x, y) !== undefined)!;
      return { sheet: await tileSheet(stage, await survey, tile), notes };
    },
    async fragments() {
      const { invocation: current } = session().run;
      const candidates =
        current.stage === 'fragment'
          ? await invocationsAt(session().stage, current.pixel, [anyInvocation(session().stage)])
          : [];
      return candidates.map(({ invocation, depth, isDiscarded, isHidden }) => {
        const fate = isDiscarded ? 'discarded' : isHidden ? 'hidden' : 'in front';
        return {
          invocation,
          label: `primitive ${'primitive' in invocation && invocation.primitive}, depth ${formatFloat(depth)}, ${fate}`,
        };
      });
    },
    branch: async (_, job) => (branch = await branchSheet(session().stop.moment, job)),
    loop: ({ loop }, job) => loopHistogram(session().stage, loopAt(loop), job),
    plot: ({ loop, expression }, job) =>
      plotIterations(session().run, session().stop.moment, loopAt(loop), expression, job),
    cost: (_, job) => costOf(session().stage, job),
    nan: (_, job) => nanOrigins(session().stage, job),
    vertices: (_, job) => vertexSheets(session().stop.moment, watches(), job),
    emissions: ({ index }) => emissionsAt(session().stop.moment, watches(), index),

    selectPixel: ({ x, y }) =>
      move(async () => {
        const stage = await fragmentStage();
        return session().select(
          await invocationShown(
            stage,
            [x, y],
            stage === session().stage ? session().stop.moment.place.site : undefined,
          ),
        );
      }),
    select: ({ invocation }) => move(() => session().select(invocation)),
    follow: ({ side }) =>
      move(async () => followBranch(session(), branch ?? (await branchSheet(session().stop.moment)), side)),
    goToIteration: ({ loop, point, total, iteration }) =>
      move(async () =>
        session().jump(await invocationShown(session().stage, point, loopAt(loop).entry), (run) =>
          stopAtIteration(run, loopAt(loop), total, iteration),
        ),
      ),
    goToNan: ({ invocation }) => move(() => session().jump(invocation, stopAtNanOrigin)),
    setUniform: ({ name, text }) => move(() => session().setUniform(name, parseNumbers(text))),
    setClock: ({ time, frame }) =>
      move(() => {
        if (!Number.isFinite(time) || !Number.isInteger(frame) || frame < 0)
          throw new DebugError('The time takes a number, and the frame a whole number from 0.');
        return session().setInputs({ time, frame });
      }),
    setTests: (tests) =>
      move(() => {
        session().setTests(tests);
        return Promise.resolve(session().stop);
      }),
  };
}
