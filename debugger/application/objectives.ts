/** The places to which the user can send an application. */
import type { Plan } from '../../host-agent/application-protocol.js';
import type { CallStop, Halt } from '../stop.js';
import { DebugError } from '../errors.js';
import type { LaunchConfig } from '../launch-config.js';
import { waitedFor, type Application, type Silence } from './application.js';
import { FrameWatch } from './frame-watch.js';
import { isAtDraw, shownFrame, type Hold, type Place } from './hold.js';
import { glFunctionNamed } from './breakpoints.js';

export interface Objective {
  /** Whether breakpoints stop it on the way. */
  readonly heedsBreakpoints: boolean;
  /** Set where it has frames drawn for its own ends, which no follower sees. */
  readonly ownsFrames?: boolean;
  /** Whether the clock stands still on the way, whatever the user has set. */
  readonly freezes?: boolean;
  begin?(): Promise<unknown>;
  plan?(place: Place): Partial<Plan>;
  arrive?(hold: Hold): Promise<Halt | undefined> | Halt | undefined;
  silent?(silence: Silence): Promise<Halt | undefined> | Halt | undefined;
  /** True if it has started the application again, so that the run goes on. */
  ended?(): Promise<boolean> | boolean;
}

export function callStop(reason: CallStop['reason'], description?: string): CallStop {
  return { reason, description, breakpoints: [] };
}

export const RUN_FREE: Objective = { heedsBreakpoints: true };

/** Once its realm has gone, there is no next call, and the application just runs. */
export function stepping(step: NonNullable<Plan['step']>, from: Place): Objective {
  return {
    heedsBreakpoints: true,
    plan: (place) => (place === from ? { step } : {}),
    arrive: ({ place, event }) => (place === from && event.endsStep ? callStop('step') : undefined),
  };
}

export function callOf(name: string): Objective {
  return {
    heedsBreakpoints: true,
    plan: () => ({ calls: [name] }),
    arrive: ({ event }) =>
      event.at === 'call' && (glFunctionNamed(event.call!.name) ?? event.call!.name) === name
        ? callStop('step')
        : undefined,
  };
}

/** An application that only waits is idle after the first of these many seconds, and one that animates after the second. */
function isIdle({ seconds, hold }: Silence, [waiting, animating]: readonly [number, number]): boolean {
  return seconds >= (hold?.event.isAnimating ? animating : waiting);
}

/** The end of a frame, where all its draws and its picture can be seen. One that draws nothing stops where it is. */
export function frameEnd(reason: 'pause' | 'step'): Objective {
  return {
    heedsBreakpoints: reason === 'step',
    plan: () => ({ frameEnd: 0 }),
    arrive: ({ event }) => (event.at === 'frameEnd' ? callStop(reason) : undefined),
    silent: (silence) => (silence.hold && isIdle(silence, [0.5, 3]) ? callStop(reason) : undefined),
  };
}

/** Each is tried at a draw, and gives a stop there or nothing. */
export interface DrawActions {
  enter(hold: Hold): Promise<Halt>;
  tryBreakpoints(hold: Hold): Promise<Halt | undefined>;
}

export function firstDraw(config: LaunchConfig, actions: DrawActions): Objective {
  const watch = new FrameWatch(config);
  return {
    heedsBreakpoints: true,
    plan: () => ({ step: 'draw' }),
    arrive: (hold) => (isAtDraw(hold) && watch.isInContext(hold) ? actions.enter(hold) : undefined),
  };
}

/** The frame, and perhaps the draw, of the launch fields. */
export function launchPlace(
  config: LaunchConfig,
  entersAtOnce: boolean,
  actions: DrawActions,
  warn: (text: string) => void,
): Objective {
  const watch = new FrameWatch(config);
  let hasWarned = false;
  return {
    heedsBreakpoints: false,
    plan: (place) => watch.plan(place),
    arrive(hold) {
      if (watch.sees(hold)) return entersAtOnce ? actions.enter(hold) : actions.tryBreakpoints(hold);
      const isMissed = !entersAtOnce && hold.event.at === 'frameEnd' && watch.finished.has(hold.place);
      if (isMissed) warn(`No breakpoint is hit in frame ${watch.frame}, so this is its end.`);
      return isMissed ? callStop('step') : undefined;
    },
    silent(silence) {
      if (!watch.isOver(silence) || hasWarned) return undefined;
      if (watch.finished.size > 0) throw new DebugError(watch.whyNot(false));
      // It may draw on demand.
      hasWarned = true;
      if (silence.hold) warn(`${watch.whyNot(false)} Shadertap goes on waiting.`);
      return undefined;
    },
    ended() {
      throw new DebugError(watch.whyNot(true));
    },
  };
}

export interface Visit {
  /** Default: the one that is shown. Only a trace and a capture can go to another. */
  readonly frame?: number;
  /** Without one, the end of the frame. */
  readonly draw?: number;
  readonly history?: Omit<NonNullable<Plan['history']>, 'frame'>;
  readonly survey?: FrameSurvey;
  arrive(hold: Hold): Promise<Halt>;
}

/** Looks on while the frame is drawn. */
export interface FrameSurvey {
  plan(frame: number): Partial<Plan>;
  /** It is given each of the frame's holds, up to its end. */
  see(hold: Hold): Promise<void>;
}

/** Looks on at all the frames through which the user runs or steps. It never stops the run. */
export interface Follower {
  resume(from: Hold | undefined): Promise<void>;
  plan(place: Place): Partial<Plan>;
  see(hold: Hold): Promise<void>;
  /** The user is waiting for a pause. */
  hurry(): void;
}

/** The next frame as the clock has it, from the end of the one before. */
export function surveyNext({ place: own, event }: Hold, survey: FrameSurvey): Objective {
  return {
    ...frameEnd('step'),
    heedsBreakpoints: false,
    ownsFrames: true,
    plan: (place) => (place === own ? { ...survey.plan(event.frame + 1), frameEnd: 0 } : {}),
    async arrive(hold) {
      if (hold.place !== own) return undefined;
      await survey.see(hold);
      return hold.event.at === 'frameEnd' ? callStop('step') : undefined;
    },
  };
}

/** Keeps the next frames, and stops at their end. */
export function capturing(capture: NonNullable<Plan['capture']>, inform: (text: string) => void): Objective {
  let hasTold = false;
  return {
    heedsBreakpoints: false,
    ownsFrames: true,
    plan: () => ({ capture }),
    arrive: ({ event }) =>
      event.at === 'frameEnd' && event.captured?.last === event.frame ? callStop('step') : undefined,
    silent({ seconds }) {
      if (seconds >= 1 && !hasTold) inform('Waiting for the application to draw. Make it draw, or pause.');
      hasTold ||= seconds >= 1;
      return undefined;
    },
  };
}

/** Captured frames are drawn again in place, from their start. A replay that is under way is finished first. */
function inCapture(from: Hold, { frame, draw, history, survey, arrive }: Visit & { frame: number }): Objective {
  const { last } = from.event.captured!;
  const isAtEnd = ({ event }: Hold): boolean => event.at === 'frameEnd' && event.frame === last;
  let isReplaying = isAtEnd(from);
  const visit = {
    replay: 'plain',
    frameEnd: frame,
    at: draw === undefined ? undefined : { frame, draw },
    history: history && { ...history, frame },
  } as const;
  return {
    heedsBreakpoints: false,
    ownsFrames: true,
    plan: (place) =>
      place !== from.place ? {} : isReplaying ? { ...visit, ...survey?.plan(frame) } : { frameEnd: last },
    async arrive(hold) {
      if (hold.place !== from.place) return undefined;
      if (!isReplaying) return void (isReplaying = isAtEnd(hold));
      if (hold.event.frame !== frame) return undefined;
      await survey?.see(hold);
      if (hold.event.at === 'frameEnd') return draw === undefined ? arrive(hold) : callStop('step');
      return isAtDraw(hold) && hold.event.draw === draw ? arrive(hold) : undefined;
    },
  };
}

/** A loop with a cap on its frame rate draws nothing while the clock stands, so that is moved on by these in turn. */
const NUDGES_MS = [17, 17, 33, 67, 133, 267, 533];

/**
 * A draw cannot be taken back. So to come to one that has run, the clock is frozen and the next frame is taken for
 * the same. An application that draws no next frame is started again, unless that would undo what the user did in it.
 */
export function revisit(from: Hold, visit: Visit, application: Application, inform: (text: string) => void): Objective {
  const { draw, history, frame: shown = shownFrame(from) } = visit;
  const { at, frame: now, draw: next, captured } = from.event;
  const isAhead = draw !== undefined && at !== 'frameEnd' && shown === now && draw >= next + Number(isAtDraw(from));
  if (captured && !captured.refusal && !isAhead && shown >= captured.first && shown <= captured.last)
    return inCapture(from, { ...visit, frame: shown });
  const isLater = application.isTrace && shown > now;
  let frame = isAhead || isLater ? shown : shown + 1;
  let state: 'waiting' | 'rerun' | 'told' = 'waiting';
  const nudges: number[] = [];
  const isOwn = (place: Place): boolean =>
    state === 'rerun' ? place.number === from.place.number : place === from.place;
  const rerun = async (): Promise<boolean> => {
    if (!application.isTrace)
      inform(`The application does not draw again by itself, so it is started again and run to frame ${shown}.`);
    [state, frame] = ['rerun', shown];
    await application.rerun();
    return true;
  };
  return {
    heedsBreakpoints: false,
    ownsFrames: true,
    begin: async () => application.isTrace && !isAhead && !isLater && rerun(),
    get freezes() {
      return state !== 'rerun';
    },
    plan: (place) =>
      isOwn(place)
        ? {
            at: draw === undefined ? undefined : { frame, draw },
            history: history && { ...history, frame },
            frameEnd: 0,
            ...visit.survey?.plan(frame),
          }
        : {},
    async arrive(hold) {
      const { event } = hold;
      if (!isOwn(hold.place) || event.frame !== frame) return undefined;
      await visit.survey?.see(hold);
      if (draw === undefined ? event.at === 'frameEnd' : isAtDraw(hold) && event.draw === draw) {
        const later = state === 'rerun' ? 0 : nudges.reduce((sum, nudge) => sum + nudge, 0);
        if (later > 0) inform(`The application draws only when its clock moves, so this frame is ${later} ms later.`);
        return visit.arrive(hold);
      }
      if (event.at !== 'frameEnd') return undefined;
      inform(`Frame ${frame} has only ${event.draw} draws, so this is its end.`);
      return callStop('step');
    },
    async silent(silence) {
      const { timeout } = application.config;
      const isWaitedFor = silence.hold ? isOwn(silence.hold.place) : true;
      const nudge = NUDGES_MS.at(nudges.length);
      if (nudge && state === 'waiting' && isWaitedFor && silence.hold?.event.isAnimating && silence.seconds >= 0.5) {
        nudges.push((application.advance = nudge));
        return undefined;
      }
      if (state === 'told' || !isWaitedFor || !isIdle(silence, state === 'rerun' ? [timeout, timeout] : [1, timeout]))
        return undefined;
      if (state === 'rerun' && !silence.hold)
        throw new DebugError(
          `The application was started again, but made no WebGL context. ${waitedFor(application.config)}`,
        );
      if (state === 'rerun') return callStop('pause', `It was started again, but did not come to frame ${frame}`);
      if (application.canRerun && !from.event.hasBeenUsed) await rerun();
      else inform('Waiting for the application to draw its next frame. Make it draw, or pause.');
      if (state === 'waiting') state = 'told';
      return undefined;
    },
    ended: () => application.canRerun && state !== 'rerun' && rerun(),
  };
}
