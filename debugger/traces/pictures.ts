/** The pictures that a trace's frames end with. */
import { IDLE_PLAN, type Plan, type Snapshot } from '../../host-agent/application-protocol.js';
import type { Application } from '../application/application.js';
import type { Hold } from '../application/hold.js';
import { DebugError } from '../errors.js';

/** Lets the application go on under one plan, until it is held where `isThere` says. */
export function runUntil(
  application: Application,
  plan: Partial<Plan>,
  isThere: (hold: Hold) => boolean | Promise<boolean>,
): Promise<Hold> {
  return application.run<Hold>({
    plan: () => ({ ...IDLE_PLAN, ...plan }),
    arrive: async (hold) => ((await isThere(hold)) ? hold : undefined),
    mindsSilence: () => false,
    silent: () => Promise.resolve(undefined),
    ended: () => Promise.reject(new DebugError('The replay has ended too early.')),
  });
}

export function endsFrame({ event }: Hold, frame: number): boolean {
  return event.at === 'frameEnd' && event.frame === frame;
}

/** The frame must be yet to come. */
export async function pictureOfFrame(application: Application, frame: number): Promise<Snapshot> {
  const { host } = await runUntil(application, { frameEnd: frame }, (hold) => endsFrame(hold, frame));
  return host.ask('picture', {});
}

export async function pngOf(
  { size: [width, height], pixels }: Pick<Snapshot, 'size' | 'pixels'>,
  hasAlpha = true,
): Promise<Buffer> {
  const { default: pngjs } = await import('pngjs');
  const data = Buffer.from(hasAlpha ? pixels : pixels.map((byte, at) => (at % 4 === 3 ? 255 : byte)));
  return pngjs.PNG.sync.write(Object.assign(new pngjs.PNG({ width, height }), { data }), {
    colorType: hasAlpha ? 6 : 2,
    filterType: 1,
    deflateStrategy: 0,
    deflateLevel: 6,
  });
}

export interface Difference {
  /** Of pixels that differ by more than the tolerance. */
  readonly differing: number;
  readonly pixels: number;
  /** In any channel, from 0 to 255. */
  readonly most: number;
  /** The first of the pixels that differ by that much, from the bottom left. */
  readonly at?: readonly [number, number];
}

export function differenceOf(a: Snapshot, b: Snapshot, tolerance: number): Difference {
  const [width, height] = a.size;
  if (a.size.join() !== b.size.join()) return { differing: width * height, pixels: width * height, most: 255 };
  let [differing, most, worst] = [0, 0, 0];
  for (let pixel = 0; pixel < width * height; pixel++) {
    let distance = 0;
    for (let at = pixel * 4; at < pixel * 4 + 4; at++)
      distance = Math.max(distance, Math.abs(a.pixels[at] - b.pixels[at]));
    if (distance > tolerance) differing++;
    if (distance > most) [most, worst] = [distance, pixel];
  }
  return {
    differing,
    pixels: width * height,
    most,
    at: most > 0 ? [worst % width, height - 1 - Math.floor(worst / width)] : undefined,
  };
}
