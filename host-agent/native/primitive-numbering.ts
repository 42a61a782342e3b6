/**
 * OpenGL has `gl_PrimitiveID` start again in each part of a multi-draw, and llvmpipe counts on. So the driver is asked,
 * by a multi-draw of two points whose colour is their number.
 */
import type { DrawCall } from '../intercept/draw-call.js';
import { LIST_MODES, type ProgramText } from '../protocol.js';
import type { Loan } from '../replay/loan.js';
import { Workbench } from '../replay/workbench.js';

const PIXEL = { x: 0, y: 0, width: 1, height: 1 };
const PLACE = 'gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1.0;';
const VERTEX = `#version 150\nvoid main() { ${PLACE} }`;
const FRAGMENT = '#version 150\nflat in int number; out vec4 color; void main() { color = vec4(number); }';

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
  fragment: { fragment: '#version 150\nout vec4 color; void main() { color = vec4(gl_PrimitiveID); }' },
} satisfies Record<string, ProgramText>;

export function countsAcrossParts(loan: Loan, call: DrawCall): boolean {
  const { gl, context } = loan;
  const native = gl.native!;
  const { text = {} } = context.programs.linkOf(loan.program) ?? {};
  const stage = 'tessEvaluation' in text ? 'tessEvaluation' : 'geometry' in text ? 'geometry' : 'fragment';
  const isUnread = stage === 'fragment' && !text.fragment?.includes('gl_PrimitiveID');
  if (call.parts.length < 2 || native.isEs || isUnread) return false;
  const [mode, count] =
    stage === 'tessEvaluation' ? [LIST_MODES.patches, native.patchVertices] : [LIST_MODES.points, 1];
  const part = { start: 0, count, instances: 1, baseVertex: 0, baseInstance: 0 };
  return loan.run(() => {
    const workbench = Workbench.of(context);
    const own = workbench.program({ vertex: VERTEX, ...TRIALS[stage] }, new Map());
    if ('rejection' in own)
      throw new Error(`the driver refused the program that numbers primitives: ${own.rejection.log}`);
    const target = workbench.target({ size: [1, 1], format: 'byte', location: 0, outputs: 1 }).bind();
    target.clearColor([0, 0, 0, 0]);
    gl.useProgram(own.program);
    gl.viewport(0, 0, 1, 1);
    native.withOwnVertexArray(() => native.issue({ ...call, mode, indexType: undefined, parts: [part, part] }));
    const [number] = target.read(PIXEL);
    gl.useProgram(loan.program);
    gl.bindFramebuffer(gl.FRAMEBUFFER, loan.framebuffer);
    loan.useViewports();
    return number > 0;
  });
}
