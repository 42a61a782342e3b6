import type { Stack } from '../../application/frames.js';
import { ProgramRecords } from '../../intercept/program-records.js';
import { TrackedContext } from '../../intercept/tracked-context.js';
import { NativePlayback, type NativeStage } from '../../player/native-playback.js';
import type { Playback } from '../../player/player.js';
import { isWebGl, type ContextFacts } from '../../trace/calls.js';
import { C, type NativeObject } from '../driver.js';
import { Egl, type OffscreenWindow } from '../egl.js';
import { NativeContext } from '../native-context.js';
import { NativeInterceptor } from './native-interceptor.js';

interface Group {
  readonly window?: OffscreenWindow;
  readonly objects: Map<string, NativeObject>;
  readonly programs: ProgramRecords;
  readonly shared: Map<string, number>;
}

/** The agent for a trace on the system's own driver. */
export class NativePlayer extends NativeInterceptor {
  protected readonly clock = { stop: () => (): void => undefined, frameEnded: (): void => undefined };
  private readonly groups = new Map<Playback | undefined, Group>();
  private egl: Egl | undefined;

  open(facts: ContextFacts, sharesWith: Playback | undefined): Playback {
    const group: Group = this.groups.get(sharesWith) ?? {
      objects: new Map(),
      programs: new ProgramRecords(),
      shared: new Map(),
    };
    const window = (this.egl ??= new Egl()).openWindow(facts, group.window);
    const driver = new NativeContext(window.calls, group.objects);
    const context = new TrackedContext(driver.gl, 2, () => undefined, group.programs);
    // WebGL 2 has this always on.
    if (isWebGl(facts) && facts.version >= 3) driver.call('glEnable', C.PRIMITIVE_RESTART_FIXED_INDEX);
    const playback = this.playbackIn(context, undefined, { shared: group.shared, resize: window.resize });
    this.groups.set(playback, { ...group, window });
    this.meet(context);
    return playback;
  }

  protected playbackIn(context: TrackedContext, _: unknown, trace?: NativeStage['trace']): Playback {
    return new NativePlayback(context, { submit: (called, args) => this.submit(context, called, args), trace });
  }

  protected takeStack(): Stack {
    return {};
  }

  /** It sees every call anyway. */
  protected watch(): void {}
}
