/** A loop in one invocation. */
import { startOf } from '../../glsl/source.js';
import type { Loop } from '../../glsl/tree.js';
import { allStatements } from '../../glsl/walk.js';
import { range } from '../../glsl-instrument/build.js';
import type { LoopSites, Site } from '../../glsl-instrument/sites.js';
import { DebugError, HostError } from '../errors.js';
import type { Job } from '../job.js';
import { evaluate } from '../run/evaluate.js';
import { Events, type Window } from '../run/events.js';
import type { Moment } from '../run/moment.js';
import type { Run } from '../run/run.js';
import { startOfIteration } from '../run/same-place.js';
import { plainStop, type Stop } from '../stop.js';

const MOST_PLOTTED = 1_000;
const BATCH = 50;

export interface IterationPlot {
  readonly type: string;
  /** From 1. Those in which the expression has no value are left out. */
  readonly iterations: readonly number[];
  /** One for each scalar. */
  readonly channels: readonly Float64Array[];
  readonly isCut: boolean;
  /** Of the statement before which it was read. */
  readonly line: number;
}

/** The statements of a loop's body that are in no branch or inner loop, and so run in every whole iteration. */
function bodyOf({ stage: { marked } }: Run, { entry }: LoopSites): Site[] {
  const loop = allStatements(marked.shader.definition(entry.function).body).find(
    ({ origin }) => origin === entry.origin,
  ) as Loop;
  const opened = (statements: Loop['body']): Loop['body'] =>
    statements.flatMap((one) => (one.kind === 'block' ? opened(one.body) : one));
  return opened(loop.body).map(({ origin }) => marked.sites.find((site) => site.origin === origin)!);
}

/** From just before an entry into the loop to the next entry. */
async function entryWindow(
  run: Run,
  { entry }: LoopSites,
  entered: number,
): Promise<Required<Pick<Window, 'after'>> & Window> {
  return { after: entered - 1, until: await Events.at(entry, run.stage).nth(run.replayer, 1, { after: entered }) };
}

/** How often the body began in one entry. A test that passes is followed by a step in the body, or by the next test. */
async function iterationsIn(run: Run, loop: LoopSites, window: Window): Promise<number> {
  const tests = Events.at(loop.test, run.stage);
  const [count, last] = await Promise.all([tests.count(run.replayer, window), tests.last(run.replayer, window)]);
  const first = bodyOf(run, loop).at(0);
  const isLeftByTest =
    !first ||
    (await Events.at(first, run.stage).nth(run.replayer, 1, { ...window, after: last ?? window.after })) === undefined;
  return count + (loop.form === 'do' ? 1 : 0) - (isLeftByTest ? 1 : 0);
}

/** Stops at the start of an iteration, in an entry that has `total` of them. With none, at the test that fails. */
export async function stopAtIteration(run: Run, loop: LoopSites, total: number, iteration = total): Promise<Stop> {
  const entries = Events.at(loop.entry, run.stage);
  const count = await entries.count(run.replayer);
  for (let start = 0; start < count; start += BATCH) {
    const windows = await Promise.all(
      range(Math.min(BATCH, count - start)).map(async (index) =>
        entryWindow(run, loop, (await entries.nth(run.replayer, start + index + 1))!),
      ),
    );
    const found = (await Promise.all(windows.map((window) => iterationsIn(run, loop, window)))).indexOf(total);
    if (found < 0) continue;
    const before = (await startOfIteration(run, loop, Math.max(iteration, 1), windows[found].after))!;
    const inBody = bodyOf(run, loop).at(0);
    const step =
      iteration > 0 && inBody ? await Events.at(inBody, run.stage).nth(run.replayer, 1, { after: before }) : undefined;
    return plainStop('goto', await run.moment(step ?? before + 1));
  }
  throw new DebugError(`This invocation never leaves the loop after ${total} iterations.`);
}

/**
 * An expression in each iteration of the entry that the stop is in, or else of the nearest one.
 * It is read at the stop's own statement if that is in the loop and gives it a value, else before the last statement of the body.
 */
export async function plotIterations(
  run: Run,
  at: Moment,
  loop: LoopSites,
  text: string,
  job: Job = {},
): Promise<IterationPlot> {
  const { replayer, stage } = run;
  const entries = Events.at(loop.entry, stage);
  const entered = (await entries.last(replayer, { until: at.step.number + 1 })) ?? (await entries.nth(replayer, 1));
  if (entered === undefined) throw new DebugError('The selected invocation never enters this loop.');
  const window = await entryWindow(run, loop, entered);
  const last = bodyOf(run, loop).at(-1) ?? loop.test;
  const own = at.frames.find((frame) => frame.site.loops.includes(loop))?.site ?? last;
  return plotAt(run, loop, window, own, text, job).catch((error: unknown) => {
    // A click on a bar stops at the top of the body, where none of the body's variables is declared yet.
    if (own === last || !(error instanceof DebugError) || error instanceof HostError) throw error;
    return plotAt(run, loop, window, last, text, job);
  });
}

async function plotAt(
  run: Run,
  loop: LoopSites,
  window: Awaited<ReturnType<typeof entryWindow>>,
  site: Site,
  text: string,
  job: Job,
): Promise<IterationPlot> {
  const { replayer, stage } = run;
  const count = (await Events.at(loop.test, stage).count(replayer, window)) + (loop.form === 'do' ? 1 : 0);

  const points: { iteration: number; type: string; numbers: number[] }[] = [];
  let fault: DebugError | undefined;
  const read = async (iteration: number): Promise<void> => {
    const [after, next] = await Promise.all(
      [iteration, iteration + 1].map((one) => startOfIteration(run, loop, one, window.after)),
    );
    const step = await Events.at(site, stage).nth(replayer, 1, {
      after,
      until: Math.min((next ?? Infinity) + 1, window.until ?? Infinity),
    });
    if (step === undefined) return;
    try {
      const value = await evaluate(await run.moment(step), text);
      if (value.type.kind !== 'numeric') throw new DebugError('A plot needs a number, a vector or a matrix.');
      const { name, scalar } = value.type;
      const numbers = await value.numbers();
      if (!numbers.includes(undefined))
        points.push({
          iteration,
          type: name,
          numbers: numbers.map((number) => (scalar === 'uint' ? number! >>> 0 : number!)),
        });
    } catch (error) {
      if (!(error instanceof DebugError) || error instanceof HostError) throw error;
      fault = error;
    }
  };
  for (let start = 0; start < Math.min(count, MOST_PLOTTED); start += BATCH) {
    job.signal?.throwIfAborted();
    job.progress?.(start / Math.min(count, MOST_PLOTTED), `Plotting ${text}`);
    await Promise.all(range(Math.min(BATCH, count - start)).map((index) => read(start + index + 1)));
  }
  if (points.length === 0)
    throw fault ?? new DebugError(`${text} has no value in any iteration of the selected invocation.`);
  points.sort((a, b) => a.iteration - b.iteration);
  return {
    type: points[0].type,
    iterations: points.map(({ iteration }) => iteration),
    channels: points[0].numbers.map((_, channel) => Float64Array.from(points, ({ numbers }) => numbers[channel])),
    isCut: count > MOST_PLOTTED,
    line: startOf(site.origin.span).line,
  };
}
