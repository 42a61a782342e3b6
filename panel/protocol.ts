/** What the panel and the adapter say to each other, in the agent protocol's binary encoding. */
import type { RowKeys } from '../analysis/query/debug-row.js';
import type { Vocabulary } from '../analysis/query/vocabulary.js';
import type { Invocation, NumberedInvocation } from '../debugger/draw.js';
import type { Cost } from '../debugger/views/cost.js';
import type { Emissions } from '../debugger/views/emissions.js';
import type { IterationPlot } from '../debugger/views/iterations.js';
import type { LoopHistogram } from '../debugger/views/loops.js';
import type { NanOrigins } from '../debugger/views/nan-origins.js';
import type { Sheet } from '../debugger/views/sheet.js';
import type { VertexSheets } from '../debugger/views/vertices.js';
import type { Stage } from '../glsl/dialect.js';
import type { NumericType } from '../glsl/types.js';
import type { Tests } from '../host-agent/protocol.js';
import type { PixelHistory } from '../debugger/application/history.js';
import type { ImageChoice, ImageListing } from '../host-agent/application-protocol.js';

export interface PanelState {
  /** Changes when the picture may have. */
  readonly pictureKey: string;
  /** Changes when anything about the stage as a whole may have, such as its loops' histograms. */
  readonly stageKey: string;
  /** Changes when the stop is at another position. Another invocation at the same one keeps it. */
  readonly positionKey: string;
  readonly invocation: Invocation;
  /** The stages that the user wrote. */
  readonly stages: readonly Stage[];
  readonly size: readonly [number, number];
  readonly tileSide: number;
  readonly hasOverlaps: boolean;
  /** The invocations of earlier stages that the fragment comes from, where they are known. */
  readonly origins: readonly NumberedInvocation[];
  readonly place: { readonly file: string; readonly line: number; readonly text: string; readonly frame: string };
  readonly isAtBranch: boolean;
  readonly locals: readonly string[];
  readonly watches: readonly string[];
  readonly loops: readonly (LoopPlace & { readonly label: string })[];
  /** The innermost of `loops` that the stop is in, or -1. */
  readonly currentLoop: number;
  readonly uniforms: readonly { readonly name: string; readonly type: string; readonly text: string }[];
  readonly time: number;
  readonly frame: number;
  readonly tests: Tests;
  /** False where earlier draws' depth and stencil cannot be read, so that views start from cleared ones. */
  readonly knowsDepth: boolean;
}

export interface ApplicationState {
  /** Changes each time that it is held somewhere else. */
  readonly key: string;
  readonly title: string;
  readonly isRunning: boolean;
  readonly isBeforeCall: boolean;
  /** Unset for a trace, whose times are recorded. */
  readonly clockRate?: number;
  readonly history?: PixelHistory;
}

export interface Situation {
  /** Set at a stop in a shader. */
  readonly state?: PanelState;
  readonly application?: ApplicationState;
  /** Why the files as they are now saved could not be run. */
  readonly problem?: string;
}

export interface FragmentChoice {
  readonly invocation: Invocation;
  readonly label: string;
}

type Nothing = Record<string, never>;

/** Each method's arguments and result. */
export interface ShaderMethods {
  picture: [Nothing, Sheet];
  image: [{ expression: string }, Sheet];
  /** The watches and locals in the tile that holds a pixel. */
  hover: [{ x: number; y: number }, { sheet: Sheet; notes: readonly string[] }];
  fragments: [Nothing, readonly FragmentChoice[]];
  branch: [Nothing, Sheet];
  loop: [{ loop: number }, LoopHistogram];
  plot: [{ loop: number; expression: string }, IterationPlot];
  cost: [Nothing, Cost];
  nan: [Nothing, NanOrigins];
  vertices: [Nothing, VertexSheets];
  /** The page that has this invocation of the geometry shader. */
  emissions: [{ index: number }, Emissions];

  selectPixel: [{ x: number; y: number }, void];
  select: [{ invocation: Invocation }, void];
  follow: [{ side: boolean }, void];
  /** In an entry of the invocation at `point` that has `total` iterations. */
  goToIteration: [{ loop: number; point: readonly [number, number]; total: number; iteration: number }, void];
  goToNan: [{ invocation: Invocation }, void];
  setUniform: [{ name: string; text: string }, void];
  setClock: [{ time: number; frame: number }, void];
  setTests: [Tests, void];
}

export interface ApplicationMethods {
  images: [Nothing, readonly ImageListing[]];
  storedImage: [ImageChoice, Sheet];

  followPixel: [{ x: number; y: number }, void];
  goToDraw: [{ draw: number; invocation: Invocation }, void];
  setClockRate: [{ rate: number }, void];
  stepClock: [Nothing, void];
}

export const MOST_QUERIED_FRAMES = 1000;

export interface QueryColumn {
  readonly name: string;
  /** Undefined for a column of texts. */
  readonly type?: NumericType;
  /** Set for a key that is not shown, and only says where the row comes from. */
  readonly isOrigin: boolean;
  /** One of each for each scalar. */
  readonly channels: readonly (Float32Array | Float64Array)[];
  readonly nulls: readonly Uint8Array[];
  /** By row. An integer has one if no double holds it. */
  readonly texts: Readonly<Record<number, string>>;
}

export interface QueryRows {
  readonly columns: readonly QueryColumn[];
  /** How many have been sent, and how many there are. */
  readonly count: number;
  readonly total: number;
  readonly notes: readonly string[];
  /** Set where they come from views alone, and so can follow the frames. `turn` is for `laterRows`. */
  readonly live?: { readonly frame?: number; readonly turn: number };
}

export interface QueryMethods {
  /** Over so many frames, or with 0 over the held draw. A mistake comes with its place in the text. */
  query: [{ text: string; frames: number }, QueryRows | { message: string; place?: readonly [number, number] }];
  /** The last query's rows again: once an application has drawn a later frame, or for a shader file as it now is. */
  laterRows: [{ turn: number }, QueryRows];
  vocabulary: [Nothing, Vocabulary];
  debugRow: [RowKeys, void];
}

export type Methods = ShaderMethods & ApplicationMethods & QueryMethods;
export type Method = keyof Methods;

export type ToAdapter =
  | { [M in Method]: { readonly id: number; readonly method: M; readonly args: Methods[M][0] } }[Method]
  | { readonly cancel: number };

export type ToPanel =
  | ({ readonly kind: 'state' } & Situation)
  | { readonly kind: 'progress'; readonly id: number; readonly fraction: number; readonly title: string }
  | { readonly kind: 'result'; readonly id: number; readonly result: unknown }
  | { readonly kind: 'error'; readonly id: number; readonly message: string };

/** What the panel asks of the editor itself. All else that it posts is an ArrayBuffer for the adapter. */
export type ToEditor =
  | { readonly kind: 'save'; readonly name: string; readonly bytes: Uint8Array }
  | { readonly kind: 'heat'; readonly lines: Cost['lines'] }
  | { readonly kind: 'reveal'; readonly path: string; readonly line: number };

export interface LoopPlace {
  readonly path: string;
  readonly line: number;
}

export type FromEditor =
  { readonly kind: 'showImage'; readonly expression: string } | ({ readonly kind: 'showLoop' } & LoopPlace);
