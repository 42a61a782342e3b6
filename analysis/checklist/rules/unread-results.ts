import type { Resource } from '../../../host-agent/trace/model/cells.js';
import type { Step } from '../../../host-agent/trace/model/step.js';
import type { Rule } from '../rule.js';

const MOST_REMEMBERED = 1000;

/** A shadow pass leaves a colour that nothing reads, and is there for its depth. */
function hasNoOtherUse({ writes }: Step): boolean {
  return (
    writes.filter(({ aspect }) => aspect === 'color').length === 1 &&
    writes.every(({ aspect, resource }) => aspect === 'color' || resource.kind !== 'texture')
  );
}

export const unreadResults: Rule = {
  name: 'unread-results',
  reason: 'These draws render into an image that is cleared, replaced or deleted before anything reads it.',
  fix: 'Leave out the pass, or find why its result is not used.',
  *offenders({ steps, memory }) {
    const unread = memory as Map<Resource, Map<string, Step[]>>;
    for (const step of steps) {
      for (const { resource, as } of step.reads) if (as !== 'target') unread.delete(resource);
      for (const gone of step.kind === 'deletion' ? step.objects : []) {
        yield* [...(unread.get(gone)?.values() ?? [])].flat().filter(hasNoOtherUse);
        unread.delete(gone);
      }
      for (const { resource, aspect, level, layer, isWhole } of step.writes) {
        if (resource.isScreen || resource.kind === 'buffer' || aspect !== 'color') continue;
        const images = unread.get(resource) ?? unread.set(resource, new Map()).get(resource)!;
        const key = `${level} ${layer}`;
        const draws = images.get(key) ?? images.set(key, []).get(key)!;
        if (isWhole) yield* draws.splice(0).filter(hasNoOtherUse);
        else if (step.draw && draws.length < MOST_REMEMBERED) draws.push(step);
      }
    }
  },
};
