import { read } from '../../glsl-instrument/build.js';
import { usedOutputsOf } from '../../glsl-instrument/outputs.js';
import type { Job } from '../job.js';
import type { Moment } from '../run/moment.js';
import { declaredInputs } from '../scene/attributes.js';
import { endSheet } from './picture.js';
import type { Sheet } from './sheet.js';
import { partsOf, surveyAt, watchesAndLocals, wholeSheet } from './survey.js';
import { isState } from '../../glsl-instrument/sandbox.js';

/** The table holds at most this many numbers at the stop, so a large mesh gets fewer columns. */
const MOST_NUMBERS = 32_000_000;

export interface VertexSheets {
  /** The watches and locals. */
  readonly atStop: Sheet;
  /** The attributes, and the outputs as they are when the shader has ended. */
  readonly atEnd: Sheet;
  readonly notes: readonly string[];
}

export async function vertexSheets(moment: Moment, watches: readonly string[], job: Job = {}): Promise<VertexSheets> {
  const { stage } = moment.replayer;
  const { subjects, notes } = watchesAndLocals(moment, watches, Math.min(128, Math.max(8, MOST_NUMBERS / stage.count)));
  const inputs = declaredInputs(stage.marked.shader).filter((input) => !moment.constants.whyUnknown(input));
  const fixed = [...inputs, ...(stage.stage === 'geometry' ? [] : usedOutputsOf(stage.marked).filter(isState))].flatMap(
    (variable) => partsOf(variable.name, read(variable)),
  );
  return {
    atStop: await wholeSheet(stage, await surveyAt(moment, subjects), job, 'Reading the vertices at this stop'),
    atEnd: await endSheet(stage, fixed, job, 'Reading attributes and outputs'),
    notes,
  };
}
