/** Replays the stages before the fragment one, and compute shaders, whose invocations are simply numbered. */
import { expectNoError } from '../context.js';
import { CLEARED, LIST_MODES, type Area, type Replayed, type Run, type UniformValues } from '../protocol.js';
import { withPairs } from './attributes.js';
import { boxOf } from './colors.js';
import { originSetter, type HeldDraw, type ReplayProgram } from './held-draw.js';

/** Without transform feedback, vertices are read back as points on a square this wide. */
const POINT_GRID = 256;

type Numbered = Exclude<Area, { stage: 'fragment' }>;

export function replayInvocations(
  held: HeldDraw,
  program: ReplayProgram,
  area: Numbered,
  replays: readonly UniformValues[],
): Replayed {
  if (program.answerBuffer) return stored(held, program, area, replays);
  const run = area.invocations;
  const words =
    program.placeLocation === undefined ? feedback(held, program, area, replays) : points(held, program, run, replays);
  for (const unused of area.stage === 'vertex' ? held.geometry.unusedIn(run) : [])
    replays.forEach((_, index) =>
      words.fill(0, (index * run.count + unused) * 4, (index * run.count + unused + 1) * 4),
    );
  return { words };
}

/** Nothing is drawn, but the application's target might be one that the shader samples, or not fit its outputs. */
export function discardFragments({ workbench, context: { gl } }: HeldDraw): void {
  workbench.target({ size: [1, 1], format: 'byte', location: 0, outputs: 1 }).bind();
  gl.enable(gl.RASTERIZER_DISCARD);
}

/** Undefined where the whole draw must run. */
function primitivesOf({ invocations: { first, count }, perPrimitive }: Numbered): Run | undefined {
  if (!perPrimitive) return undefined;
  const start = Math.floor(first / perPrimitive);
  return { first: start, count: Math.ceil((first + count) / perPrimitive) - start };
}

function feedback(
  held: HeldDraw,
  program: ReplayProgram,
  area: Numbered,
  replays: readonly UniformValues[],
): Uint32Array {
  const { context, geometry } = held;
  const { gl } = context;
  const { stage, invocations: run, perPrimitive, captures = 'points' } = area;
  const skipped = stage === 'vertex' ? 0 : run.first % (perPrimitive ?? Infinity);
  const words = new Uint32Array(replays.length * run.count * 4);
  const [feedbackObject, buffer] = [gl.createTransformFeedback(), gl.createBuffer()];
  const draws = drawsOf(held, program, replays, () =>
    stage === 'vertex'
      ? geometry.drawVertices(run, originSetter(program))
      : geometry.drawPrimitives(primitivesOf(area), originSetter(program)),
  );
  // Vertices give just their own answers, so all replays share the buffer. Later stages fill it, and the rest is dropped.
  const batches = stage === 'vertex' ? [draws] : draws.map((draw) => [draw]);
  const batchWords = words.length / batches.length;
  discardFragments(held);
  gl.bindTransformFeedback(gl.TRANSFORM_FEEDBACK, feedbackObject);
  gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
  try {
    batches.forEach((batch, index) => {
      gl.bufferData(gl.TRANSFORM_FEEDBACK_BUFFER, skipped * 16 + batchWords * 4, gl.STREAM_COPY);
      gl.beginTransformFeedback(LIST_MODES[captures]);
      try {
        for (const draw of batch) draw();
      } finally {
        gl.endTransformFeedback();
      }
      gl.getBufferSubData(
        gl.TRANSFORM_FEEDBACK_BUFFER,
        skipped * 16,
        words.subarray(index * batchWords, (index + 1) * batchWords),
      );
    });
  } finally {
    gl.native?.restoreFeedbackMode();
    gl.deleteTransformFeedback(feedbackObject);
    gl.deleteBuffer(buffer);
  }
  expectNoError(gl, `replaying the ${stage === 'vertex' ? 'vertices' : 'primitives'}`);
  context.queries.discount(replays.length * run.count);
  return words;
}

function stored(held: HeldDraw, program: ReplayProgram, area: Numbered, replays: readonly UniformValues[]): Replayed {
  const { first, count } = area.invocations;
  const { binding, firstUniform } = program.answerBuffer!;
  const startAt = (primitive: number): void =>
    program.setUniforms({ [firstUniform]: [first - primitive * (area.perPrimitive ?? 0)] });
  const [words, fingerprints] = [4, 1].map((size) => new Uint32Array(replays.length * count * size));
  discardFragments(held);
  startAt(0);
  drawsOf(held, program, replays, () =>
    held.geometry.drawPrimitives(primitivesOf(area), originSetter(program), startAt),
  ).forEach((draw, replay) => {
    const pairs = held.context.gl.native!.collect(binding, count * 8, draw);
    for (let at = 0; at < count; at++) {
      words.set(pairs.subarray(at * 8, at * 8 + 4), (replay * count + at) * 4);
      fingerprints[replay * count + at] = pairs[at * 8 + 4];
    }
  });
  return { words, fingerprints };
}

function points(held: HeldDraw, program: ReplayProgram, run: Run, replays: readonly UniformValues[]): Uint32Array {
  const { context, geometry, workbench } = held;
  const { gl } = context;
  const { first, count } = run;
  if (count > POINT_GRID ** 2) throw new Error(`at most ${POINT_GRID ** 2} vertices can be read back at once`);
  // A vertex takes the pair at its own index in the array, and an array cannot start before its buffer.
  const padding = geometry.vertexLimit;
  const places = new Float32Array((padding + count) * 2);
  const centre = (cell: number): number => ((cell + 0.5) / POINT_GRID) * 2 - 1;
  for (let index = 0; index < count; index++) {
    places.set([centre(index % POINT_GRID), centre(Math.floor(index / POINT_GRID))], (padding + index) * 2);
  }
  const region = { x: 0, y: 0, width: Math.min(count, POINT_GRID), height: Math.ceil(count / POINT_GRID) };
  const target = workbench.target({ size: [POINT_GRID, POINT_GRID], format: 'float', location: 0, outputs: 1 }).bind();
  gl.viewport(0, 0, POINT_GRID, POINT_GRID);
  gl.enable(gl.SCISSOR_TEST);
  gl.scissor(...boxOf(region));
  const grids = withPairs(context, program.placeLocation!, places, (startAt) =>
    target.capture(
      region,
      drawsOf(held, program, replays, () => {
        target.clearColor(CLEARED.color);
        geometry.drawVertices(run, originSetter(program), (number) => startAt(padding + number - first));
      }),
    ),
  );
  const words = new Uint32Array(replays.length * count * 4);
  const gridWords = region.width * region.height * 4;
  replays.forEach((_, index) =>
    words.set(grids.subarray(index * gridWords, index * gridWords + count * 4), index * count * 4),
  );
  return words;
}

function drawsOf(
  { memory }: HeldDraw,
  program: ReplayProgram,
  replays: readonly UniformValues[],
  draw: () => void,
): (() => void)[] {
  return replays.map((uniforms) => () => {
    program.setUniforms(uniforms);
    draw();
    memory?.restore();
  });
}
