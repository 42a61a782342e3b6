/** A shader file has one call in each frame, which is its draw. */
import { FRAME_RATE } from '../../../debugger/scene/conventional-uniforms.js';
import type { Target } from '../../../debugger/target.js';
import type { Source } from './source.js';

/**
 * Other frames than the target's own are 1/60 s apart. The host is left holding the last that was drawn.
 * @param frames In ascending order.
 */
export function shaderFileSource(target: Target, frames: readonly number[], firstShown = 0): Source {
  const { config } = target;
  let held = target;
  return {
    ...{ key: [target], frames, firstShown, canRepeat: true },
    whyNoGlobals: 'a shader file has no application',
    async play(onlookers) {
      for (const [index, frame] of frames.entries()) {
        const onlooker = onlookers[index];
        if (!onlooker) continue;
        if (held.config.frame !== frame)
          held = await target.withInputs({ frame, time: config.time + (frame - config.frame) / FRAME_RATE });
        const { host, id } = held.draw;
        const log = await host.ask('readings', { draw: id, questions: { ...onlooker.questions, globals: [] } });
        onlooker.calls(frame, { ...log, calls: log.calls.map((call) => ({ ...call, draw: 0, time: 0 })) });
        await onlooker.draw(() => Promise.resolve({ target: held, mainPath: () => undefined, willRun: false }));
        onlooker.end();
      }
    },
  };
}
