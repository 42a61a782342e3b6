import type { Application } from '../debugger/application/application.js';
import { targetAt } from '../debugger/application/held-source.js';
import type { Program } from '../debugger/application/program.js';
import { tour } from '../debugger/application/tour.js';
import { DebugError, HostError, toDebugError } from '../debugger/errors.js';
import { programKind } from '../debugger/program-kind.js';
import type { Target } from '../debugger/target.js';
import { verifyDraw } from '../debugger/verify/verify.js';
import { configOf, type TargetOptions } from './target-options.js';
import { drawName, withApplication, withTarget } from './targets.js';
import { printResult, PROGRESS, tell } from './terminal.js';

interface Verdict {
  readonly differences: string[];
  /** Each draw that could not be compared, with the cause. */
  readonly unverified: string[];
  roundings: string[];
  renderer: string;
}

export async function verifyCommand(program: string, options: TargetOptions): Promise<number> {
  const config = configOf(program, options);
  const verifyFile = async ({ draw }: Target): Promise<Verdict> => {
    const roundings: string[] = [];
    const differences = await verifyDraw(draw, config.loopLimit, {
      ...PROGRESS,
      rounded: (example) => roundings.push(example),
    });
    return { differences, unverified: [], roundings, renderer: draw.renderer };
  };
  const { differences, unverified, roundings, renderer } = await (programKind(config) === 'shader'
    ? withTarget(config, verifyFile)
    : withApplication(config, verifyPrograms));
  const identical = differences.length + unverified.length === 0;
  const lists = Object.entries({ differences, unverified, roundings }).filter(([, { length }]) => length > 0);
  const verdict = identical ? 'are identical in effect to' : 'differ from';
  printResult(options, { identical, ...Object.fromEntries(lists) }, [
    ...(identical || differences.length > 0
      ? [`The instrumented shaders ${verdict} the plain ones, on ${renderer}.`]
      : []),
    ...differences.map((difference) => `  ${difference}`),
    ...(unverified.length > 0 ? ['These draws cannot be replayed or compared, so they are not verified:'] : []),
    ...unverified.map((cause) => `  ${cause}`),
    ...(roundings.length > 0
      ? [
          'These hold only with reordering of arithmetic forbidden. As the driver compiles them freely, they round differently:',
        ]
      : []),
    ...roundings.map((example) => `  ${example}`),
  ]);
  return identical ? 0 : 1;
}

/** Each distinct program at its first draw that has fragments. With no frame given, until a frame brings no new program. */
async function verifyPrograms(application: Application): Promise<Verdict> {
  const { config } = application;
  const verdict: Verdict = { differences: [], unverified: [], roundings: [], renderer: '' };
  const keyOf = ({ stages }: Program): string =>
    Object.values(stages)
      .map(({ file }) => file.path)
      .join(' ');
  const isDone = new Map<string, boolean>();
  let known = 0;
  await tour(application, {
    wants: (program) => !isDone.get(keyOf(program)),
    async draw(hold) {
      const name = drawName(hold);
      const compared: string[] = [];
      let differences: string[] = [];
      let obstacle: string | undefined;
      try {
        const { draw } = await targetAt(hold, config, tell);
        verdict.renderer = draw.renderer;
        differences = await verifyDraw(draw, config.loopLimit, {
          ...PROGRESS,
          compared: (stage) => compared.push(stage),
          rounded: (example) => verdict.roundings.push(`${name}: ${example}`),
        });
        if (!draw.rasterizes) compared.push('');
      } catch (error) {
        if (error instanceof HostError) throw error;
        obstacle = toDebugError(error).message;
        verdict.unverified.push(`${name}: ${obstacle}`);
      }
      if (hold.program)
        isDone.set(
          keyOf(hold.program),
          obstacle !== undefined ||
            differences.length > 0 ||
            compared.length >= Object.keys(hold.program.stages).length,
        );
      const stages = compared.filter(Boolean).map((stage) => `the ${stage} stage`);
      const agreement = `identical in ${new Intl.ListFormat('en-GB').format(stages) || 'nothing, as it is empty'}`;
      tell(`${name}: ${obstacle ? 'not verified' : differences.length > 0 ? 'not identical' : agreement}`);
      verdict.differences.push(...differences.map((difference) => `${name}: ${difference}`));
      return false;
    },
    frameEnd: () => !config.isGiven('frame') && known < (known = isDone.size),
  });
  if (isDone.size + verdict.unverified.length === 0)
    throw new DebugError('No draw has a program, so there is nothing to verify.');
  return verdict;
}
