import { C } from '../../../host-agent/trace/constants.js';
import type { Rule } from '../rule.js';

const LEAST_VERTICES = 300;

export const stripsOrIndexing: Rule = {
  name: 'strips-or-indexing',
  reason: 'Many triangles are drawn with no indices, so each vertex that they share is shaded again for each of them.',
  fix: 'Draw with an index buffer, or as strips.',
  offenders: ({ draws }) =>
    draws.filter(
      ({ draw }) =>
        draw.mode === C.TRIANGLES && !draw.isIndexed && draw.counts?.some((count) => count >= LEAST_VERTICES),
    ),
};
