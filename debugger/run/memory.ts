/** Buffers, images and `shared` variables. Other invocations write them too, so they are read by a probe, at the very place. */
import type { Expression, Variable } from '../../glsl/tree.js';
import { BOOL, innermostElement, isBlock, isRuntimeSized, type Type } from '../../glsl/types.js';
import { buildProbe, type Probe } from '../../glsl-instrument/probe.js';
import { answersInBuffer } from '../../glsl-instrument/outlet.js';
import { sharedReads } from '../../glsl-instrument/rewriters/fingerprint.js';
import { fresh } from '../../glsl-instrument/build.js';
import { slotCount } from '../../glsl-instrument/slots.js';
import { DebugError } from '../errors.js';
import { SchedulingError } from '../scheduling.js';
import type { StageReplayer } from '../stage-replayer.js';
import type { Moment } from './moment.js';
import type { ValueSource } from './value.js';
import { isWebGl } from '../../glsl/versions.js';

/** A value is shown only if this many replays agree on it. */
const READINGS = 3;

export function steadySource(moment: Moment, expression: Expression, frame: number, name: string): ValueSource {
  const { replayer } = moment;
  const { draw, marked } = replayer.stage;
  const variable = expression.kind === 'variable' ? expression.variable : fresh(name, expression.type);
  const lengthAt = (slot: number): number | undefined =>
    draw.bufferLengths[`${blockNameOf(variable)}${variable.block ? '' : indicesAt(variable.type, slot)}`];
  const expectGiven = (slot: number): void => {
    if (variable.storage === 'buffer' && lengthAt(slot) === undefined)
      throw new DebugError(`${name} has no value: the shader does not use its block, or no buffer is bound to it.`);
  };
  let readers: Promise<ValueSource[]> | undefined;
  const open = async (probe: Probe): Promise<ValueSource[]> => {
    const uniforms = { [probe.iterationsUniform]: (await moment.iterations()).flat() };
    const [reached] = await replayer.source(probe, probe.reached, { uniforms }).read(0, BOOL);
    if (!reached) throw new SchedulingError('The way to this place');
    return Array.from({ length: READINGS }, () => replayer.source(probe, probe.values[0], { uniforms }));
  };
  return {
    variable,
    expectGiven,
    lengthOf: (type, slot) => (isRuntimeSized(type) ? (lengthAt(slot) ?? 0) : undefined),
    async read(slot, type) {
      expectGiven(slot);
      const sources = await (readers ??= open(buildProbe(marked, { ...moment.place, frame }, [expression])));
      const [first, ...others] = await Promise.all(sources.map((source) => source.read(slot, type)));
      if (others.every((other) => other.every((value, at) => Object.is(value, first[at])))) return first;
      throw new SchedulingError(`What ${name} holds here`);
    },
  };
}

/** Of the element that has a slot, as in `[1][0]`. Each block of an array has a buffer of its own. */
function indicesAt(type: Type, slot: number): string {
  if (type.kind !== 'array') return '';
  const stride = slotCount(type.element);
  return `[${Math.floor(slot / stride)}]${indicesAt(type.element, slot % stride)}`;
}

export function blockNameOf({ block, type }: Variable): string | undefined {
  const whole: Type = block ?? innermostElement(type);
  return isBlock(whole) ? whole.name : undefined;
}

/** What the user must know of a stage that reads what other invocations write. */
export function memoryCaveats({ stage, marked }: StageReplayer): string[] {
  if (answersInBuffer(stage) || isWebGl(marked.shader.dialect.version)) return [];
  const { shader } = marked;
  return sharedReads(shader.reachableFrom([shader.main]).map((symbol) => shader.definition(symbol))).size === 0
    ? []
    : [
        'This shader reads memory that its other invocations write, so its values depend on scheduling. A replay runs only some invocations, from memory as it was before the draw.',
      ];
}
