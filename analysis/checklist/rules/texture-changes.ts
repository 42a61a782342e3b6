import type { Resource } from '../../../host-agent/trace/model/cells.js';
import type { Rule } from '../rule.js';

export const textureChanges: Rule = {
  name: 'texture-changes',
  reason:
    'A texture is changed after a draw of the same frame has sampled it. The driver must wait for that draw, or copy the whole texture.',
  fix: 'Change it before its first use in the frame, or take turns between two textures.',
  *offenders({ steps }) {
    const sampled = new Set<Resource>();
    for (const step of steps) {
      if (step.kind === 'upload' && step.writes.some(({ resource }) => sampled.delete(resource))) yield step;
      for (const { as, resource } of step.reads) if (as === 'texture') sampled.add(resource);
    }
  },
};
