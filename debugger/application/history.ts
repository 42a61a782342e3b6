import type { Fate, HistoryEvent } from '../../host-agent/application-protocol.js';
import type { Colors } from '../../host-agent/protocol.js';
import type { Hold } from './hold.js';

export interface PixelHistory {
  readonly pixel: readonly [number, number];
  /** The frame that was followed, and the one in which the pixel was chosen. */
  readonly frame: number;
  readonly chosenIn: number;
  readonly events: readonly (HistoryEvent & { readonly programName?: string })[];
}

export const FATE_TEXTS: Record<Fate, string> = {
  passed: 'drawn',
  discard: 'discarded by the shader',
  depth: 'failed the depth test',
  stencil: 'failed the stencil test',
  scissor: 'outside the scissor box',
  culling: 'culled',
  unknown: 'not known',
};

export async function readHistory(
  { host, place, event }: Hold,
  pixel: PixelHistory['pixel'],
  chosenIn: number,
): Promise<PixelHistory> {
  const { events } = await host.ask('history', {});
  const named = events.map((one) => ({
    ...one,
    programName: one.program === undefined ? undefined : place.programs.get(one.program)?.name,
  }));
  return { pixel, frame: event.frame, chosenIn, events: named };
}

/** The same, with colours as plain arrays. */
export function historyAsJson(history: PixelHistory): object {
  const plain = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? Array.from(value as Colors) : value;
  return JSON.parse(JSON.stringify(history, plain)) as object;
}
