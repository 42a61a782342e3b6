import type { GL } from '../context.js';

/** Puts the stencil functions back after the work. GL clamps the reference when asked, so bind a stencil buffer first. */
export function withOwnStencil<Result>(gl: GL, work: () => Result): Result {
  const saved = (['', 'BACK_'] as const).map((side) =>
    (['FUNC', 'REF', 'VALUE_MASK', 'FAIL', 'PASS_DEPTH_FAIL', 'PASS_DEPTH_PASS'] as const).map(
      (name) => gl.getParameter(gl[`STENCIL_${side}${name}`]) as number,
    ),
  );
  try {
    return work();
  } finally {
    saved.forEach(([func, ref, mask, fail, depthFail, pass], side) => {
      gl.stencilFuncSeparate(side === 0 ? gl.FRONT : gl.BACK, func, ref, mask);
      gl.stencilOpSeparate(side === 0 ? gl.FRONT : gl.BACK, fail, depthFail, pass);
    });
  }
}

/**
 * Peels by primitive: each fragment counts itself in a cleared stencil buffer, and only the one that finds `layer` there
 * passes. Depth plays no part, so coplanar fragments are told apart too.
 */
export function inLayer(gl: GL, layer: number, draw: () => void): void {
  withOwnStencil(gl, () => {
    gl.enable(gl.STENCIL_TEST);
    gl.stencilFunc(gl.EQUAL, layer, 0xff);
    gl.stencilOp(gl.INCR, gl.INCR, gl.INCR);
    draw();
  });
}
