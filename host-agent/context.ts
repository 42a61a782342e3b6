import { CONSTANTS } from './generated/constants.js';
import type { NativeContext } from './native/native-context.js';

/** Every host offers this shape. A WebGL 1 context has only its own part of it, and what its extensions add. */
export type GL = WebGL2RenderingContext & { readonly native?: NativeContext };

const ERRORS = [
  ...['INVALID_ENUM', 'INVALID_VALUE', 'INVALID_OPERATION', 'OUT_OF_MEMORY'],
  ...['INVALID_FRAMEBUFFER_OPERATION', 'CONTEXT_LOST_WEBGL'],
];
const NATIVE_ERRORS: Readonly<Record<number, string>> = { 0x503: 'STACK_OVERFLOW', 0x504: 'STACK_UNDERFLOW' };

export function errorName(code: number): string {
  return ERRORS.find((name) => CONSTANTS[name] === code) ?? NATIVE_ERRORS[code] ?? String(code);
}

/** Takes all the errors that the driver holds. It keeps at most one of each kind. */
export function takeErrors(gl: GL): number[] {
  const codes: number[] = [];
  for (let code = gl.getError(); code !== gl.NO_ERROR && !codes.includes(code); code = gl.getError()) codes.push(code);
  return codes;
}

/** A GL error means that a draw or a read did not happen, and what was read back must not be believed. */
export function expectNoError(gl: GL, during: string): void {
  const [code] = takeErrors(gl);
  if (code) throw new Error(`the driver reported ${errorName(code)} while ${during}`);
}

export function setEnabled(gl: GL, capability: number, isOn: boolean | undefined): void {
  if (isOn) gl.enable(capability);
  else gl.disable(capability);
}

/**
 * A page that is held never gets the news that its context is lost, and reads zeros from it. But a question that only
 * the GPU's process can answer then fails.
 */
export function isLost(gl: GL): boolean {
  if (gl.native) return gl.native.calls.isGone?.() ?? false;
  if (gl.isContextLost()) return true;
  const answers = (): boolean => ![0, gl.FRAMEBUFFER_UNSUPPORTED].includes(gl.checkFramebufferStatus(gl.FRAMEBUFFER));
  if (answers()) return false;
  const bound = gl.getParameter(gl.FRAMEBUFFER_BINDING) as WebGLFramebuffer | null;
  const target = 'blitFramebuffer' in gl ? gl.DRAW_FRAMEBUFFER : CONSTANTS.FRAMEBUFFER;
  gl.bindFramebuffer(target, null);
  const isCanvasComplete = answers();
  gl.bindFramebuffer(target, bound);
  return !isCanvasComplete;
}

/** What the default framebuffer is called. */
export function screenName(gl: GL): string {
  return gl.native ? 'window' : 'canvas';
}
