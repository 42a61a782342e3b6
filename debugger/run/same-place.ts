/** Finds, in one run, the place at which another has stopped: in another invocation, or in an edited shader. */
import { diffArrays } from 'diff';
import { startOf, type SourceFile } from '../../glsl/source.js';
import type { CallSite, LoopSites, MarkedShader, Site } from '../../glsl-instrument/sites.js';
import { Events } from './events.js';
import type { Moment } from './moment.js';
import type { Run } from './run.js';
import { enterCall } from './stepping.js';

/** A call path with the iteration of each loop on it, outermost frame first. */
export type Position = readonly {
  readonly site: Site;
  readonly call?: CallSite;
  readonly iterations: readonly number[];
}[];

export async function positionOf(moment: Moment): Promise<Position> {
  const iterations = await moment.iterations();
  return moment.frames.map(({ site, call }, depth) => ({
    site,
    call: depth < moment.frames.length - 1 ? call : undefined,
    iterations: iterations[depth],
  }));
}

/** The position itself if the run gets there, else the nearest time that it runs the same statement. */
export async function findPosition(
  run: Run,
  position: Position,
): Promise<{ moment: Moment; isExact: boolean } | undefined> {
  const step = await descend(run, position);
  const moment = step === undefined ? undefined : await run.moment(step);
  if (moment && isSame(await positionOf(moment), position)) return { moment, isExact: true };
  // Most often a loop ended sooner, and then its last pass is the nearest.
  const events = Events.at(position.at(-1)!.site, run.stage);
  const nearest = (await events.last(run.replayer, { until: step })) ?? step;
  return nearest === undefined ? undefined : { moment: await run.moment(nearest), isExact: false };
}

/** The step after which a loop's iteration comes, in the first entry of the loop after `after`. */
export async function startOfIteration(
  run: Run,
  { form, entry, test }: LoopSites,
  iteration: number,
  after: number,
): Promise<number | undefined> {
  const entered = await Events.at(entry, run.stage).nth(run.replayer, 1, { after });
  const tests = form === 'do' ? iteration - 1 : iteration;
  if (entered === undefined || tests === 0) return entered;
  const tested = await Events.at(test, run.stage).nth(run.replayer, tests, { after: entered });
  return tested !== undefined && form !== 'do' ? tested - 1 : tested;
}

/** Takes the first match at each level. That is the position if the run has it, and may be any later step if not. */
async function descend(run: Run, position: Position): Promise<number | undefined> {
  let after: number | undefined = 0;
  for (const { site, call, iterations } of position) {
    for (const [index, loop] of site.loops.entries()) {
      after = await startOfIteration(run, loop, iterations[index], after);
      if (after === undefined) return undefined;
    }
    const step: number | undefined = await Events.at(site, run.stage).nth(run.replayer, 1, { after });
    if (step === undefined || !call) return step;
    const entered: number | undefined = await enterCall(run, call, { after: step });
    if (entered === undefined) return undefined;
    after = entered - 1;
  }
  return undefined;
}

function isSame(a: Position, b: Position): boolean {
  const key = (position: Position): string =>
    JSON.stringify(position.map(({ site, call, iterations }) => [site.id, call?.id, iterations]));
  return key(a) === key(b);
}

/** Carries a position over to another version of the shader, following its lines through the edit. */
export function translatePosition(position: Position, to: MarkedShader): Position {
  const translated = position.map(({ site: old, call, iterations }) => {
    const site = translateSite(old, to);
    const namesakes = (of: Site | undefined): CallSite[] =>
      (of?.calls ?? []).filter((other) => other.call.callee.name === call?.call.callee.name);
    return (
      site && {
        site,
        call: call && (namesakes(site)[namesakes(old).indexOf(call)] ?? namesakes(site).at(0)),
        iterations: site.loops.map((_, index) => iterations[index] ?? 1),
      }
    );
  });
  const found = translated.filter((frame) => frame !== undefined);
  return found.length === position.length && found.slice(0, -1).every(({ call }) => call)
    ? found
    : found.slice(-1).map((frame) => ({ ...frame, call: undefined }));
}

function translateSite(old: Site, { sites }: MarkedShader): Site | undefined {
  const { span } = old.origin;
  const inFile = sites.filter(({ origin }) => origin.span.file.path === span.file.path);
  if (inFile.length === 0) return undefined;
  const { line: oldLine, column } = startOf(span);
  const line = translateLine(oldLine, span.file, inFile[0].origin.span.file);
  const distance = (site: Site): number => {
    const start = startOf(site.origin.span);
    const lines = start.line >= line ? start.line - line : line - start.line + 0.5;
    return (
      Number(site.function.name !== old.function.name) * 1e12 +
      lines * 1e6 +
      Number(site.kind !== old.kind) * 1e4 +
      Math.abs(start.column - column)
    );
  };
  return inFile.reduce((best, site) => (distance(site) < distance(best) ? site : best));
}

/** A changed line stays with the line that replaced it, and a deleted one goes to the line that now follows. */
function translateLine(line: number, from: SourceFile, to: SourceFile): number {
  const [before, after] = [from, to].map(({ text }) => text.split(/\r\n|\r|\n/).map((one) => one.trim()));
  const changes = diffArrays(before, after);
  let [oldStart, newStart] = [1, 1];
  for (const [index, { added, removed, count }] of changes.entries()) {
    if (!added && line < oldStart + count) {
      const room = !removed ? count : changes[index + 1]?.added ? changes[index + 1].count : 1;
      return newStart + Math.min(line - oldStart, room - 1);
    }
    if (!added) oldStart += count;
    if (!removed) newStart += count;
  }
  return newStart;
}
