/** What the adapter and the extension add to the Debug Adapter Protocol. See docs/other-editors.md. */
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { DrawListing, FrameListing } from '../debugger/application/draw-list.js';
import type { ByStage } from '../debugger/draw.js';
import type { Captured } from '../host-agent/application-protocol.js';

/** A launch field by which an editor offers to run the agent itself. */
export const EDITOR_HOST_FIELD = '__editorHost';

/** Takes up that offer. Its body is `{ url }`: the editor connects its agent to that address by WebSocket. */
export const OPEN_HOST_EVENT = 'shadertap/openHost';

/** Follows each reload after a save. Its body is empty, or `{ message, path, line }` if the files could not be run. */
export const RELOADED_EVENT = 'shadertap/reloaded';

/** Gives `{ url }`, at which the panel connects by WebSocket. */
export const PANEL_REQUEST = 'shadertap/panel';

/** Takes `{ expression, frameId }`, and stops at the statement that last wrote it. */
export const LAST_WRITE_REQUEST = 'shadertap/lastWrite';

/** Takes `{ expression }`, and gives a `Thumbnail` of it over the frame. */
export const THUMBNAIL_REQUEST = 'shadertap/thumbnail';

export interface Thumbnail {
  /** In base 64. */
  readonly png: string;
  readonly caption: string;
}

/** Gives a `DrawsAnswer` for the frame in which an application is stopped. */
export const DRAWS_REQUEST = 'shadertap/draws';

export interface DrawsAnswer extends Omit<FrameListing, 'draws'> {
  readonly draws: readonly (Omit<DrawListing, 'shaders'> & {
    readonly shaders?: ByStage<DebugProtocol.Source>;
  })[];
  /** The draw at which it is stopped, if it is at one. */
  readonly current?: number;
}

/** Takes `{ goal }`: "draw", "program", "frameEnd" or the name of a GL function. */
export const RUN_TO_REQUEST = 'shadertap/runTo';

/** Takes `{ draw }`, and for one of its fragments `{ pixel, primitive }` too. In a trace or a capture, also `{ frame }`. */
export const GO_TO_DRAW_REQUEST = 'shadertap/goToDraw';

/** Takes `{ pixel }`, and gives its `PixelHistory`. */
export const HISTORY_REQUEST = 'shadertap/history';

/** Takes `{ rate }` or `{ step: true }`, and gives `{ rate }`. */
export const CLOCK_REQUEST = 'shadertap/clock';

/** Takes `{ frames }`, keeps the application's next frames, stops at their end, and gives a `CaptureAnswer`. */
export const CAPTURE_REQUEST = 'shadertap/capture';

export interface CaptureAnswer extends Captured {
  readonly calls: number;
  /** The calls that lead from its end state back to its start state. */
  readonly undo: readonly string[];
  /** Of the buffers and images that it changes, what is kept for a replay. */
  readonly keptBytes: number;
}

/** Replays the capture, and gives its `Report`. With `{ part }`, only that of its "calls", or what "replays" add to that. */
export const REPORT_REQUEST = 'shadertap/report';

/** Ends the replays of a report that is being made, which then fails. */
export const END_REPORT_REQUEST = 'shadertap/endReport';

/** Comes while the part "replays" is being made. Its body is a `ToReport`. */
export const REPORTING_EVENT = 'shadertap/reporting';
