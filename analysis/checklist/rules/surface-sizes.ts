import { areaOf, byTarget, type Rule } from '../rule.js';

/** No target up to this size is worth a word. */
const MOST_AREA = 512 * 512;

export const surfaceSizes: Rule = {
  name: 'surface-sizes',
  reason: 'An offscreen colour target has more than four times the pixels of the window that it ends up in.',
  fix: 'Make it as large as the window, or smaller.',
  offenders: ({ draws }) => {
    const screen = Math.max(
      0,
      ...byTarget(draws).map(
        ([
          {
            draw: { target },
          },
        ]) => (target.attachments[0].resource.isScreen ? areaOf(target.shape) : 0),
      ),
    );
    return byTarget(draws)
      .map(([first]) => first)
      .filter(
        ({ draw: { target } }) =>
          screen > 0 &&
          target.attachments[0].aspect === 'color' &&
          areaOf(target.shape) > Math.max(4 * screen, MOST_AREA),
      );
  },
};
