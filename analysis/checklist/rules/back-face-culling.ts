import { C } from '../../../host-agent/trace/constants.js';
import type { Rule } from '../rule.js';

const LEAST_SHARE = 0.25;

export const backFaceCulling: Rule = {
  name: 'back-face-culling',
  reason: 'Culling is off, and many of these triangles face away. In a closed mesh they are shaded only to be hidden.',
  fix: 'Enable CULL_FACE, unless both sides are meant to be seen.',
  offenders: ({ draws }) =>
    draws.filter(({ draw, measure: { backFacing = 0, primitives = 0 } }) => {
      const share = backFacing / primitives;
      // One that faces away as a whole is a flat thing with the other winding.
      return draw.writesDepth && !draw.enabled.has(C.CULL_FACE) && share >= LEAST_SHARE && share < 1;
    }),
};
