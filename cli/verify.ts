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
    return { differences, roundings, renderer: draw.renderer };
  };
  const { differences, roundings, renderer } = await (programKind(config) === 'shader'
    ? withTarget(config, verifyFile)
    : withApplication(config, verifyPrograms));
  const identical = differences.length === 0;
  const verdict = identical ? 'are identical in effect to' : 'differ from';
  printResult(options, { identical, ...(!identical && { differences }), ...(roundings.length > 0 && { roundings }) }, [
    `The instrumented shaders ${verdict} the plain ones, on ${renderer}.`,
    ...differences.map((difference) => `  ${difference}`),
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
  const verdict: Verdict = { differences: [], roundings: [], renderer: '' };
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
      let differences: string[];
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
        differences = [toDebugError(error).message];
      }
      if (hold.program)
        isDone.set(
          keyOf(hold.program),
          differences.length > 0 || compared.length >= Object.keys(hold.program.stages).length,
        );
      tell(
        `${name}: ${
          differences.length > 0
            ? 'not identical'
            : `identical in ${
                compared
                  .filter(Boolean)
                  .map((stage) => `the ${stage} stage`)
                  .join(' and ') || 'nothing, as it is empty'
              }`
        }`,
      );
      verdict.differences.push(...differences.map((difference) => `${name}: ${difference}`));
      return false;
    },
    frameEnd: () => !config.isGiven('frame') && known < (known = isDone.size),
  });
  if (isDone.size + verdict.differences.length === 0)
    throw new DebugError('No draw has a program, so there is nothing to verify.');
  return verdict;
}
