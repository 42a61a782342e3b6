import { codesOf } from '../../../host-agent/trace/constants.js';
import type { Step } from '../../../host-agent/trace/model/step.js';
import type { Rule } from '../rule.js';

const ASKS = /^(getExtension|getSupportedExtensions|glGetStringi?)$/;
const NAMES = codesOf('RENDERER VERSION UNMASKED_RENDERER_WEBGL');

export const rendererChecks: Rule = {
  name: 'renderer-checks',
  reason:
    'The application never asks which renderer or extensions it has, so it can neither use faster paths nor do less on a slow one.',
  fix: 'Look at the extensions and the renderer at the start, and choose the quality by them.',
  offenders: ({ steps, draws, memory, isLast, isFromStart }) => {
    if (
      steps.some(
        ({ call }) => ASKS.test(call.name) || (call.name === 'getParameter' && NAMES.includes(call.args[0] as number)),
      )
    )
      memory.set('hasAsked', true);
    if (!memory.has('draws')) memory.set('draws', draws.slice(0, 1));
    return isLast && isFromStart && !memory.has('hasAsked') ? (memory.get('draws') as Step[]) : [];
  },
};
