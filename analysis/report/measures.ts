/** What replays of a held draw count. */
import { stagesIn } from '../../debugger/draw.js';
import type { Target } from '../../debugger/target.js';
import { countLookUps, meshOf, tallyFragments, type Mesh } from '../../debugger/views/tally.js';
import type { DrawFacts } from '../../host-agent/trace/model/step.js';
import type { Measure } from '../checklist/rule.js';
import { countFaces } from './faces.js';

/** Gives undefined where the work fails, and notes why. */
export type Trying = <Result>(work: () => Promise<Result>) => Promise<Result | undefined>;

export async function measureDraw(
  target: Target,
  facts: DrawFacts,
  trying: Trying,
): Promise<{ measure: Measure; mesh?: Mesh }> {
  const { stages, primitiveCount: primitives, groups, rasterizes } = target.draw;
  const isEmpty = groups !== undefined || primitives === 0;
  const hasMesh = !isEmpty && !stages.geometry && !stages.tessEvaluation;

  async function fragments(): Promise<Measure> {
    if (!rasterizes || !stages.fragment) return { shaded: 0, discarded: 0, passed: 0, lookUps: 0 };
    const stage = await target.replayer('fragment');
    return {
      ...(await tallyFragments(stage)),
      canDiscard: stage.marked.sites.some(({ kind }) => kind === 'discarded'),
    };
  }

  const earlier = stagesIn(stages).filter(([name]) => name !== 'fragment');
  const [tally, mesh, lookUps] = await Promise.all([
    trying(fragments),
    hasMesh ? trying(async () => meshOf(await target.replayer('vertex'))) : undefined,
    Promise.all(earlier.map(([name]) => trying(async () => countLookUps(await target.replayer(name))))),
  ]);
  const total = lookUps.reduce<number>((sum, one) => sum + (one ?? NaN), tally?.lookUps ?? NaN);
  const faces = isEmpty ? { culled: 0, degenerate: 0 } : mesh && countFaces(mesh, facts);
  return { measure: { primitives, ...faces, ...tally, lookUps: Number.isNaN(total) ? undefined : total }, mesh };
}
