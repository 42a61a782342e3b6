import type { HoldEvent } from '../../host-agent/application-protocol.js';
import type { Host } from '../hosts/host.js';
import type { Realm } from '../hosts/runtime.js';
import type { Program } from './program.js';

/** What is known of one realm. Each counts its own frames and draws. */
export interface Place {
  readonly realm: Realm;
  /** From 0, in the order in which the realms of this run of the application made their first contexts. */
  readonly number: number;
  readonly programs: Map<number, Program>;
  /** Each context's number among those of the application that have drawn, by the agent's id for it. */
  readonly contexts: Map<number, number>;
  /** The last that it was given, as JSON. */
  plan?: string;
  isGone: boolean;
}

/** The application, while its agent keeps it from going on. */
export interface Hold {
  readonly place: Place;
  event: HoldEvent;
  readonly host: Host;
  /** Set at a draw. */
  readonly program: Program | undefined;
}

export function isAtDraw({ event }: Hold): boolean {
  return event.at === 'call' && event.call!.isDraw;
}

export function contextNumber({ place, event }: Hold): number | undefined {
  return event.context === undefined ? undefined : place.contexts.get(event.context);
}

/** The frame that it is in, or between frames the last. */
export function shownFrame({ event }: Hold): number {
  return event.at === 'knock' && event.draw === 0 ? Math.max(0, event.frame - 1) : event.frame;
}

export function describeHold(hold: Hold): string {
  const { at, frame, draw } = hold.event;
  if (isAtDraw(hold)) return `frame ${frame}, draw ${draw}`;
  if (at === 'frameEnd') return `end of frame ${frame}`;
  if (at === 'knock' && draw === 0) return frame === 0 ? 'before frame 0' : `after frame ${frame - 1}`;
  return `frame ${frame}`;
}
