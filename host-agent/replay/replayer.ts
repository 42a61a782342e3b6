/** Replays a held draw into targets of the agent's own, and reads the results back. */
import { expectNoError, setEnabled } from '../context.js';
import { CLEARED, type Area, type Replayed, type UniformValues } from '../protocol.js';
import { packedDepthFormat } from './backdrop.js';
import { boxOf } from './colors.js';
import type { HeldDraw, ReplayProgram } from './held-draw.js';
import { replayInvocations } from './invocations.js';
import type { Loan } from './loan.js';
import { inLayer } from './stencil.js';

export function replay(held: HeldDraw, id: number, area: Area, replays: readonly UniformValues[]): Replayed {
  const program = held.use(id);
  const replayed =
    area.stage === 'fragment'
      ? { words: fragments(held, program, area, replays) }
      : replayInvocations(held, program, area, replays);
  expectNoError(held.context.gl, 'replaying the draw');
  return replayed;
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
  const { region, tests, isPicture, location, layer, outputs = 1 } = area;
  if (area.isSum && !gl.native && !gl.getSupportedExtensions()?.includes('EXT_float_blend'))
    throw new Error(
      'this driver cannot blend floats, so fragments cannot be counted. Replay a trace of it on another host',
    );
  const real = isPicture ? backdrop.colorAt(location) : undefined;
  const target = workbench.target({ size, format: real?.format ?? area.format, location, outputs });
  const hasDepth = Boolean(tests?.depth || tests?.stencil) && (backdrop.hasDepth || backdrop.hasStencil);
  // A polygon offset shows in gl_FragCoord.z only with a depth buffer, and its unit depends on that buffer's format.
  const isOffset = backdrop.hasDepth && gl.isEnabled(gl.POLYGON_OFFSET_FILL);
  const passesAll = isOffset && !tests?.depth && loan.isEnabled(gl.DEPTH_TEST);
  const depthFormat = layer === undefined ? backdrop.depthFormat : packedDepthFormat(held.context);
  target.bind(hasDepth || isOffset || layer !== undefined ? workbench.depthStore(size, depthFormat) : undefined);
  gl.enable(gl.SCISSOR_TEST);
  setEnabled(gl, gl.DEPTH_TEST, passesAll || (tests?.depth && backdrop.hasDepth));
  if (passesAll) gl.depthFunc(gl.ALWAYS);
  setEnabled(gl, gl.STENCIL_TEST, tests?.stencil && backdrop.hasStencil);

  const draw = (uniforms: UniformValues): void => {
    program.setUniforms(uniforms);
    gl.scissor(...boxOf(region));
    if (isPicture && tests?.fromTarget) backdrop.copyColor(target, region);
    else target.clearColor(CLEARED.color);
    if (hasDepth && tests?.fromTarget) backdrop.copyDepth(target, region);
    else target.clearDepthAndStencil(CLEARED.depth, CLEARED.stencil);
    if (hasDepth) loan.useDepthAndStencilMasks();
    if (isPicture) usePictureSettings(held, Boolean(tests?.blend), real?.hasAlpha ?? true);
    if (tests?.scissor) loan.scissorWithin(region);
    if (area.isSum) adding(loan, () => held.draw(program, area.primitives));
    else if (layer !== undefined) inLayer(gl, layer, () => held.draw(program, area.primitives));
    else held.draw(program, area.primitives);
    if (hasDepth || isPicture) loan.openMasks();
  };
  return target.capture(
    region,
    replays.map((uniforms) => () => draw(uniforms)),
  );
}

/** Only the first draw buffer's blending is changed, where each can have its own. */
export function adding({ gl, context }: Loan, draw: () => void): void {
  const names = ['SRC_RGB', 'DST_RGB', 'SRC_ALPHA', 'DST_ALPHA', 'EQUATION_RGB', 'EQUATION_ALPHA'] as const;
  const saved = names.map((name) => gl.getParameter(gl[`BLEND_${name}`]) as number);
  const isIndexed =
    context.extensions.has('OES_draw_buffers_indexed') ||
    (gl.native && gl.native.version >= (gl.native.isEs ? 3.2 : 4));
  const call = (name: string, args: readonly number[]): void =>
    (Reflect.get(gl, isIndexed ? `${name}i` : name) as (...values: number[]) => void)(
      ...(isIndexed ? [0] : []),
      ...args,
    );
  const set = (values: readonly number[]): void => {
    call('blendFuncSeparate', values.slice(0, 4));
    call('blendEquationSeparate', values.slice(4));
  };
  gl.enable(gl.BLEND);
  set([gl.ONE, gl.ONE, gl.ONE, gl.ONE, gl.FUNC_ADD, gl.FUNC_ADD]);
  try {
    draw();
  } finally {
    set(saved);
  }
}

/** @param hasAlpha The agent's targets all have, so it is kept at 1 for one of the application's that has not. */
export function usePictureSettings({ loan }: HeldDraw, blends: boolean, hasAlpha: boolean): void {
  const { gl, colorMask } = loan;
  loan.useColorSettings();
  if (!blends) gl.disable(gl.BLEND);
  if (!hasAlpha) gl.colorMask(colorMask[0], colorMask[1], colorMask[2], false);
}
