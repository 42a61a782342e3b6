import { C } from '../../../host-agent/trace/constants.js';
import type { DrawFacts } from '../../../host-agent/trace/model/step.js';
import { areaOf, byTarget, type Rule } from '../rule.js';

const MOST_LAYERS = 3;

function onlyReplaces({ raster }: DrawFacts): boolean {
  const [factors = [C.ONE, C.ZERO], equations = []] = [raster.get('BlendFunc'), raster.get('BlendEquation')];
  return (
    factors.every((factor, at) => factor === (at % 2 === 0 ? C.ONE : C.ZERO)) &&
    equations.every((one) => one === C.FUNC_ADD)
  );
}

export const blending: Rule = {
  name: 'blending',
  reason:
    'Blending reads each pixel before it writes it. Here it either changes nothing, or covers the target several times over.',
  fix: 'Turn it off for opaque things, and trim transparent ones to what can be seen.',
  offenders: ({ draws }) =>
    byTarget(draws.filter(({ draw }) => draw.enabled.has(C.BLEND))).flatMap((group) => {
      const blended = group.reduce((sum, { measure }) => sum + (measure.passed ?? 0), 0);
      return blended > MOST_LAYERS * areaOf(group[0].draw.target.shape)
        ? group
        : group.filter(({ draw }) => onlyReplaces(draw));
    }),
};
