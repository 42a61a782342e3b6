import { verifyDraw } from '../debugger/verify/verify.js';
import { withTarget, type TargetOptions } from './target-options.js';
import { printResult, PROGRESS } from './terminal.js';

export async function verifyCommand(program: string, options: TargetOptions): Promise<number> {
  const [differences, renderer] = await withTarget(program, options, async ({ draw, config }) => {
    return [await verifyDraw(draw, config.loopLimit, PROGRESS), draw.renderer] as const;
  });
  const identical = differences.length === 0;
  const verdict = identical ? 'are identical in effect to' : 'differ from';
  printResult(options, identical ? { identical } : { identical, differences }, [
    `The instrumented shaders ${verdict} the plain ones, on ${renderer}.`,
    ...differences.map((difference) => `  ${difference}`),
  ]);
  return identical ? 0 : 1;
}
