import type { Rule } from '../rule.js';

/** Every application has a few, and those cost nothing to speak of. */
const [LEAST_CALLS, LEAST_SHARE] = [10, 0.1];

export const redundantState: Rule = {
  name: 'redundant-state',
  reason: 'These calls set what is set already, and make up a good part of the frame.',
  fix: 'Remember the state that was last set, and call only on a change. Uniforms and texture parameters keep their values.',
  offenders: ({ steps }) => {
    const own = steps.filter(({ call }) => !call.isImplied);
    const redundant = own.filter(({ isRedundant }) => isRedundant);
    return redundant.length >= Math.max(LEAST_CALLS, own.length * LEAST_SHARE) ? redundant : [];
  },
};
