import type { HoldEvent } from '../../host-agent/application-protocol.js';
import type { DebugError } from '../errors.js';
import type { Host, Wire } from './host.js';

/** A page, a frame, a worker or a Node script: something with an agent of its own. */
export interface Realm {
  /** For messages, as in "the worker render.js". */
  readonly name: string;
  readonly url: string;
  /** Asks its agent to hold it, as soon as it can. */
  knock(): void;
}

export interface RuntimeListener {
  /** Closing the wire lets the realm go on. */
  held(realm: Realm, event: Uint8Array, wire: Wire): void;
  gone(realm: Realm): void;
  output(text: string, stream: 'stdout' | 'stderr'): void;
  /** From now on, an application that draws nothing is idle and not just starting. */
  loaded(): void;
  /** The page is being replaced, by a reload or a link. */
  navigated(url: string): void;
  ended(exitCode: number, error?: DebugError): void;
}

/** What runs a user's application. */
export interface Runtime {
  /** Starts the application afresh. Undefined where only the user can. */
  readonly rerun?: () => Promise<void>;
  /** Sees each hold first. A trace's player is fed here. */
  attend?(realm: Realm, event: HoldEvent, host: Host): Promise<void>;
  /** The file behind an address, where that is known for sure. */
  fileAt(url: string): string | undefined;
  /** @param keepsRunning Leaves the application running without the debugger. */
  close(keepsRunning: boolean): Promise<void>;
}

export interface RuntimeOptions {
  /** Otherwise an application goes on if the debugger dies. */
  readonly endsWithUs?: boolean;
  /** Opens an empty page with a trace's player in it, in place of "program". */
  readonly isPlayer?: boolean;
}
