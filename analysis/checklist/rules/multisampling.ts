import { isTriangles } from '../../frames.js';
import type { Rule } from '../rule.js';

export const multisampling: Rule = {
  name: 'multisampling',
  reason: 'A scene in depth is drawn with no multisampling, which on most GPUs smooths its edges for little cost.',
  fix: 'Ask for an antialiased canvas or a multisampled window.',
  offenders: ({ draws }) =>
    draws.some(({ draw }) => draw.target.shape?.samples)
      ? []
      : draws
          .filter(
            ({ draw }) =>
              draw.writesDepth &&
              isTriangles(draw) &&
              draw.target.attachments.some(({ resource, aspect }) => resource.isScreen && aspect === 'depth'),
          )
          .slice(0, 1),
};
