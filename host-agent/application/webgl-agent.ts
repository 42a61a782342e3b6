import type { Sink } from '../capture/tap.js';
import { WebGlTap } from '../capture/webgl-tap.js';
import { Interceptor, type Call } from '../intercept/interceptor.js';
import type { TrackedContext } from '../intercept/tracked-context.js';
import type { Playback } from '../player/player.js';
import { WebGlPlayback } from '../player/webgl-playback.js';
import { ApplicationAgent, type Surroundings } from './application-agent.js';
import { Clock } from './clock.js';
import type { Stack } from './frames.js';

/** A stack costs more than most calls. So a recording takes them in whole frames, for this long and then this share of its time. */
const [FIRST_SITES_MS, SITES_SHARE] = [500, 0.02];
/** The agent's own come first. */
const SITE_FRAMES = 16;

const realNow = performance.now.bind(performance);

/** The agent that lives in the application's own JavaScript. */
export class WebGlAgent extends ApplicationAgent<WebGlTap> {
  readonly clock = new Clock();
  readonly interceptor = new Interceptor(this);
  private sites = { since: 0, spent: 0, frame: -1, areTaken: true };

  constructor(
    private readonly host: string,
    surroundings: Surroundings,
  ) {
    super(surroundings);
    this.clock.install();
  }

  override observe(call: Call): unknown {
    const { tap } = this.capturer;
    if (tap) {
      const { run } = call;
      const site = this.played ? this.played.site : this.site();
      // A hold may begin or end a capture.
      call.run = () => (this.capturer.tap === tap ? tap.run(call, run, site, this.played?.isImplied) : run());
    }
    return super.observe(call);
  }

  /** The application has taken the canvas's picture, which leaves it blank. */
  emptied(context: TrackedContext): void {
    this.capturer.tap?.emptied.add(context);
  }

  protected takeStack(frames = 40): Stack {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = frames;
    const error = new Error();
    Error.stackTraceLimit = limit;
    return error;
  }

  protected watch(seesAllCalls: boolean): void {
    this.interceptor.watchAll(seesAllCalls || this.capturer.tap !== undefined);
  }

  protected makeTap(sink: Sink): WebGlTap {
    const isShown = ({ gl }: TrackedContext): boolean =>
      (gl.canvas as Partial<Node> | undefined)?.isConnected !== false;
    this.sites = { since: realNow(), spent: 0, frame: -1, areTaken: true };
    return new WebGlTap(
      sink,
      this.host,
      (context) =>
        (this.surroundings.hasPresented?.() ?? false) &&
        isShown(context) &&
        !context.gl.getContextAttributes()?.preserveDrawingBuffer,
    );
  }

  protected playbackIn(context: TrackedContext, { objects }: WebGlTap): Playback {
    return new WebGlPlayback(context, objects.get(context.id) ?? objects.set(context.id, new Map()).get(context.id));
  }

  private site(): string | undefined {
    const { sites, frames, plan } = this;
    if (sites.frame !== frames.number) {
      sites.frame = frames.number;
      sites.areTaken =
        !plan.record || plan.record.isSync || sites.spent < FIRST_SITES_MS + SITES_SHARE * (realNow() - sites.since);
    }
    if (!sites.areTaken) return undefined;
    const start = realNow();
    const { stack } = this.takeStack(SITE_FRAMES);
    sites.spent += realNow() - start;
    return typeof stack === 'string' ? stack : undefined;
  }
}
