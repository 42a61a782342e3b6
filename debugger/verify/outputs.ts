/** Compares what an instrumented stage outputs with what the plain one does, bit for bit. */
import type { Variable } from '../../glsl/tree.js';
import type { NumericType } from '../../glsl/types.js';
import type { Instrumented } from '../../glsl-instrument/channel.js';
import { usedOutputsOf } from '../../glsl-instrument/outputs.js';
import { buildPlainCapture } from '../../glsl-instrument/plain-capture.js';
import type { Area } from '../../host-agent/protocol.js';
import { formatScalar } from '../run/format.js';
import { Value } from '../run/value.js';
import { locationOf } from '../scene/attributes.js';
import type { Tile } from '../select/tiles.js';
import type { Answer, Ask, StageReplayer } from '../stage-replayer.js';
import { numbersOf } from '../run/invocation-replayer.js';
import { lengthByUse } from '../../glsl/layout.js';
import { ES_100 } from '../../glsl/versions.js';

/** One slot of an output. */
interface OutputSlot {
  readonly variable: Variable;
  readonly slot: number;
  readonly path: string;
  readonly type: NumericType;
}

const plainCaptures = new WeakMap<StageReplayer, Instrumented>();

/** Describes the first difference in each output within a tile. The plain shader must be known to end there. */
export async function compareOutputs(
  stage: StageReplayer,
  program: Instrumented,
  { area, point }: Pick<Tile, 'area' | 'point'>,
): Promise<string[]> {
  const differences = comparableSlots(stage).map(async (output) => {
    const { variable, slot, type } = output;
    const ask = (of: Instrumented, part: Ask['part'], half?: Ask['half']): Promise<Answer> =>
      stage.ask(of, area, { part, half, slot: of.slots.firstSlot(variable) + slot, filter: 'asShader' });
    const read = (of: Instrumented): ReturnType<typeof numbersOf> =>
      numbersOf(type.scalar, (part, half) => ask(of, part, half));
    const [plain, instrumented] = await Promise.all([
      area.stage === 'fragment' ? plainFragments(stage, area, output) : read(plainCapture(stage)),
      read(program),
    ]);
    const differs = (index: number): boolean => index % 4 < type.rows && !Object.is(plain[index], instrumented[index]);
    if (!plain.some((_, index) => differs(index))) return [];

    // What the shader never wrote is undefined, and so may differ. A pixel that nothing wrote at all must not.
    const [written, verdict] = await Promise.all([ask(stage.stepper, 'written'), ask(stage.stepper, 'verdict')]);
    const first = plain.findIndex((_, index) => differs(index) && (written[index] !== 0 || verdict[index & ~3] === 0));
    if (first < 0) return [];
    const [x, y] = point(first >> 2);
    const name = type.rows === 1 ? output.path : `${output.path}.${'xyzw'[first % 4]}`;
    const [was, is] = [plain, instrumented].map((answer) => formatScalar(answer[first], type.scalar));
    return [
      `at ${area.stage === 'fragment' ? `pixel (${x}, ${y})` : stage.numbering.nameOf(x)}, ${name} is ${is} where the plain shader gives ${was}`,
    ];
  });
  return (await Promise.all(differences)).flat();
}

function comparableSlots({ marked, stage }: StageReplayer): OutputSlot[] {
  const slots = usedOutputsOf(marked)
    .filter(({ name }) => !/^gl_(FragDepth|SampleMask)/.test(name))
    .flatMap((variable) =>
      new Value(variable.name, { variable, read: () => Promise.resolve([]) })
        .leaves()
        .map(({ slots: { slot }, path, type }) => ({ variable, slot, path, type: type as NumericType })),
    );
  // WebGL 1 can read only a framebuffer's first attachment.
  if (stage === 'fragment' && slots[0]?.variable.name === 'gl_FragData')
    slots.length = lengthByUse('gl_FragData', marked.shader.source.tokens) ?? 1;
  return stage === 'fragment' && marked.shader.dialect.version === ES_100 ? slots.slice(0, 1) : slots;
}

export function plainCapture(stage: StageReplayer): Instrumented {
  if (!plainCaptures.has(stage)) plainCaptures.set(stage, buildPlainCapture(stage.marked));
  return plainCaptures.get(stage)!;
}

async function plainFragments(
  stage: StageReplayer,
  area: Area & { stage: 'fragment' },
  { variable, slot, type }: OutputSlot,
): Promise<Answer> {
  const { draw } = stage;
  const format = type.scalar === 'float' || type.scalar === 'int' ? type.scalar : 'uint';
  const location = locationOf(variable, draw) + slot;
  const { words } = await draw.host.ask('replay', {
    draw: draw.id,
    program: await stage.plainProgram(),
    area: { ...area, format, location },
    replays: [{}],
  });
  return format === 'float' ? new Float32Array(words.buffer) : new Int32Array(words.buffer);
}

/** The others have no outputs that an invocation could be asked for at its end. */
export function hasFinalOutputs({ stage }: StageReplayer): boolean {
  return stage === 'vertex' || stage === 'tessEvaluation' || stage === 'fragment';
}
