/** An application or a trace that has just been started, and is read once, as it draws its frames. */
import { LOST_CONTEXT, type Application } from '../../../debugger/application/application.js';
import { FrameWatch } from '../../../debugger/application/frame-watch.js';
import type { Place } from '../../../debugger/application/hold.js';
import { DebugError } from '../../../debugger/errors.js';
import { IDLE_PLAN } from '../../../host-agent/application-protocol.js';
import type { Source } from './source.js';
import { ApplicationSurvey, whyNoGlobals } from './survey.js';

export function freshRunSource(
  application: Application,
  frames: readonly number[],
  firstShown: number,
  signal?: AbortSignal,
): Source {
  const { config, isTrace } = application;
  const last = frames.at(-1)!;
  return {
    ...{ key: [application], frames, firstShown, canRepeat: false },
    whyNoGlobals: whyNoGlobals(application, false),
    async play(onlookers) {
      const watch = new FrameWatch(config, last);
      const surveys = onlookers.map(
        (onlooker) => onlooker && new ApplicationSurvey(application, onlooker, config.draw),
      );
      /** The frame that each realm is drawing. */
      const current = new Map<Place, number>();
      // A trace has one realm, whose first frames may have no draw.
      const isFollowed = ({ contexts }: Place): boolean =>
        isTrace || [...contexts.values()].includes(config.context ?? 0);
      const fail = (hasEnded: boolean): never => {
        throw new DebugError(watch.whyNot(hasEnded));
      };
      await application.run<true>({
        plan(place) {
          const frame = current.get(place) ?? 0;
          return { ...IDLE_PLAN, ...surveys[frame - frames[0]]?.plan(frame), frameEnd: 0 };
        },
        async arrive(hold) {
          const { place, event } = hold;
          signal?.throwIfAborted();
          if (event.at === 'lost') throw new DebugError(LOST_CONTEXT);
          watch.sees(hold);
          const isEnd = event.at === 'frameEnd';
          current.set(place, event.frame + Number(isEnd));
          if (!isFollowed(place)) return undefined;
          if (isEnd && event.frame === last && (config.draw ?? -1) >= event.draw) fail(false);
          await surveys[event.frame - frames[0]]?.see(hold);
          return (isEnd && event.frame >= last) || undefined;
        },
        mindsSilence: () => true,
        silent(silence) {
          signal?.throwIfAborted();
          return Promise.resolve(silence.seconds >= config.timeout ? fail(false) : undefined);
        },
        ended: () => fail(true),
      });
    },
  };
}
