import { isData, isWebGl } from '../../host-agent/trace/calls.js';
import { functionOf } from '../../host-agent/trace/functions.js';
import type { Step } from '../../host-agent/trace/model/step.js';
import { callName } from '../../host-agent/trace/text.js';
import { areaOf, type Measure } from '../checklist/rule.js';
import { primitivesOf, type TrackedFrame } from '../frames.js';
import type { FrameStatistics } from './data.js';

function sumOf(values: readonly (number | undefined)[]): number | undefined {
  return values.includes(undefined) ? undefined : (values as number[]).reduce((sum, value) => sum + value, 0);
}

/** Into buffers and textures, and from arrays in the application's own memory. */
function bytesUploaded({ call, kind, draw }: Step, isSetUp: boolean): number {
  const { verb } = functionOf(call);
  const isUpload = kind === 'upload' || verb.endsWith('Pointer') || (draw?.hasClientArrays && verb.startsWith('Draw'));
  return isUpload && !isSetUp
    ? call.args.reduce<number>((sum, value) => sum + (isData(value) ? value.byteLength : 0), 0)
    : 0;
}

export function statisticsOf(frame: TrackedFrame, measures: readonly Measure[] | undefined): FrameStatistics {
  const { number, steps, draws, contextOf } = frame;
  const own = steps.filter(({ call }) => !call.isImplied);
  const callsByName = new Map<string, number>();
  for (const step of own) {
    const name = callName(step.call, isWebGl(contextOf(step)));
    callsByName.set(name, (callsByName.get(name) ?? 0) + 1);
  }
  const total = (name: Exclude<keyof Measure, 'canDiscard'>): number | undefined =>
    measures && sumOf(draws.map((_, draw) => measures[draw]?.[name]));
  const targets = new Map(
    draws.map(({ draw: { target } }) => [target.attachments.at(0)?.resource, areaOf(target.shape)]),
  );
  const [shaded, pixels] = [total('shaded'), sumOf([...targets.values()])];
  return {
    frame: number,
    calls: own.length,
    callsByName: Object.fromEntries([...callsByName].sort((a, b) => b[1] - a[1])),
    draws: draws.length,
    // What an extract has kept of earlier frames comes before the frame's first own call.
    bytesUploaded: sumOf(steps.map((step) => bytesUploaded(step, step.node.index < (own.at(0)?.node.index ?? 0))))!,
    primitives: {
      submitted: sumOf(draws.map(({ draw }, at) => measures?.[at]?.primitives ?? primitivesOf(draw))),
      ...{ culled: total('culled'), degenerate: total('degenerate') },
    },
    fragments: { shaded, discarded: total('discarded') },
    overdraw: shaded === undefined || !pixels ? undefined : shaded / pixels,
    textureFetches: total('lookUps'),
  };
}
