/** All that the report's page shows. It is plain JSON. */
import type { Timing } from '../../host-agent/application-protocol.js';
import type { Finding } from '../checklist/checklist.js';
import type { Measure } from '../checklist/rule.js';

/** A count that needs a replay is left out unless it is known for every draw of the frame. */
export interface FrameStatistics {
  readonly frame: number;
  readonly calls: number;
  readonly callsByName: Readonly<Record<string, number>>;
  readonly draws: number;
  readonly bytesUploaded: number;
  readonly primitives: { readonly submitted?: number; readonly culled?: number; readonly degenerate?: number };
  readonly fragments: { readonly shaded?: number; readonly discarded?: number };
  /** Fragments shaded for each pixel of the targets that are drawn into. */
  readonly overdraw?: number;
  readonly textureFetches?: number;
}

export interface Pane {
  readonly kind: 'color' | 'depth' | 'stencil' | 'geometry' | 'texture';
  readonly label: string;
  /** In the report's images. Without one, `note` says why. */
  readonly image?: number;
  readonly note?: string;
}

export interface DrawReport {
  /** The call's number in the trace. */
  readonly index: number;
  readonly call: string;
  readonly site?: { readonly file: string; readonly line: number };
  readonly program: string;
  readonly target: string;
  readonly raster: string;
  /** By stage, in the report's shaders. */
  readonly shaders: Readonly<Record<string, number>>;
  readonly panes: readonly Pane[];
  /** By "section/name": the facts that differ from the last draw's. Null for one that is gone. */
  readonly changes: Readonly<Record<string, string | null>>;
  readonly measure: Measure;
  readonly notes: readonly string[];
  milliseconds?: number;
}

export interface Input {
  readonly resource: string;
  readonly as: string;
  /** The numbers of the calls that made what is read. */
  readonly producers: readonly number[];
}

/** A call that produces or consumes a resource. */
export interface TimelineCall {
  readonly index: number;
  readonly frame: number;
  readonly draw?: number;
  readonly kind: string;
  readonly call: string;
  /** It stands for whatever filled the resource before a capture began. */
  readonly isEarlier?: boolean;
  readonly outputs: readonly string[];
  readonly inputs: readonly Input[];
}

export interface FrameDetail {
  readonly frame: number;
  readonly draws: readonly DrawReport[];
  /** Its own calls, and those of earlier frames that they depend on. */
  readonly timeline: readonly TimelineCall[];
  readonly timing?: { readonly method: Timing['method']; readonly replays: number };
  readonly notes: readonly string[];
}

export interface Report {
  readonly title: string;
  readonly api: string;
  /** The driver that recorded it, and the one that replayed it. */
  readonly recordedOn: string;
  readonly replayedOn?: string;
  readonly frames: readonly FrameStatistics[];
  readonly details: readonly FrameDetail[];
  readonly findings: readonly Finding[];
  /** PNG files in base 64. */
  readonly images: readonly string[];
  readonly shaders: readonly string[];
  readonly notes: readonly string[];
}

/** What the replays have shown, while they go on. The last frame may lack draws, and none has times or a timeline yet. */
export type Preview = Pick<Report, 'details' | 'images' | 'shaders'>;

/** What the page asks of an editor that shows it. */
export type FromReport =
  | { readonly kind: 'ready' }
  | { readonly kind: 'choose' | 'debug'; readonly frame: number; readonly draw: number }
  | { readonly kind: 'replay'; readonly frame: number }
  | { readonly kind: 'reveal'; readonly file: string; readonly line: number };

export type ToReport =
  /** The first has the calls alone. A later one adds what a replay has found. */
  | { readonly kind: 'report'; readonly report: Report }
  | { readonly kind: 'preview'; readonly preview: Preview }
  | { readonly kind: 'progress'; readonly fraction: number; readonly title: string }
  | { readonly kind: 'failure'; readonly message: string };
