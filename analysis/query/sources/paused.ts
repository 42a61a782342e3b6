/** An application or a trace that the user has stopped. */
import type { ApplicationSession } from '../../../debugger/application/application-session.js';
import { targetAt } from '../../../debugger/application/held-source.js';
import { isAtDraw, shownFrame } from '../../../debugger/application/hold.js';
import type { FrameSurvey } from '../../../debugger/application/objectives.js';
import { DebugError, HostError } from '../../../debugger/errors.js';
import { Trace } from '../../../debugger/traces/trace.js';
import { framesFrom, type Source } from './source.js';
import { ApplicationSurvey, openDrawAt, whyNoGlobals } from './survey.js';

/** Just the draw at which it is held. It stays there. */
export function heldDrawSource(application: ApplicationSession): Source {
  const { hold, session, running } = application;
  const { host, event, place } = hold;
  if (!isAtDraw(hold)) throw new DebugError('The application is not stopped at a draw. Query the frame instead.');
  return {
    ...{
      key: [session?.target ?? event, running.texts.workspace.revision],
      frames: [event.frame],
      firstShown: 0,
      canRepeat: true,
      isOneDraw: true,
    },
    whyNoGlobals: whyNoGlobals(running, event.captured !== undefined),
    async play([onlooker]) {
      if (!onlooker) return;
      const target = session?.target ?? (await targetAt(hold, running.config, () => undefined));
      const log = await host.ask('readings', { draw: target.draw.id, questions: onlooker.questions });
      const frames = await running.callSites.frames(event.stack, place.realm.url);
      onlooker.calls(event.frame, { ...log, calls: [{ ...log.calls[0], ...event.call, draw: event.draw, frames }] });
      await onlooker.draw(() => Promise.resolve(openDrawAt(hold, target, false)));
      onlooker.end();
    },
  };
}

/**
 * Whole frames, from the one that is shown. A trace and a capture draw them again. Any other application draws its next
 * frame with the clock frozen, which stands for the shown one, and then goes on as its clock says.
 */
export function wholeFramesSource(application: ApplicationSession, count: number, signal?: AbortSignal): Source {
  const { running, hold: start } = application;
  const { config, isTrace, texts } = running;
  const { captured } = start.event;
  const shown = shownFrame(start);
  const isCaptured = captured !== undefined && !captured.refusal;
  const canRepeat = isTrace || isCaptured;
  const end = isCaptured
    ? captured.last
    : isTrace
      ? new Trace(config.resolvePath(config.program)).frameCount - 1
      : Infinity;
  let frames = framesFrom(shown, Math.min(end, shown + count - 1));
  return {
    ...{ firstShown: 0, canRepeat },
    whyNoGlobals: whyNoGlobals(running, isCaptured),
    get key() {
      const place = isCaptured ? [start.place, captured.first, captured.last] : isTrace ? [] : [application.hold.event];
      return [running, texts.workspace.revision, ...place];
    },
    get frames() {
      return frames;
    },
    async play(onlookers) {
      const seen = [...frames];
      const pause = (): void => void (application.isRunning && application.pause());
      signal?.addEventListener('abort', pause);
      try {
        for (const [index, onlooker] of onlookers.entries()) {
          if (!onlooker && canRepeat) continue;
          signal?.throwIfAborted();
          const survey = patient(onlooker && new ApplicationSurvey(running, onlooker));
          await application.survey(survey, canRepeat || index === 0 ? frames[index] : 'next');
          seen[index] = survey.frameSeen();
        }
      } finally {
        signal?.removeEventListener('abort', pause);
      }
      frames = seen;
    },
  };
}

/** A failure of the query must not end the user's run, so it waits for the end of the frame. */
function patient(survey: FrameSurvey | undefined): FrameSurvey & { frameSeen(): number } {
  let failure: { error: unknown } | undefined;
  let ended: number | undefined;
  return {
    plan: (frame) => (failure ? {} : (survey?.plan(frame) ?? {})),
    async see(hold) {
      if (hold.event.at === 'frameEnd') ended = hold.event.frame;
      if (failure) return;
      await survey?.see(hold).catch((error: unknown) => {
        failure = { error };
        if (error instanceof HostError) throw error;
      });
    },
    frameSeen() {
      if (failure) throw failure.error;
      if (ended === undefined) throw new DebugError('The application was stopped before it had drawn the frame.');
      return ended;
    },
  };
}
