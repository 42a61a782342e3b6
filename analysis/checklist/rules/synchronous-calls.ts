import { isWebGl } from '../../../host-agent/trace/calls.js';
import { functionOf, numberOf } from '../../../host-agent/trace/functions.js';
import type { Step } from '../../../host-agent/trace/model/step.js';
import type { Rule } from '../rule.js';

const ALWAYS = /^(Finish|GetError|GetBufferSubData|GetTex(ture)?Image)$/i;
const QUESTIONS = /^(CheckFramebufferStatus|Get(Program|Shader)(Parameter|iv|InfoLog)|GetUniform(\w\w?v)?)$/i;

export const synchronousCalls: Rule = {
  name: 'synchronous-calls',
  reason:
    'These calls make the application wait until the driver has caught up, so that neither works while the other does.',
  fix: 'Ask once at the start, or only in debug builds. Read results through a buffer and a fence, a frame later.',
  offenders: ({ number, steps, draws, contextOf }) => {
    // Libraries compile their shaders, and ask about them, all through the first frame.
    const isSettingUp = (step: Step): boolean =>
      number === 0 && step.node.index < (draws.at(0)?.node.index ?? Infinity);
    return steps.filter((step) => {
      const { verb } = functionOf(step.call);
      if (isSettingUp(step)) return false;
      if (verb === 'ReadPixels') return step.writes.length === 0;
      if (verb === 'ClientWaitSync') return Number(numberOf(step.call, 'timeout')) > 0;
      if (verb.startsWith('MapBuffer')) return step.reads.length > 0;
      return (
        ALWAYS.test(verb) ||
        (number > 0 &&
          (QUESTIONS.test(verb) || (!isWebGl(contextOf(step)) && /^Get(Integer|Float|Boolean)v$/.test(verb))))
      );
    });
  },
};
