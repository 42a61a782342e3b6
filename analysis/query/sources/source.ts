/** Where a query's frames come from. The planner sees a shader file, an application and a trace alike. */
import type { ScriptFrame } from '../../../debugger/application/call-sites.js';
import type { Host } from '../../../debugger/hosts/host.js';
import type { CallLog, CallQuestions, Deciders, LoggedCall } from '../../../host-agent/protocol.js';
import type { OpenDraw } from '../tables/reader.js';

export interface Call extends LoggedCall {
  /** Innermost first. */
  readonly frames?: readonly ScriptFrame[];
  /** Set for a draw that the launch fields leave out. */
  readonly isLeftOut?: boolean;
}

export type Calls = Omit<CallLog, 'calls'> & { readonly calls: readonly Call[] };

/** What an onlooker wants once it has seen a draw. */
export interface Sequel {
  /** More work, for when the draw has run. */
  readonly afterwards?: (host: Host) => Promise<void>;
  /** The first later draw with the same deciders that it may want. */
  readonly nextChance?: number;
}

/** Follows one frame as it is drawn. */
export interface Onlooker {
  readonly questions: CallQuestions;
  /** Set where a draw that is like one that was not wanted need not be held. */
  readonly deciders?: Deciders;
  /** Whether the frame must be held at its draws. */
  readonly wantsDraws: boolean;
  /** The calls since the last time. */
  calls(frame: number, calls: Calls): void;
  /** At the draw that is the last of them. */
  draw(open: () => Promise<OpenDraw>): Promise<Sequel>;
  end(): void;
}

export interface Source {
  /** What was read under another key is out of date. Playing may change it, and the frames' numbers too. */
  readonly key: readonly unknown[];
  /** In ascending order. `SELECT HISTORY` sees them all. */
  readonly frames: readonly number[];
  /** The index of the first that the tables show. */
  readonly firstShown: number;
  /** Whether playing gives the very frames that it gave before. */
  readonly canRepeat: boolean;
  /** Set where a frame is seen only in one of its draws. */
  readonly isOneDraw?: boolean;
  /** Why the application's globals cannot be read, if they cannot. */
  readonly whyNoGlobals?: string;
  /** @param onlookers One for each frame, or none where nothing is wanted of it. */
  play(onlookers: readonly (Onlooker | undefined)[]): Promise<void>;
}

export function framesFrom(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}
