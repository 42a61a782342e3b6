import { verifyDraw } from '../debugger/verify/verify.js';
import { withTarget, type TargetOptions } from './target-options.js';

export async function verifyCommand(program: string, options: TargetOptions): Promise<number> {
  const progress = (fraction: number): void => {
    if (process.stderr.isTTY) process.stderr.write(`Comparing: ${Math.round(fraction * 100)}%\x1b[K\r`);
  };
  const [differences, renderer] = await withTarget(program, options, async ({ draw }, { loopLimit }) => {
    return [await verifyDraw(draw, loopLimit, progress), draw.renderer] as const;
  });
  const identical = differences.length === 0;
  const text = identical
    ? `The instrumented shaders are identical in effect to the plain ones, on ${renderer}.`
    : [`The instrumented shaders differ from the plain ones, on ${renderer}:`, ...differences].join('\n  ');
  process.stdout.write(
    `${options.json ? JSON.stringify(identical ? { identical } : { identical, differences }) : text}\n`,
  );
  return identical ? 0 : 1;
}
