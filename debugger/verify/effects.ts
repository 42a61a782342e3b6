/** Compares what geometry, tessellation control and compute shaders bring about, as they have no outputs at their end. */
import type { Variable } from '../../glsl/tree.js';
import * as b from '../../glsl-instrument/build.js';
import type { Instrumented } from '../../glsl-instrument/channel.js';
import { usedOutputsOf } from '../../glsl-instrument/outputs.js';
import { encodeQuestion } from '../../glsl-instrument/question.js';
import { PLAIN_PROGRAM, type UniformValues } from '../../host-agent/protocol.js';
import { textBefore } from '../draw.js';
import { Value } from '../run/value.js';
import { SchedulingError } from '../scheduling.js';
import { tilesOf } from '../select/tiles.js';
import { StageReplayer } from '../stage-replayer.js';
import { emissionsOf, outputPrimitiveOf, type EmittedVertex } from '../views/emissions.js';
import { isDefined } from '../views/sheet.js';
import { plainCapture } from './outputs.js';

const PLAIN_RUNS = 3;

export async function compareEffects(
  stage: StageReplayer,
  programs: Readonly<Record<string, Instrumented>>,
): Promise<string[]> {
  if (stage.stage === 'geometry') return compareEmissions(stage);
  const differences: string[] = [];
  for (const [name, program] of Object.entries(programs)) {
    const [question] = encodeQuestion({ part: 'verdict', loopLimit: stage.loopLimit }, stage.marked.shader.dialect);
    const compare = stage.stage === 'compute' ? compareMemory : compareTessellation;
    differences.push(
      ...(await compare(stage, program, { [program.questionUniform]: question })).map((text) => `in ${name}, ${text}`),
    );
  }
  return differences;
}

async function compareMemory(stage: StageReplayer, program: Instrumented, question: UniformValues): Promise<string[]> {
  const { host, id: draw } = stage.draw;
  const after = async (id: number, uniforms: UniformValues = {}): Promise<Uint8Array[]> =>
    (await host.ask('memory', { draw, program: id, uniforms })).contents;
  const firstDifference = (one: Uint8Array[], other: Uint8Array[]): string[] =>
    one.flatMap((bytes, index) => {
      const at = bytes.findIndex((byte, place) => byte !== other[index][place]);
      return at < 0
        ? []
        : [`byte ${at} of buffer or image ${index + 1} of ${one.length} is not what the plain shader leaves`];
    });
  const [plain, ...again] = await Promise.all(b.range(PLAIN_RUNS).map(() => after(PLAIN_PROGRAM)));
  if (again.some((other) => firstDifference(plain, other).length > 0))
    throw new SchedulingError('What the plain shader writes');
  return firstDifference(plain, await after(await stage.compile(program), question));
}

/** By what the evaluation shader makes of its patches. */
async function compareTessellation(
  { draw, loopLimit }: StageReplayer,
  program: Instrumented,
  question: UniformValues,
): Promise<string[]> {
  const plain = await StageReplayer.open(draw, 'tessEvaluation', loopLimit);
  const swapped = {
    ...draw,
    stages: { ...draw.stages, tessControl: { ...draw.stages.tessControl!, text: program.text } },
  };
  const instrumented = Object.assign(new StageReplayer(swapped, 'tessEvaluation', loopLimit), { count: plain.count });
  const capture = plainCapture(plain);
  const leaves = usedOutputsOf(plain.marked).flatMap((variable) =>
    new Value(variable.name, { variable, read: () => Promise.resolve([]) }).leaves(),
  );
  for (const { area, point } of tilesOf(plain)) {
    for (const { path, type, slots } of leaves) {
      const part = type.kind === 'numeric' && type.scalar === 'float' ? 'floats' : 'integers';
      const ask = { part, slot: capture.slots.firstSlot(slots.variable) + slots.slot } as const;
      const [was, is] = await Promise.all([plain, instrumented].map((one) => one.ask(capture, area, ask, question)));
      const at = was.findIndex((value, index) => !Object.is(value, is[index]));
      if (at >= 0)
        return [`${path} of ${plain.numbering.nameOf(point(at >> 2)[0])} is not what the plain shader leads to`];
    }
  }
  return [];
}

/** Against what transform feedback records of the plain shader, for `gl_Position` and each other `vec4` in stream 0. */
async function compareEmissions(stage: StageReplayer): Promise<string[]> {
  const { draw, marked } = stage;
  const outputs = usedOutputsOf(marked).filter(
    ({ type, block, qualifiers = [] }) => type === b.VEC4 && !block && !/stream = [^0]/.test(qualifiers.join()),
  );
  const { mode, corners } = outputPrimitiveOf(marked.shader);
  const place = { calls: [], site: marked.sites[0], moment: 'before' } as const;
  const subjects = outputs.map((output) => ({ name: output.name, expression: b.read(output) }));
  const primitives: EmittedVertex[][] = [];
  for (const tile of tilesOf(stage)) {
    for (const { vertices } of await emissionsOf(stage, tile, place, subjects, [])) {
      const own = vertices.filter(({ stream }) => stream === 0);
      own.forEach(
        ({ primitive }, at) =>
          own[at + corners - 1]?.primitive === primitive && primitives.push(own.slice(at, at + corners)),
      );
    }
  }
  const compare = async ({ name }: Variable, column: number): Promise<string[]> => {
    const { stubs } = stage.stepper.outlet!;
    const program = await stage.compileAfresh({
      ...textBefore(draw, 'geometry'),
      geometry: draw.stages.geometry!.text,
      ...stubs,
      answerVarying: name,
    });
    const { count } = await draw.host.ask('count', { draw: draw.id, program });
    if (count !== primitives.length)
      return [`the instrumented shader emits ${primitives.length} primitives where the plain shader emits ${count}`];
    const area = { stage: 'geometry', invocations: { first: 0, count: count * corners }, captures: mode } as const;
    const plain =
      count === 0
        ? []
        : new Float32Array(
            (await draw.host.ask('replay', { draw: draw.id, program, area, replays: [{}] })).words.buffer,
          );
    await draw.host.ask('release', { program });
    // A driver may turn a strip's triangles round.
    const index = primitives.findIndex((vertices, primitive) =>
      vertices.some(({ series, row }) =>
        b
          .range(corners)
          .every((corner) =>
            series[column].channels.some(
              (values, channel) =>
                isDefined(series[column], channel, row) &&
                !Object.is(values[row], plain[(primitive * corners + corner) * 4 + channel]),
            ),
          ),
      ),
    );
    return index < 0 ? [] : [`in emitted primitive ${index}, ${name} is not what the plain shader gives`];
  };
  return [...new Set((await Promise.all(outputs.map(compare))).flat())];
}
