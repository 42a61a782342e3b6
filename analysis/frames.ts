/** A trace's frames, with what each call does. */
import type { TraceFrame } from '../debugger/traces/trace.js';
import { isWebGl, type ContextFacts } from '../host-agent/trace/calls.js';
import { C } from '../host-agent/trace/constants.js';
import type { DrawFacts, Step } from '../host-agent/trace/model/step.js';
import { Tracker } from '../host-agent/trace/model/tracker.js';
import { callText } from '../host-agent/trace/text.js';

export type DrawStep = Step & { readonly draw: DrawFacts };

export interface TrackedFrame {
  readonly number: number;
  /** Implied calls too. */
  readonly steps: readonly Step[];
  /** The application's own, in the order of their numbers. */
  readonly draws: readonly DrawStep[];
  contextOf(step: Step): ContextFacts;
  textOf(step: Step): string;
}

export function* trackFrames(frames: Iterable<TraceFrame>): Generator<TrackedFrame> {
  const tracker = new Tracker();
  const contextOf = ({ call }: Step): ContextFacts => tracker.contexts.get(call.context)!.facts;
  const textOf = (step: Step): string => callText(step.call, isWebGl(contextOf(step)));
  for (const { number, calls } of frames) {
    const steps = calls.map((call) => tracker.step(call));
    const draws = steps.filter((step): step is DrawStep => step.draw !== undefined && !step.call.isImplied);
    yield { number, steps, draws, contextOf, textOf };
  }
}

/** For each mode: how many vertices the first primitive takes, and each after it. */
const STRIDES: Readonly<Record<string, readonly [number, number]>> = {
  ...{
    POINTS: [1, 1],
    LINES: [2, 2],
    LINE_LOOP: [1, 1],
    LINE_STRIP: [2, 1],
    TRIANGLES: [3, 3],
    TRIANGLE_STRIP: [3, 1],
    TRIANGLE_FAN: [3, 1],
  },
  ...{
    QUADS: [4, 4],
    QUAD_STRIP: [4, 2],
    POLYGON: [3, Infinity],
    LINES_ADJACENCY: [4, 4],
    LINE_STRIP_ADJACENCY: [4, 1],
  },
  ...{ TRIANGLES_ADJACENCY: [6, 6], TRIANGLE_STRIP_ADJACENCY: [6, 2] },
} as const;

/** As its counts give it, with no restart of a strip. Undefined where they do not tell. */
export function primitivesOf({ mode, counts, instances, target }: DrawFacts): number | undefined {
  if (target.attachments.length === 0 && mode === undefined) return 0;
  const [first, each] = Object.entries(STRIDES).find(([name]) => C[name] === mode)?.[1] ?? [];
  if (!counts || first === undefined || each === undefined) return undefined;
  return counts.reduce(
    (sum, count, part) =>
      sum + (count < first ? 0 : 1 + Math.floor((count - first) / each)) * (instances[part] ?? instances[0]),
    0,
  );
}

export function isTriangles({ mode = 0 }: DrawFacts): boolean {
  return mode >= C.TRIANGLES && mode <= C.POLYGON;
}

/** The innermost place in the application's own code, or else in any. */
export function placeOf(site: string | undefined): { file: string; line: number } | undefined {
  const places = [...(site ?? '').matchAll(/^at .*? \((.*):(\d+):\d+\)$/gm)].map(([, file, line]) => ({
    file,
    line: Number(line),
  }));
  return places.find(({ file }) => !/[\\/]node_modules[\\/]/.test(file)) ?? places.at(0);
}
