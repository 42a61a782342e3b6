import { C } from '../../../host-agent/trace/constants.js';
import { areaOf, byTarget, type Rule } from '../rule.js';

const MOST_LAYERS = 1.5;

export const drawOrder: Rule = {
  name: 'draw-order',
  reason:
    'Opaque draws paint over each other: their fragments pass the depth test, are shaded, and are then hidden by nearer ones.',
  fix: 'Draw opaque things from front to back, and the background last.',
  offenders: ({ draws }) =>
    byTarget(draws.filter(({ draw }) => draw.writesDepth && !draw.enabled.has(C.BLEND))).flatMap((group) => {
      const passed = group.reduce((sum, { measure }) => sum + (measure.passed ?? 0), 0);
      return passed > MOST_LAYERS * areaOf(group[0].draw.target.shape)
        ? group.filter(({ measure }) => measure.passed)
        : [];
    }),
};
