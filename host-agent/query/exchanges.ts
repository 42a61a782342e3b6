/** What queries ask of an agent. It is a part of the protocol, and is imported through that. */
import type { CallText, Picture } from '../application-protocol.js';
import type { Area, ProgramText, Region, Run, UniformValues } from '../protocol.js';

/** A stencil buffer counts a pixel's fragments up to this, so a deeper draw is peeled in runs of its primitives. */
export const MOST_LAYERS = 255;

/** What to read at a call. A path is a name and the longer ones that begin with it: `lamps`, `lamps[1]`, `lamps[1].tint`. */
export interface CallQuestions {
  readonly state: readonly (readonly string[])[];
  readonly globals: readonly (readonly string[])[];
  readonly hasStacks: boolean;
}

/** What decides whether a draw is wanted, beside its function and its number. */
export interface Deciders extends CallQuestions {
  readonly hasArguments: boolean;
  /** Whether the same of the draw before counts too. */
  readonly hasDrawBefore: boolean;
}

/** `type` is a GLSL type's name, `text`, or `texture`, which has its width, height and depth as numbers. */
export interface Reading {
  readonly type: string;
  readonly numbers?: Float64Array;
  readonly texts?: readonly string[];
}

/** By the name that was asked for. Null where there is no such value at this call. */
export type Readings = Readonly<Record<string, Reading | null>>;

export interface LoggedCall extends CallText {
  readonly draw?: number;
  /** In milliseconds, from the frame's first call, without the agent's own time. */
  readonly time?: number;
  readonly stack?: string;
  /** Only those that differ from the call before. */
  readonly state: Readings;
  readonly globals: Readings;
}

export interface CallLog {
  readonly calls: readonly LoggedCall[];
  /** The state, uniforms and globals that could be asked for. */
  readonly stateNames: readonly string[];
  readonly globalNames: readonly string[];
}

export interface Peeling {
  readonly draw: number;
  /** The stages before the fragment one. */
  readonly text: ProgramText;
  readonly primitives: Run;
}

export interface ClipMesh {
  /** Each vertex's `gl_Position`, then its `gl_PointSize` and a spare number. */
  readonly vertices: Float32Array;
}

export interface QueryExchanges {
  /** How many fragments each pixel has, within the box that holds them all. */
  coverage: [Peeling, { region: Region; counts: Uint8Array }];
  /** As `replay`, for just the pixels that have a fragment. Their places in the region are left out if all have. */
  peel: [
    { draw: number; program: number; area: Area; replays: readonly UniformValues[] },
    { pixels: Uint32Array; words: Uint32Array },
  ];
  /** The primitive of each fragment. With no mesh, each primitive is drawn by a call of its own. */
  owners: [Peeling & { region: Region; layers: Run; mesh?: ClipMesh }, { layers: SparseLayer[] }];
  /** What the target's depth or stencil would be after the draw. */
  outcome: [{ draw: number; aspect: 'depth' | 'stencil' }, Picture];
  samplers: [{ draw: number }, { samplers: { name: string; unit: number; texture: string; layers: number }[] }];
  texels: [{ draw: number; sampler: string; layer: number }, Picture];
  /** For the held draw alone. */
  readings: [{ draw: number; questions: CallQuestions }, CallLog];
}

/** The pixels of a region that have a fragment in one layer, in ascending order, and the primitive of each. */
export interface SparseLayer {
  readonly pixels: Uint32Array;
  readonly primitives: Uint32Array;
}
