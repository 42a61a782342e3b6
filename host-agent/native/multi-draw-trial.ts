/**
 * llvmpipe departs from OpenGL in a multi-draw: `gl_PrimitiveID` runs on where it should start again, and an empty first part
 * ends the call. So the driver is asked, by a multi-draw of points whose colour is their number.
 */
import type { DrawCall } from '../intercept/draw-call.js';
import { LIST_MODES, type ProgramText } from '../protocol.js';
import type { Loan } from '../replay/loan.js';
import { Workbench } from '../replay/workbench.js';

const PIXEL = { x: 0, y: 0, width: 1, height: 1 };
const PLACE = 'gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1.0;';
const VERTEX = `#version 150\nvoid main() { ${PLACE} }`;
const FRAGMENT = '#version 150\nflat in int number; out vec4 color; void main() { color = vec4(number, 1, 0, 0); }';

/** By the first stage that numbers primitives. */
const TRIALS = {
  tessEvaluation: {
    tessControl: `#version 400
      layout(vertices = 1) out; void main() { gl_TessLevelOuter[0] = 1.0; gl_TessLevelOuter[1] = 1.0; }`,
    tessEvaluation: `#version 400
      layout(isolines, point_mode) in; flat out int number; void main() { number = gl_PrimitiveID; ${PLACE} }`,
    fragment: FRAGMENT,
  },
  geometry: {
    geometry: `#version 150
      layout(points) in; layout(points, max_vertices = 1) out; flat out int number;
      void main() { number = gl_PrimitiveIDIn; ${PLACE} EmitVertex(); }`,
    fragment: FRAGMENT,
  },
  fragment: { fragment: '#version 150\nout vec4 color; void main() { color = vec4(gl_PrimitiveID, 1, 0, 0); }' },
} satisfies Record<string, ProgramText>;

/** Whether `gl_PrimitiveID` runs on from one part to the next. Throws if the driver drops the draw. */
export function tryMultiDraw(loan: Loan, call: DrawCall): boolean {
  const { text = {} } = loan.context.programs.linkOf(loan.program) ?? {};
  if (call.parts.length < 2 || loan.gl.native!.isEs) return false;
  const stage = 'tessEvaluation' in text ? 'tessEvaluation' : 'geometry' in text ? 'geometry' : 'fragment';
  const trial = (...primitives: number[]): Outcome => loan.run(() => lastPoint(loan, call, stage, primitives));
  if (call.parts[0].count === 0 && !trial(0, 1).isDrawn && trial(1, 1).isDrawn)
    throw new Error('this driver draws nothing of a multi-draw whose first part is empty, so no shader runs');
  return (stage !== 'fragment' || Boolean(text.fragment?.includes('gl_PrimitiveID'))) && trial(1, 1).isRunningOn;
}

interface Outcome {
  readonly isDrawn: boolean;
  readonly isRunningOn: boolean;
}

/** @param primitives How many each part has. */
function lastPoint(loan: Loan, call: DrawCall, stage: keyof typeof TRIALS, primitives: readonly number[]): Outcome {
  const { gl, context } = loan;
  const native = gl.native!;
  const [mode, size] = stage === 'tessEvaluation' ? [LIST_MODES.patches, native.patchVertices] : [LIST_MODES.points, 1];
  const parts = primitives.map((count) => ({
    start: 0,
    count: count * size,
    instances: 1,
    baseVertex: 0,
    baseInstance: 0,
  }));
  const workbench = Workbench.of(context);
  const own = workbench.program({ vertex: VERTEX, ...TRIALS[stage] }, new Map());
  if ('rejection' in own)
    throw new Error(`the driver refused the program that numbers primitives: ${own.rejection.log}`);
  const target = workbench.target({ size: [1, 1], format: 'byte', location: 0, outputs: 1 }).bind();
  target.clearColor([0, 0, 0, 0]);
  gl.useProgram(own.program);
  gl.viewport(0, 0, 1, 1);
  native.withOwnVertexArray(() => native.issue({ ...call, mode, indexType: undefined, parts }));
  const [number, coverage] = target.read(PIXEL);
  gl.useProgram(loan.program);
  gl.bindFramebuffer(gl.FRAMEBUFFER, loan.framebuffer);
  loan.useViewports();
  return { isDrawn: coverage > 0, isRunningOn: number > 0 };
}
