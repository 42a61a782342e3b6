/** Replays a held draw into targets of the agent's own, and reads the results back. */
import { expectNoError, setEnabled } from '../context.js';
import { CLEARED, type Area, type Run, type UniformValues } from '../protocol.js';
import { withPairs } from './attributes.js';
import { boxOf, intersection } from './colors.js';
import { firstInstanceSetter, type HeldDraw, type ReplayProgram } from './held-draw.js';

/** Without transform feedback, vertices are read back as points on a square this wide. */
const POINT_GRID = 256;

export function replay(held: HeldDraw, id: number, area: Area, replays: readonly UniformValues[]): Uint32Array {
  const program = held.use(id);
  const words =
    area.stage === 'fragment'
      ? fragments(held, program, area, replays)
      : vertices(held, program, area.vertices, replays);
  expectNoError(held.context.gl, 'replaying the draw');
  return words;
}

function fragments(
  held: HeldDraw,
  program: ReplayProgram,
  area: Area & { stage: 'fragment' },
  replays: readonly UniformValues[],
): Uint32Array {
  const { loan, backdrop, workbench } = held;
  const { gl } = loan;
  const { size } = backdrop;
  const { region, tests, isPicture, location, outputs = 1 } = area;
  const real = isPicture ? backdrop.colorAt(location) : undefined;
  const target = workbench.target({ size, format: real?.format ?? area.format, location, outputs });
  const hasDepth = Boolean(tests?.depth || tests?.stencil) && (backdrop.hasDepth || backdrop.hasStencil);
  // A polygon offset shows in gl_FragCoord.z only with a depth buffer, and its unit depends on that buffer's format.
  const isOffset = backdrop.hasDepth && gl.isEnabled(gl.POLYGON_OFFSET_FILL);
  const passesAll = isOffset && !tests?.depth && loan.isEnabled(gl.DEPTH_TEST);
  target.bind(hasDepth || isOffset ? workbench.depthStore(size, backdrop.depthFormat) : undefined);
  gl.enable(gl.SCISSOR_TEST);
  setEnabled(gl, gl.DEPTH_TEST, passesAll || (tests?.depth && backdrop.hasDepth));
  if (passesAll) gl.depthFunc(gl.ALWAYS);
  setEnabled(gl, gl.STENCIL_TEST, tests?.stencil && backdrop.hasStencil);

  const draw = (): void => {
    gl.scissor(...boxOf(region));
    if (isPicture && tests?.fromTarget) backdrop.copyColor(target, region);
    else target.clearColor(CLEARED.color);
    if (hasDepth && tests?.fromTarget) backdrop.copyDepth(target, region);
    else target.clearDepthAndStencil(CLEARED.depth, CLEARED.stencil);
    if (hasDepth) loan.useDepthAndStencilMasks();
    if (isPicture) usePictureSettings(held, Boolean(tests?.blend), real?.hasAlpha ?? true);
    if (tests?.scissor) gl.scissor(...boxOf(intersection(region, loan.scissorBox)));
    held.draw(program, area.primitives);
    if (hasDepth || isPicture) loan.openMasks();
  };
  return target.capture(region, drawsOf(program, replays, draw));
}

/** @param hasAlpha The agent's targets all have, so it is kept at 1 for one of the application's that has not. */
export function usePictureSettings({ loan }: HeldDraw, blends: boolean, hasAlpha: boolean): void {
  const { gl, colorMask } = loan;
  loan.useColorSettings();
  if (!blends) gl.disable(gl.BLEND);
  if (!hasAlpha) gl.colorMask(colorMask[0], colorMask[1], colorMask[2], false);
}

function vertices(held: HeldDraw, program: ReplayProgram, run: Run, replays: readonly UniformValues[]): Uint32Array {
  const words = (program.placeLocation === undefined ? feedback : points)(held, program, run, replays);
  for (const unused of held.geometry.unusedIn(run)) {
    replays.forEach((_, index) =>
      words.fill(0, (index * run.count + unused) * 4, (index * run.count + unused + 1) * 4),
    );
  }
  return words;
}

function feedback(held: HeldDraw, program: ReplayProgram, run: Run, replays: readonly UniformValues[]): Uint32Array {
  const { gl } = held.context;
  const words = new Uint32Array(replays.length * run.count * 4);
  const [feedbackObject, buffer] = [gl.createTransformFeedback(), gl.createBuffer()];
  // Nothing is drawn, but the application's target might be one that the shader samples, or not fit its outputs.
  held.workbench.target({ size: [1, 1], format: 'byte', location: 0, outputs: 1 }).bind();
  gl.bindTransformFeedback(gl.TRANSFORM_FEEDBACK, feedbackObject);
  gl.bindBufferBase(gl.TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
  gl.bufferData(gl.TRANSFORM_FEEDBACK_BUFFER, words.byteLength, gl.STREAM_COPY);
  gl.enable(gl.RASTERIZER_DISCARD);
  gl.beginTransformFeedback(gl.POINTS);
  try {
    for (const draw of drawsOf(program, replays, () => held.geometry.drawVertices(run, firstInstanceSetter(program))))
      draw();
  } finally {
    gl.endTransformFeedback();
    gl.getBufferSubData(gl.TRANSFORM_FEEDBACK_BUFFER, 0, words);
    gl.deleteTransformFeedback(feedbackObject);
    gl.deleteBuffer(buffer);
  }
  expectNoError(gl, 'replaying the vertices');
  held.context.queries.discount(replays.length * run.count);
  return words;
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
      drawsOf(program, replays, () => {
        target.clearColor(CLEARED.color);
        geometry.drawVertices(run, firstInstanceSetter(program), (number) => startAt(padding + number - first));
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

function drawsOf(program: ReplayProgram, replays: readonly UniformValues[], draw: () => void): (() => void)[] {
  return replays.map((uniforms) => () => {
    program.setUniforms(uniforms);
    draw();
  });
}
