/**
 * Asks every invocation of a geometry shader about one of the vertices that it emits: the nth, by the question's `nth`.
 * A watch shows the latest value that its variables had been given by then, in whichever function.
 */
import { isEmission } from '../glsl/builtins/functions.js';
import type { Expression, FunctionDefinition, Statement, Variable } from '../glsl/tree.js';
import { BOOL, INT, VOID } from '../glsl/types.js';
import { mapExpressions, subexpressions, variablesIn } from '../glsl/walk.js';
import * as b from './build.js';
import { Channel } from './channel.js';
import { tapPosition, type ProbePlace } from './probe.js';
import { substituteInExpression } from './rewriters/substitute-variables.js';
import { tapWrites, type WriteObserver } from './rewriters/tap-writes.js';
import { footprintOf, Sandbox } from './sandbox.js';
import type { MarkedShader } from './sites.js';
import { conditionsOfValue, ValueTable, type Survey } from './survey.js';
import { WrittenFlags } from './written-flags.js';

/** The survey's first values, before those of the expressions. */
export const EMISSION_FACTS = ['count', 'primitive', 'stream', 'isAfterPlace', 'reachesPlace'] as const;

/** An invocation matches if it emits that many vertices. */
export function buildEmissionSurvey(
  marked: MarkedShader,
  place: ProbePlace,
  expressions: readonly Expression[],
): Survey {
  const { shader } = marked;
  const channel = new Channel(shader);
  const locals = footprintOf(expressions, shader).state.filter(
    ({ storage }) => storage === 'local' || storage === 'parameter',
  );
  const latest = new Map(locals.map((local) => [local, b.fresh('latest', local.type)]));
  const isSet = new Map(locals.map((local) => [local, b.zeroed('isSet', BOOL)]));
  const flags = new WrittenFlags(marked, variablesIn(expressions.flatMap(subexpressions)));
  const conditions = expressions.map((expression) => {
    const own = conditionsOfValue(expression, flags);
    const declared = [...variablesIn(subexpressions(expression))].flatMap((variable) => isSet.get(variable) ?? []);
    return b.scalarsOf(expression).map((_, scalar) => b.allOf(own[scalar] ?? b.TRUE, ...declared));
  });
  const sandbox = new Sandbox(
    [...expressions, ...conditions.flat()].map((one) => substituteInExpression(one, latest)),
    shader,
    'all',
  );
  const copying = (variable: Variable): Statement[] =>
    latest.has(variable) ? [b.set(latest.get(variable)!, variable), b.set(isSet.get(variable)!, b.TRUE)] : [];
  const observer: WriteObserver = {
    observes: (variable) => latest.has(variable) || flags.observes(variable),
    written: (write, site) => [
      ...(flags.observes(write.variable) ? flags.written(write, site) : []),
      ...copying(write.variable),
    ],
    undefined: (variable) => (flags.observes(variable) ? flags.undefined(variable) : []),
  };
  const tapped = {
    ...marked,
    functions: marked.functions.map((definition) => ({ ...definition, body: tapWrites(definition, marked, observer) })),
  };
  const { functions, reached, iterations } = tapPosition(tapped, place, channel, new Sandbox([], shader, 'all'));

  const [count, ended, primitive, stream] = ['count', 'ended', 'primitive', 'stream'].map((name) =>
    b.zeroed(name, INT),
  );
  const isAfterPlace = b.zeroed('isAfterPlace', BOOL);
  const toStream = b.parameter('stream', INT);
  const emit = b.defineFunction(
    'emit',
    VOID,
    [toStream],
    [
      b.set(count, b.construct(INT, channel.isLive), '+'),
      b.when(
        b.allOf(channel.isLive, b.binary(count, '==', channel.asked.nth)),
        ...[b.set(primitive, ended), b.set(stream, toStream), b.set(isAfterPlace, reached)],
        ...sandbox.capture(),
      ),
    ],
  );
  const end = b.defineFunction('end', VOID, [], [b.set(ended, 1, '+')]);
  const observed = functions.map((definition): FunctionDefinition => ({
    ...definition,
    body: mapExpressions(definition.body, (node) => {
      if (node.kind !== 'builtin') return node;
      return isEmission(node.callee)
        ? b.call(emit, node.args.at(0) ?? 0)
        : node.callee.name.startsWith('End')
          ? b.call(end)
          : node;
    }),
  }));

  const table = new ValueTable();
  const sandboxedConditions = sandbox.expressions.slice(expressions.length);
  const evaluation = [
    ...[count, primitive, stream, isAfterPlace, reached].flatMap((fact) => table.add(b.read(fact))),
    ...expressions.flatMap((_, index) => {
      const own = sandboxedConditions.splice(0, conditions[index].length);
      return [
        b.set(sandbox.budget, channel.asked.loopLimit),
        ...table.add(sandbox.expressions[index], (scalar) => own[scalar]),
      ];
    }),
  ];
  const main = [...flags.reset(), b.run(b.call(shader.main)), b.set(channel.matches, count), ...evaluation];
  const program = channel.instrumentTable(main, [...observed, ...sandbox.functions], table.columns);
  return { ...program, values: table.values, iterationsUniform: program.nameOf(iterations) };
}
