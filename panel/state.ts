import { basename } from 'node:path';
import { formatScalar } from '../debugger/run/format.js';
import { frameName } from '../debugger/run/frame-name.js';
import { positionOf } from '../debugger/run/same-place.js';
import type { Session } from '../debugger/session.js';
import { isAtBranch } from '../debugger/views/branch.js';
import { describeLoop, loopsOf } from '../debugger/views/loops.js';
import { SCAN_TILE_SIDE } from '../debugger/views/scan.js';
import { localSubjects } from '../debugger/views/survey.js';
import { startOf, textOf } from '../glsl/source.js';
import type { ApplicationState, PanelState } from './protocol.js';
import type { ApplicationSession } from '../debugger/application/application-session.js';
import type { Hold } from '../debugger/application/hold.js';
import { stagesIn } from '../debugger/draw.js';
import { originsOf } from '../debugger/numbering.js';

const holdKeys = new WeakMap<Hold, number>();
let lastHoldKey = 0;

export function applicationState(application: ApplicationSession): ApplicationState {
  const { title, history, isRunning, running } = application;
  const hold = isRunning ? undefined : running.hold;
  if (hold && !holdKeys.has(hold)) holdKeys.set(hold, ++lastHoldKey);
  const clockRate = running.isTrace ? undefined : application.clockRate;
  const key = String(hold && holdKeys.get(hold));
  return { key, title, clockRate, history, isRunning: !hold, isBeforeCall: hold?.event.at === 'call' };
}

export async function panelState(session: Session, watches: readonly string[]): Promise<PanelState> {
  const { stage, stop, run, target } = session;
  const { moment } = stop;
  const { draw, tests } = stage;
  const position = await positionOf(moment);
  const { site, iterations } = position.at(-1)!;
  const loops = loopsOf(stage.marked);
  const pictureKey = JSON.stringify([draw.id, tests]);
  const stageKey = `${pictureKey} ${stage.stage}`;
  const { span } = site.origin;
  return {
    pictureKey,
    stageKey,
    positionKey: `${stageKey} ${JSON.stringify(position.map((frame) => [frame.site.id, frame.call?.id, frame.iterations]))}`,
    invocation: run.invocation,
    stages: stagesIn(draw.stages).flatMap(([name, { isGenerated }]) => (isGenerated ? [] : name)),
    size: draw.size,
    tileSide: SCAN_TILE_SIDE,
    hasOverlaps: draw.hasOverlaps,
    origins: run.invocation.stage === 'fragment' ? await originsOf(draw, run.invocation.primitive) : [],
    place: {
      file: basename(span.file.path),
      line: startOf(span).line,
      text: textOf(span).replace(/\s+/g, ' '),
      frame: frameName(site, iterations),
    },
    isAtBranch: isAtBranch(moment),
    locals: localSubjects(moment).map(({ name }) => name),
    watches,
    loops: loops
      .map(describeLoop)
      .map(({ path, line, text }) => ({ path, line, label: `${basename(path)}:${line}  ${text}` })),
    currentLoop: loops.indexOf(position.flatMap((frame) => frame.site.loops).at(-1)!),
    uniforms: draw.uniforms.map(({ name, type, values }) => {
      const scalar = values instanceof Float32Array ? 'float' : values instanceof Float64Array ? 'double' : 'int';
      return { name, type, text: Array.from(values, (value) => formatScalar(value, scalar)).join(', ') };
    }),
    time: target.config.time,
    frame: target.config.frame,
    tests,
    knowsDepth: draw.knowsDepth,
  };
}
