/** Buffers, images and `shared` variables. Other invocations write them too, so they are read by a probe, at the very place. */
import type { Expression, Variable } from '../../glsl/tree.js';
import { BOOL, isBlock, isRuntimeSized, type Type } from '../../glsl/types.js';
import { buildProbe, type Probe } from '../../glsl-instrument/probe.js';
import { answersInBuffer } from '../../glsl-instrument/outlet.js';
import { sharedReads } from '../../glsl-instrument/rewriters/fingerprint.js';
import { fresh } from '../../glsl-instrument/build.js';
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
  const block = blockNameOf(variable);
  let readers: Promise<ValueSource[]> | undefined;
  const open = async (probe: Probe): Promise<ValueSource[]> => {
    const uniforms = { [probe.iterationsUniform]: (await moment.iterations()).flat() };
    const [reached] = await replayer.source(probe, probe.reached, { uniforms }).read(0, BOOL);
    if (!reached) throw new SchedulingError('The way to this place');
    return Array.from({ length: READINGS }, () => replayer.source(probe, probe.values[0], { uniforms }));
  };
  return {
    variable,
    lengthOf: (type) => (isRuntimeSized(type) ? (draw.bufferLengths[block!] ?? 0) : undefined),
    async read(slot, type) {
      if (
        variable.storage === 'buffer' &&
        !Object.keys(draw.bufferLengths).some((known) => known.replace(/\[.*/, '') === block)
      )
        throw new DebugError(`${name} has no value: the shader does not use its block, or no buffer is bound to it.`);
      const sources = await (readers ??= open(buildProbe(marked, { ...moment.place, frame }, [expression])));
      const [first, ...others] = await Promise.all(sources.map((source) => source.read(slot, type)));
      if (others.every((other) => other.every((value, at) => Object.is(value, first[at])))) return first;
      throw new SchedulingError(`What ${name} holds here`);
    },
  };
}

export function blockNameOf({ block, type }: Variable): string | undefined {
  const whole: Type = block ?? (type.kind === 'array' ? type.element : type);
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
