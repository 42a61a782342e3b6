import type { Variable } from '../../glsl/tree.js';
import * as b from '../../glsl-instrument/build.js';
import { usedOutputsOf } from '../../glsl-instrument/outputs.js';
import { buildEndSurvey } from '../../glsl-instrument/survey.js';
import { PLAIN_PROGRAM } from '../../host-agent/protocol.js';
import { DebugError } from '../errors.js';
import type { Job } from '../job.js';
import { locationOf } from '../scene/attributes.js';
import type { StageReplayer } from '../stage-replayer.js';
import { scanTiles } from './scan.js';
import { channelOf, paste, STATUS, type Sheet } from './sheet.js';
import { partsOf, wholeSheet, type Subject } from './survey.js';

/** The value of each subject when the shader has ended, in every invocation. */
export function endSheet(stage: StageReplayer, subjects: readonly Subject[], job: Job, title: string): Promise<Sheet> {
  const program = buildEndSurvey(
    stage.marked,
    subjects.map(({ expression }) => expression),
  );
  return wholeSheet(stage, { program, names: subjects.map(({ name }) => name) }, job, title);
}

/** What the fragment stage draws: its first output, after the tests and the blending that are switched on. */
export async function pictureOf(stage: StageReplayer, job: Job = {}): Promise<Sheet> {
  const location = (output: Variable): number => locationOf(output, stage.draw);
  const [output] = usedOutputsOf(stage.marked)
    .filter(({ name }) => !name.startsWith('gl_FragDepth'))
    .sort((x, y) => location(x) - location(y));
  if (!output) throw new DebugError('The fragment shader writes no colour, so there is no picture.');
  const name = output.span?.file.generated || stage.marked.entry !== stage.marked.shader.main ? 'colour' : output.name;
  const sheet = await endSheet(stage, partsOf(name, b.read(output)).slice(0, 1), job, 'Drawing the picture');
  const [series] = sheet.series;
  const { tests, draw } = stage;
  const hasBackground = tests.fromTarget && draw.hasBackground;
  // Blending needs the real output, which only the plain shader has. It has no guards, so all must have ended.
  if (!(tests.blend || hasBackground) || series.type.scalar !== 'float' || sheet.status.includes(STATUS.unfinished))
    return sheet;

  for (const { region } of scanTiles(stage)) {
    job.signal?.throwIfAborted();
    const area = {
      stage: 'fragment',
      region,
      tests,
      isPicture: true,
      format: 'float',
      location: location(output),
    } as const;
    const colors = new Float32Array(
      (await draw.host.ask('replay', { draw: draw.id, program: PLAIN_PROGRAM, area, replays: [{}] })).words.buffer,
    );
    series.channels.forEach((values, channel) => paste(values, sheet.region, channelOf(colors, channel), region));
  }
  return {
    ...sheet,
    status: hasBackground ? sheet.status.fill(STATUS.reached) : sheet.status,
    series: [{ ...series, undefinedBits: undefined }],
  };
}
