import type { Resource } from '../../../host-agent/trace/model/cells.js';
import type { Step } from '../../../host-agent/trace/model/step.js';
import type { Rule } from '../rule.js';

export const redundantClears: Rule = {
  name: 'redundant-clears',
  reason: 'All that these calls clear is cleared or replaced again before anything draws into it or reads it.',
  fix: 'Leave out the earlier clear.',
  *offenders({ steps }) {
    // By image: the clear that nothing has used yet. By clear: how many of its images have not been replaced.
    const unused = new Map<Resource, Map<string, Step>>();
    const left = new Map<Step, number>();
    for (const step of steps) {
      for (const { resource } of step.reads) unused.delete(resource);
      for (const { resource, aspect, level, layer, isWhole } of step.writes) {
        const images = unused.get(resource) ?? unused.set(resource, new Map()).get(resource)!;
        const key = `${aspect} ${level} ${layer}`;
        const earlier = isWhole && images.get(key);
        images.delete(key);
        if (step.kind === 'clear') images.set(key, step);
        if (earlier && left.set(earlier, (left.get(earlier) ?? earlier.writes.length) - 1).get(earlier) === 0)
          yield earlier;
      }
    }
  },
};
