/**
 * What the debugger and an application's agent say to each other. The agent speaks first: it holds the application,
 * says where, and answers requests until it is told to go on. While it runs, the debugger can only knock.
 */
import { SIGNATURES } from './generated/signatures.js';
import type { Capabilities, Colors, DrawRecord, Numbers, ProgramText, Rejection, UniformValues } from './protocol.js';
import type { CallLog, CallQuestions, Deciders } from './query/exchanges.js';
import type { Batch } from './trace/codec.js';

export const GL_FUNCTIONS: readonly string[] = Object.keys(SIGNATURES);

/** Every script of the agent's has this in its name, so that its frames can be left out of a stack. */
export const AGENT_SCRIPT_MARK = 'shadertap-agent';

/** How an agent in a browser that the debugger started is reached through DevTools. */
export const DEVTOOLS_NAMES = {
  binding: 'shadertapAnnounce',
  agent: 'shadertap.agent',
  waitAt: 'https://shadertap.invalid',
} as const;

/** Which of a hold's messages the agent is sending. */
export type Turn = 'first' | 'next' | 'last';

export interface DrawNumber {
  readonly frame: number;
  readonly draw: number;
}

/** When the agent is to hold the application. It always does at a new context and at a new program's first draw. */
export interface Plan {
  /** At each draw with one of these. */
  readonly programs: readonly number[];
  /** At that draw, or at each draw of the frame. */
  readonly at?: { readonly frame: number; readonly draw?: number };
  /** At the next call, draw, or draw with another program than the last. */
  readonly step?: 'call' | 'draw' | 'program';
  /** At the end of each frame from this one on. */
  readonly frameEnd?: number;
  /** Before each call of one of these functions. */
  readonly calls: readonly string[];
  /** After each call that fails. */
  readonly errors: boolean;
  /** Follows a pixel through a frame, in each target of this size. */
  readonly history?: {
    readonly frame: number;
    readonly pixel: readonly [number, number];
    readonly size: readonly [number, number];
  };
  /** Notes each call of a frame, for a query. */
  readonly log?: CallQuestions & { readonly frame: number; readonly deciders?: Deciders };
  /** From here on, `at` passes over the draws before `until` whose deciders are those of the held draw, which is `like`. */
  readonly passing?: { readonly like: number; readonly until: number };
  /** Also after each draw that it holds at. */
  readonly afterDraws?: boolean;
  /** Sends every call from now on. An eager recording sends each frame as it ends. */
  readonly record?: { readonly isSync: boolean; readonly isEager: boolean };
  /** Keeps so many frames, from the first that begins at or after `frame`, and holds at their end. Each id does that once. */
  readonly capture?: { readonly id: number; readonly frame: number; readonly frames: number };
  /** From the end of the captured frames, draws them again in place of going on. */
  readonly replay?: 'plain' | 'timed';
  /** How fast the application's clock runs: 1 as it is, 0 frozen. */
  readonly clockRate: number;
}

export const IDLE_PLAN: Plan = { programs: [], calls: [], errors: false, clockRate: 1 };

/** An array that the debugger has been sent before comes with no bytes. */
export interface SentBlob {
  readonly id: number;
  readonly bytes?: Uint8Array;
}

export interface Recording {
  readonly batches: readonly Batch<SentBlob>[];
  /** The blobs that no later batch names. */
  readonly forgotten: readonly number[];
  readonly warnings: readonly string[];
}

export interface Captured {
  readonly first: number;
  readonly last: number;
  /** Why the frames cannot be drawn again. */
  readonly refusal?: string;
  readonly warnings: readonly string[];
}

export interface Timing extends DrawNumber {
  readonly method: 'timer queries' | 'waiting';
  readonly milliseconds: number;
}

export interface StreamBatch extends Batch {
  readonly stream: number;
}

export interface NewProgram {
  /** Such as "program 3". */
  readonly label: string;
  readonly text: ProgramText;
  readonly features: Omit<Capabilities, 'renderer' | 'maxSize'>;
  /** Why it cannot be debugged, if its text is not known. */
  readonly refusal?: string;
}

export interface CallText {
  readonly name: string;
  /** Such as `TRIANGLES, 0, 3`. */
  readonly args: string;
}

/** `draw` is the number of the held draw, or else of the next. */
export interface HoldEvent extends DrawNumber {
  /**
   * A `notice` is only for the user to read, `lost` is the loss of a context, and `drawn` is just after a draw.
   * A `delivery` only brings what was recorded. A trace's player is `hungry` for more of it, or has met a `failure`.
   */
  readonly at:
    | 'context'
    | 'notice'
    | 'lost'
    | 'knock'
    | 'call'
    | 'drawn'
    | 'error'
    | 'frameEnd'
    | 'delivery'
    | 'hungry'
    | 'failure';
  readonly recording?: Recording;
  /** Set at the end of captured frames, and while they are replayed. */
  readonly captured?: Captured;
  /** Of the timed replays so far, once the driver has given them all. */
  readonly timings?: readonly Timing[];
  readonly context?: number;
  readonly call?: CallText & { readonly isDraw: boolean };
  /** As the JavaScript engine wrote it, or in that form. Between calls, the last draw's. */
  readonly stack?: string;
  /** Whether this is where the plan's step ends. */
  readonly endsStep?: boolean;
  readonly program?: number;
  readonly newProgram?: NewProgram;
  /** The name of the error, or the notice. */
  readonly cause?: string;
  /** Whether it has asked for another animation frame. */
  readonly isAnimating: boolean;
  /** Whether someone has clicked or typed in the page, so that loading it again would lose something. */
  readonly hasBeenUsed: boolean;
}

export interface ListedDraw extends CallText {
  readonly context: number;
  readonly program?: number;
  /** Such as "canvas" or "framebuffer 2, 512×512". */
  readonly target: string;
  readonly stack?: string;
  /** Set for one that is still to come, if the frame goes on as the last did. */
  readonly isExpected?: boolean;
}

/** What the debugger needs of a held draw beside its record. */
export interface DrawDetails {
  readonly renderer: string;
  /** What it draws into, as `FRAMEBUFFER_BINDING` is shown. Unset for the canvas or the window. */
  readonly framebuffer?: string;
  readonly samples: number;
  /** Outside blocks. */
  readonly uniforms: readonly { readonly name: string; readonly type: string; readonly values: Numbers }[];
  /** The uniforms, blocks and attributes that the driver kept, as GL names them. */
  readonly activeNames: readonly string[];
  readonly textureLabels: Readonly<Record<string, string>>;
  readonly hasMipmaps: boolean;
  readonly fingerprint: string;
}

export type Section = 'arguments' | 'state' | 'uniforms' | 'attributes' | 'textures' | 'target';

/** One line of an inspection. */
export interface Fact {
  readonly name: string;
  readonly value: string;
  readonly type?: string;
  readonly children?: readonly Fact[];
}

/** An attachment of the target, or a texture that the program samples. */
export type ImageChoice =
  | { readonly location: number }
  | { readonly aspect: 'depth' | 'stencil' }
  | { readonly sampler: string; readonly layer: number };

export interface ImageListing {
  readonly label: string;
  readonly choice: ImageChoice;
  /** The faces of a cube, or the layers of an array or a volume. */
  readonly layers: number;
}

export interface Picture {
  readonly size: readonly [number, number];
  readonly colors: Colors;
}

export interface Snapshot {
  readonly size: readonly [number, number];
  /** RGBA, top row first. */
  readonly pixels: Uint8Array;
  /** The values that are black and white. */
  readonly range: readonly [number, number];
}

export type Fate = 'passed' | 'discard' | 'depth' | 'stencil' | 'scissor' | 'culling' | 'unknown';

/** A colour is left out where it cannot be known. */
export interface ColorChange {
  readonly before?: Colors;
  readonly after?: Colors;
}

export interface HistoryFragment extends ColorChange {
  readonly primitive: number;
  readonly fate: Fate;
}

/** A clear, a blit or a draw that touched the pixel. */
export interface HistoryEvent extends CallText, ColorChange {
  readonly target: string;
  readonly draw?: number;
  readonly program?: number;
  readonly fragments: readonly HistoryFragment[];
  /** Equal for two draws with the same arguments and uniforms. */
  readonly fingerprint?: string;
  /** What could not be found out, and why. */
  readonly note?: string;
}

type Nothing = Record<string, never>;

export interface ApplicationExchanges {
  /** The last request of a hold. `advance` moves the clock on by so many milliseconds. */
  resume: [{ plan: Plan; advance?: number }, object];
  /** Prepares the held draw for replays, which get these uniforms in place of the application's. */
  record: [{ uniforms: UniformValues }, { draw: DrawRecord; details: DrawDetails }];
  /** Those of the frame so far; between frames, those of the last. */
  draws: [Nothing, { frame: number; isComplete: boolean; draws: ListedDraw[] }];
  inspect: [{ section: Section }, { facts: Fact[] }];
  setArgument: [{ name: string; text: string }, { value: string; call: CallText }];
  /** `size` is the target's. */
  images: [Nothing, { size: readonly [number, number]; images: ImageListing[] }];
  image: [ImageChoice, Picture];
  /** At a frame's end: the canvas or the window, or where there is none, what the last draw drew into. */
  picture: [Nothing, Snapshot];
  /** No longer than `side`. Depth and stencil are grey, from their least value to their greatest. */
  snapshot: [{ choice: ImageChoice; side: number }, Snapshot];
  /** The captured frames, and after them the calls that lead back to their start. */
  capture: [Nothing, { batches: Batch[]; undo: Batch; keptBytes: number }];
  /** Gives a hungry player the next part of its trace. */
  feed: [{ batches: readonly StreamBatch[] }, object];
  /** The calls that have been noted since this was last asked. */
  log: [Nothing, CallLog];
  history: [Nothing, { events: HistoryEvent[] }];
  /** Gives the stages that replays of a program use, where its own would count instances or primitives wrongly. */
  standIn: [{ program: number; text: ProgramText }, object];
  /** Links one of the application's programs again with other text. Gives the uniforms that it has no values for. */
  replace: [{ program: number; text: ProgramText }, { rejection?: Rejection; unset: string[] }];
}
