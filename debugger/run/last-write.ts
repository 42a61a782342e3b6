import { buildWriteTrigger } from '../../glsl-instrument/trigger.js';
import { DebugError } from '../errors.js';
import { Events } from './events.js';
import { LAST } from './invocation-replayer.js';
import type { Moment } from './moment.js';
import type { Run } from './run.js';
import type { Value } from './value.js';
import { subexpressions, variablesWrittenBy } from '../../glsl/walk.js';
import { sourceText } from './faults.js';
import type { LoopSites, Site } from '../../glsl-instrument/sites.js';

/**
 * The moment before the statement that gave a variable, or part of one, the value that it has now.
 * An increment that is no step has no such moment, so it gives the test that follows it.
 */
export async function lastWrite(
  run: Run,
  from: Moment,
  value: Value,
): Promise<{ moment: Moment; description: string }> {
  const { marked, stepper } = run.stage;
  const { variable } = value.slots;
  if (!stepper.tracks(variable)) {
    const source = { uniform: 'is a uniform', input: 'is an input of the shader' }[variable.storage as 'uniform'];
    throw new DebugError(
      `${value.path} ${source ?? (variable.isConst ? 'is a constant' : 'is not a variable')}, so no statement wrote it.`,
    );
  }
  if ((await value.numbers()).every((scalar) => scalar === undefined))
    throw new DebugError(`${value.path} has not been written yet.`);
  const writes = Events.of(buildWriteTrigger(marked, value.slots));
  const write = await run.replayer.find(writes.program, writes.search(LAST, { until: from.step.number }));
  if (!write || write.clock === 0) throw new DebugError(`${value.path} has its value from before the first statement.`);

  // A parameter gets its first value from the call. Either statement may have begun many steps before it wrote.
  const site = marked.sites.at(write.segment) ?? (await run.moment(write.clock + 1)).frames.at(-2)!.site;
  const loop = marked.sites.find(({ kind, loops }) => kind === 'test' && isHeader(loops.at(-1)!, site))?.loops.at(-1);
  if (loop?.silentIncrement && variablesWrittenBy(subexpressions(loop.silentIncrement)).has(variable)) {
    const moment = await run.moment(write.clock + 1);
    if (moment.step.site === loop.test && (await moment.iterations()).flat().at(-1)! > 1)
      return { moment, description: `${value.path} has just been written by ${sourceText(loop.silentIncrement)}` };
  }
  const step = await Events.at(site, run.stage).last(run.replayer, { until: write.clock + 1 });
  return { moment: await run.moment(step!), description: `${value.path} is written here` };
}

/** An increment's writes are counted to the test, or in GLSL ES 1.00 to the entry. */
function isHeader({ entry, test }: LoopSites, site: Site): boolean {
  return site === entry || site === test;
}
