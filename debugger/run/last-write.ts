import { buildWriteTrigger } from '../../glsl-instrument/trigger.js';
import { DebugError } from '../errors.js';
import { Events } from './events.js';
import { LAST } from './invocation-replayer.js';
import type { Moment } from './moment.js';
import type { Run } from './run.js';
import type { Value } from './value.js';

/** The moment before the statement that gave a variable, or part of one, the value that it has now. */
export async function lastWrite(run: Run, from: Moment, value: Value): Promise<Moment> {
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
  return run.moment((await Events.at(site, run.stage).last(run.replayer, { until: write.clock + 1 }))!);
}
