import type { Rule } from '../rule.js';

export const discard: Rule = {
  name: 'discard',
  reason:
    "The shader can discard, which keeps the GPU from writing depth before shading. Yet none of these draws' fragments is discarded.",
  fix: 'Draw them with a variant of the shader that has no discard.',
  offenders: ({ draws }) =>
    draws.filter(
      ({ draw, measure }) => draw.writesDepth && measure.canDiscard && measure.shaded && measure.discarded === 0,
    ),
};
