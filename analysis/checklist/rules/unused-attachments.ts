import { byTarget, type Rule } from '../rule.js';

export const unusedAttachments: Rule = {
  name: 'unused-attachments',
  reason:
    'A target has a depth or stencil buffer that no draw of the frame tests against. It takes memory, and bandwidth when it is cleared.',
  fix: 'Make the context or the framebuffer without it.',
  offenders: ({ draws, steps }) => {
    const used = new Set(
      steps.flatMap(({ reads }) => reads.filter(({ aspect }) => aspect !== 'color').map(({ resource }) => resource)),
    );
    return byTarget(draws)
      .map(([first]) => first)
      .filter(({ draw }) =>
        draw.target.attachments.some(({ aspect, resource }) => aspect !== 'color' && !used.has(resource)),
      );
  },
};
