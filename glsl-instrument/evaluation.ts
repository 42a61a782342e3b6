import type { Statement, Variable } from '../glsl/tree.js';
import { BOOL } from '../glsl/types.js';
import * as b from './build.js';
import type { Channel } from './channel.js';
import { Reporter } from './report.js';
import type { Sandbox } from './sandbox.js';

/** Where the values of a sandbox's expressions can be asked for. */
export interface Evaluation {
  /** One for each expression. */
  readonly values: readonly Variable[];
  /** A bool: the expressions discarded, or ran past the loop limit. */
  readonly gaveUp: Variable;
}

/** Evaluates a sandbox's expressions, whose shadows must be filled by now, and reports their values. */
export function evaluate(sandbox: Sandbox, channel: Channel): [Statement[], Evaluation] {
  const reporter = new Reporter(channel);
  const gaveUp = b.fresh('gaveUp', BOOL);
  const values = sandbox.expressions.map(({ type }) => b.fresh('value', type));
  const statements = [
    b.set(sandbox.budget, channel.asked.loopLimit),
    ...sandbox.expressions.flatMap((expression, index) => {
      const value = values[index];
      // A variable is reported from where it is, because GLSL ES 1.00 cannot copy an array.
      if (expression.kind !== 'variable') return [b.set(value, expression), ...reporter.variable(value)];
      return reporter.value(expression, { fixed: channel.slots.firstSlot(value) }, {});
    }),
    b.set(gaveUp, b.binary(sandbox.budget, '<', 0)),
    ...reporter.variable(gaveUp),
  ];
  return [statements, { values, gaveUp }];
}
