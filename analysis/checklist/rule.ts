import type { Step } from '../../host-agent/trace/model/step.js';
import type { DrawStep, TrackedFrame } from '../frames.js';

/** What a replay has found out about a draw. Each is left out where it could not. */
export interface Measure {
  readonly primitives?: number;
  /** Those that face the side that is culled, or lie wholly outside the view. */
  readonly culled?: number;
  readonly degenerate?: number;
  readonly backFacing?: number;
  readonly shaded?: number;
  /** Whether its shader has a `discard`. */
  readonly canDiscard?: boolean;
  readonly discarded?: number;
  readonly passed?: number;
  readonly lookUps?: number;
}

export type CheckedDraw = DrawStep & { readonly measure: Measure };

export interface CheckedFrame extends Omit<TrackedFrame, 'draws'> {
  readonly draws: readonly CheckedDraw[];
  /** Whether the trace has all the calls since the application started. */
  readonly isFromStart: boolean;
  readonly isLast: boolean;
  /** The rule's own, from frame to frame of one trace. */
  readonly memory: Map<unknown, unknown>;
}

export interface Rule {
  readonly name: string;
  /** Why the calls are wasteful. */
  readonly reason: string;
  readonly fix: string;
  /** Is given each frame in turn. It may name calls of earlier frames too. */
  offenders(frame: CheckedFrame): Iterable<Step>;
}

/** Of a texture or a target. */
export function areaOf(shape: { width: number; height: number } | undefined): number {
  return shape ? shape.width * shape.height : 0;
}

/** The draws into each target, in order. */
export function byTarget(draws: readonly CheckedDraw[]): CheckedDraw[][] {
  const groups = new Map<unknown, CheckedDraw[]>();
  for (const step of draws) {
    const key = step.draw.target.attachments.at(0)?.resource;
    if (key) (groups.get(key) ?? groups.set(key, []).get(key)!).push(step);
  }
  return [...groups.values()];
}
