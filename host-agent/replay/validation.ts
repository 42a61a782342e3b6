import { errorName, takeErrors } from '../context.js';
import { issueDrawCall, type DrawCall } from '../intercept/draw-call.js';
import { drawOf, type Call } from '../intercept/interceptor.js';
import type { Loan } from './loan.js';

/**
 * A draw that the driver refuses computes nothing, though a replay into another target might go through. Drawing none of
 * it shows whether its state is valid. Call this before the loan's work, while that state is the application's.
 */
export function validDrawCall({ gl }: Loan, made: Call): DrawCall {
  const call = drawOf(made);
  issueDrawCall(gl, {
    ...call,
    groups: call.groups && [0, 0, 0],
    parts: call.parts.slice(0, 1).map((part) => ({ ...part, count: 0 })),
  });
  const [code] = takeErrors(gl);
  if (code) throw new Error(`the driver refuses this draw with ${errorName(code)}, so its shaders do not run`);
  return call;
}
