/** Takes the debugger to the fragment, the vertex or the draw that a row comes from. */
import type { Debuggee } from '../../debugger/debuggee.js';
import { isAtDraw, shownFrame } from '../../debugger/application/hold.js';
import { verticesOf, type Invocation } from '../../debugger/draw.js';
import { DebugError } from '../../debugger/errors.js';
import { FRAME_RATE } from '../../debugger/scene/conventional-uniforms.js';
import { invocationShown, invocationsAt } from '../../debugger/select/at-point.js';
import { runawayOnly } from '../../debugger/select/goal.js';
import type { Session } from '../../debugger/session.js';
import type { Halt } from '../../debugger/stop.js';
import { MOST_LAYERS } from '../../host-agent/protocol.js';

/** The keys that a row has. */
export interface RowKeys {
  readonly stateID?: number;
  readonly frame?: number;
  readonly draw?: number;
  readonly xy?: readonly [number, number];
  readonly layer?: number;
  readonly primID?: number;
  readonly vertID?: number;
}

/** A pixel that belongs to no one draw shows its history. */
export async function debugRow(debuggee: Debuggee, keys: RowKeys): Promise<Halt | undefined> {
  const { application } = debuggee;
  const { frame, draw, xy } = keys;
  if (application) {
    if (draw === undefined && xy) return application.followPixel(xy);
    if (draw === undefined)
      throw new DebugError('This row belongs to no one draw. Select "draw" too, or choose one with WHEN.');
    const { hold, running } = application;
    const { captured } = hold.event;
    const canGoBack = running.isTrace || (captured !== undefined && !captured.refusal);
    const wanted = canGoBack ? frame : undefined;
    if (!canGoBack && frame !== undefined && frame < application.stillSince)
      application.listener.warn(
        `The row is of frame ${frame}, which has passed, so this is the same draw as it is now. Only a capture or a trace can go back.`,
      );
    const isThere =
      application.session &&
      isAtDraw(hold) &&
      hold.event.draw === draw &&
      (wanted ?? shownFrame(hold)) === hold.event.frame;
    const halt = isThere ? application.session!.stop : await application.goToDraw(draw, undefined, wanted);
    if (!application.session) return halt;
  }
  const session = debuggee.session!;
  const { config } = session.target;
  if (!application && frame !== undefined && frame !== config.frame)
    await session.setInputs({ frame, time: config.time + (frame - config.frame) / FRAME_RATE });
  const invocation = await invocationOf(session, keys);
  return invocation ? session.select(invocation) : session.stop;
}

async function invocationOf(
  { target }: Session,
  { xy, layer, primID, vertID }: RowKeys,
): Promise<Invocation | undefined> {
  if (!xy) {
    const index = vertID ?? (primID === undefined ? undefined : (await verticesOf(target.draw, primID))[0]);
    return index === undefined ? undefined : { stage: 'vertex', index };
  }
  if (primID !== undefined) return { stage: 'fragment', pixel: xy, primitive: primID };
  const stage = await target.guardedReplayer('fragment');
  if (layer === undefined) return invocationShown(stage, xy);
  const all = (await invocationsAt(stage, xy, [runawayOnly(stage)])).map(
    ({ invocation }) => invocation as Invocation & { stage: 'fragment' },
  );
  const found =
    all.length <= MOST_LAYERS &&
    !target.draw.stages.geometry &&
    all.sort((a, b) => a.primitive - b.primitive).at(layer);
  if (found) return found;
  throw new DebugError('To tell this fragment from the others at its pixel, select primID too.');
}
