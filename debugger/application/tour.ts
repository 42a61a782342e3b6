/** Takes a command through an application's draws, with no one there to pause it. */
import { IDLE_PLAN } from '../../host-agent/application-protocol.js';
import { DebugError } from '../errors.js';
import { LOST_CONTEXT, type Application } from './application.js';
import { FrameWatch } from './frame-watch.js';
import { isAtDraw, type Hold } from './hold.js';
import type { Program } from './program.js';

export interface Tour {
  /** Default: all. */
  wants?(program: Program): boolean;
  /** True ends the tour. */
  draw?(hold: Hold): Promise<boolean>;
  /** True takes in that realm's next frame too. */
  frameEnd?(hold: Hold): Promise<boolean> | boolean;
}

/** Visits the draw that the launch fields name, or else those of their frame. Throws if there is none. */
export async function tour(application: Application, { wants, draw, frameEnd }: Tour): Promise<void> {
  const { config } = application;
  const watch = new FrameWatch(config);
  /** The frame that each realm is to draw next, once it has gone past the first. */
  const later = new Map<Hold['place'], number>();
  let hasSeenDraw = false;
  const finish = (hasEnded: boolean): true => {
    if (hasSeenDraw || (watch.finished.size > 0 && config.draw === undefined)) return true;
    throw new DebugError(watch.whyNot(hasEnded));
  };
  await application.run<true>({
    plan(place) {
      const frame = later.get(place);
      const { at, frameEnd: end } = frame === undefined ? watch.plan(place) : { at: { frame }, frameEnd: 0 };
      if (!at || !draw || config.draw !== undefined || !wants) return { ...IDLE_PLAN, at: draw && at, frameEnd: end };
      const programs = [...place.programs.values()].filter(wants).map(({ id }) => id);
      return { ...IDLE_PLAN, programs, frameEnd: end };
    },
    async arrive(hold) {
      const { place, event, program } = hold;
      if (event.at === 'lost') throw new DebugError(LOST_CONTEXT);
      const isLater = later.get(place) === event.frame;
      if (watch.sees(hold) || (isLater && isAtDraw(hold) && watch.isInContext(hold))) {
        hasSeenDraw = true;
        const isWanted = draw && (config.draw !== undefined || !wants || (program && wants(program)));
        if (isWanted && ((await draw(hold)) || config.draw !== undefined)) return true;
      }
      if (event.at !== 'frameEnd' || !(isLater || (event.frame === watch.frame && watch.finished.has(place))))
        return undefined;
      if ((await frameEnd?.(hold)) && (config.draw === undefined || !draw)) later.set(place, event.frame + 1);
      else later.delete(place);
      // No other realm can follow.
      return application.isTrace && later.size === 0 ? finish(false) : undefined;
    },
    mindsSilence: () => true,
    silent(silence) {
      const isBusy = later.size > 0 && silence.hold?.event.isAnimating && silence.seconds < config.timeout;
      return Promise.resolve(watch.isOver(silence) && !isBusy ? finish(false) : undefined);
    },
    ended: () => Promise.resolve(finish(true)),
  });
}
