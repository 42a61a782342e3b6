import { readImage } from '../debugger/application/images.js';
import { applicationOf } from '../debugger/debuggee.js';
import type { Handlers, PanelHost } from './methods.js';
import type { ApplicationMethods } from './protocol.js';

export function applicationMethods({ debuggee, move }: PanelHost): Handlers<ApplicationMethods> {
  const application = (): ReturnType<typeof applicationOf> => applicationOf(debuggee);
  return {
    images: async () => (await application().hold.host.ask('images', {})).images,
    storedImage: async (choice) => readImage(application().hold, choice),
    followPixel: ({ x, y }) => move(() => application().followPixel([x, y])),
    goToDraw: ({ draw, invocation }) => move(() => application().goToDraw(draw, invocation)),
    setClockRate: ({ rate }) =>
      move(() => {
        application().setClockRate(rate);
        return Promise.resolve(application().session?.stop ?? application().halt);
      }),
    stepClock: () => move(() => application().stepClock()),
  };
}
