import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { ApplicationSession } from '../debugger/application/application-session.js';
import { listDraws } from '../debugger/application/draw-list.js';
import { historyAsJson } from '../debugger/application/history.js';
import { isAtDraw, shownFrame } from '../debugger/application/hold.js';
import { applicationOf } from '../debugger/debuggee.js';
import { DebugError } from '../debugger/errors.js';
import type { Halt } from '../debugger/stop.js';
import type { Conductor } from './conductor.js';
import type { Coordinates } from './coordinates.js';
import {
  CLOCK_REQUEST,
  DRAWS_REQUEST,
  GO_TO_DRAW_REQUEST,
  HISTORY_REQUEST,
  RUN_TO_REQUEST,
  type DrawsAnswer,
} from './editor-protocol.js';
import type { Handlers } from './run-requests.js';
import { mapStages } from '../debugger/draw.js';

type Pair = [number, number];

function isIndex(value: unknown): boolean {
  return Number.isInteger(value) && (value as number) >= 0;
}

function expectPair(name: string, value: unknown): void {
  if (!Array.isArray(value) || value.length !== 2 || !value.every(isIndex))
    throw new DebugError(`"${name}" takes two whole numbers from 0.`);
}

/** The way to any other frame would have no end. */
function expectWithinReach({ running, hold }: ApplicationSession, frame: number): void {
  const { captured } = hold.event;
  const isKept = captured && !captured.refusal && frame >= captured.first && frame <= captured.last;
  if (running.isTrace || isKept || frame === shownFrame(hold)) return;
  throw new DebugError(
    `Frame ${frame} cannot be drawn again: a capture lasts only until the application goes on. Capture another.`,
  );
}

/** The requests that only an application has. One that moves it is answered when it has stopped again. */
export function applicationRequests(conductor: () => Promise<Conductor>, coordinates: Coordinates): Handlers {
  const application = async (): Promise<ApplicationSession> => applicationOf((await conductor()).debuggee);
  const perform = async (move: (application: ApplicationSession) => Promise<Halt | undefined>): Promise<void> => {
    const session = await application();
    return (await conductor()).perform(() => move(session));
  };
  const texts = async (): Promise<{ path: string; text: string }[]> =>
    (await conductor()).debuggee.application?.running.texts.all.map(({ file }) => file) ?? [];

  return {
    loadedSources: async () => ({ sources: (await texts()).map(({ path }) => coordinates.source(path)) }),
    async source({ source, sourceReference }: Dap.SourceArguments): Promise<Dap.SourceResponse['body']> {
      const path = coordinates.pathOf({ sourceReference, ...source });
      const file = (await texts()).find((one) => one.path === path);
      if (!file) throw new DebugError('The application has no such shader.');
      return { content: file.text, mimeType: 'text/x-glsl' };
    },

    async [DRAWS_REQUEST](): Promise<DrawsAnswer> {
      const { running, hold } = await application();
      const listing = await listDraws(running, hold);
      const draws = listing.draws.map(({ shaders, ...draw }) => ({
        ...draw,
        shaders: shaders && mapStages(shaders, (path) => coordinates.source(path)),
      }));
      return { ...listing, draws, current: isAtDraw(hold) ? hold.event.draw : undefined };
    },
    [RUN_TO_REQUEST]: ({ goal }: { goal: string }) => perform((session) => session.runTo(String(goal))),
    [GO_TO_DRAW_REQUEST]({
      draw,
      pixel,
      primitive = 0,
      frame,
    }: {
      draw: number;
      pixel?: Pair;
      primitive?: number;
      frame?: number;
    }) {
      if (![draw, primitive, frame ?? 0].every(isIndex))
        throw new DebugError('"frame", "draw" and "primitive" take whole numbers from 0.');
      if (pixel) expectPair('pixel', pixel);
      return perform((session) => {
        if (frame !== undefined) expectWithinReach(session, frame);
        return session.goToDraw(draw, pixel && { stage: 'fragment', pixel, primitive }, frame);
      });
    },
    async [HISTORY_REQUEST]({ pixel }: { pixel: Pair }) {
      expectPair('pixel', pixel);
      await perform((session) => session.followPixel(pixel));
      const { history } = await application();
      if (!history) throw new DebugError('The application did not draw the frame again.');
      return historyAsJson(history);
    },
    async [CLOCK_REQUEST]({ rate, step }: { rate?: number; step?: boolean }) {
      if (rate !== undefined) (await application()).setClockRate(rate);
      if (step) await perform((session) => session.stepClock());
      (await conductor()).panel.changed();
      return { rate: (await application()).clockRate };
    },
  };
}
