import { OUTCOMES } from '../../glsl-instrument/question.js';
import type { Run } from '../run/run.js';
import { compareOutputs, hasFinalOutputs } from './outputs.js';
import { pointOf } from '../draw.js';

/** A warning, if the driver compiled the stepper into something that computes other outputs for this invocation. */
export async function checkInvocation({ stage, invocation }: Run): Promise<string | undefined> {
  if (!hasFinalOutputs(stage)) return undefined;
  const area = stage.areaOf(invocation);
  // The plain shader has no guards, and the fragments that share this one's 2×2 block run along with it.
  const block =
    area.stage === 'fragment'
      ? { ...area, region: { x: area.region.x & ~1, y: area.region.y & ~1, width: 2, height: 2 } }
      : area;
  const verdicts = await stage.ask(
    stage.stepper,
    block.stage === 'fragment' ? { ...block, primitives: undefined } : block,
    { part: 'verdict' },
  );
  if (verdicts.some((value, index) => index % 4 === 0 && value === OUTCOMES.runaway)) return undefined;

  const [difference] = await compareOutputs(stage, stage.stepper, { area, point: () => pointOf(invocation) });
  return (
    difference &&
    `The driver compiled the instrumented shader differently: ${difference}. The values shown are the instrumented shader's.`
  );
}
