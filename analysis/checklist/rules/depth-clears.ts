import type { Resource } from '../../../host-agent/trace/model/cells.js';
import type { Rule } from '../rule.js';

export const depthClears: Rule = {
  name: 'depth-clears',
  reason:
    'A draw tests against a depth buffer that this frame has not cleared. A tiled GPU must load the old depths, and others lose their fast paths.',
  fix: 'Clear depth, unmasked and unscissored, before the first draw into it.',
  *offenders({ steps }) {
    const seen = new Set<Resource>();
    for (const step of steps) {
      const tested = step.reads.find(({ as, aspect }) => as === 'target' && aspect === 'depth')?.resource;
      if (tested && !seen.has(tested) && step.draw!.writesDepth) yield step;
      for (const { resource, aspect, isWhole } of step.writes)
        if (aspect === 'depth' && (isWhole || step.draw)) seen.add(resource);
    }
  },
};
