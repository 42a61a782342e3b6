/**
 * A probe asks every invocation for the values of expressions at one position: a call path, a site, and an
 * iteration of each loop on the way. A tap there copies the variables; the expressions are evaluated when the
 * shader has ended, where control flow is uniform and derivatives are defined.
 */
import { builtinFunctions } from '../glsl/builtins/functions.js';
import type { Shader } from '../glsl/shader.js';
import type { Expression, FunctionDefinition, Statement, Variable } from '../glsl/tree.js';
import { arrayOf, BOOL, FLOAT, INT, numeric } from '../glsl/types.js';
import { mapExpressions } from '../glsl/walk.js';
import * as b from './build.js';
import { Channel, type Instrumented } from './channel.js';
import { evaluate, type Evaluation } from './evaluation.js';
import { expandMarkers } from './markers.js';
import { outputsOf } from './outputs.js';
import { Reporter } from './report.js';
import { bufferArguments } from './rewriters/buffer-arguments.js';
import { bufferCondition } from './rewriters/buffer-condition.js';
import { cloneFunctions } from './rewriters/clone-functions.js';
import { conditionalTap } from './rewriters/conditional-tap.js';
import { countIterations } from './rewriters/count-iterations.js';
import { deferDiscard } from './rewriters/defer-discard.js';
import { guardLoops } from './rewriters/guard-loops.js';
import { footprintOf, isState, readsMemory, Sandbox } from './sandbox.js';
import type { CallSite, MarkedShader, Site } from './sites.js';
import { realBuiltin } from './outlet.js';

export interface ProbePlace {
  /** From the entry point inwards. */
  readonly calls: readonly CallSite[];
  readonly site: Site;
  /** `tested` is after the side effects of the site's test, and before either branch. */
  readonly moment: 'before' | 'tested';
  /** The index in `calls` of the frame whose locals the expressions name. Default: the site's own. */
  readonly frame?: number;
  /** With `tested`, a generated global that takes the test's value, for the expressions to read. */
  readonly testValue?: Variable;
}

export interface Probe extends Instrumented, Evaluation {
  /** An `int` array: the iteration of each loop around the calls and the site, outermost first. */
  readonly iterationsUniform: string;
  /** A bool. The values mean nothing where it is false. */
  readonly reached: Variable;
  /** A bvec2: whether the fragments that derivatives in x and in y come from reached the position too. */
  readonly neighboursReached: Variable;
}

/** A probe that is asked about one slot at a time, and so takes values of any type and size. */
export function buildProbe(marked: MarkedShader, place: ProbePlace, expressions: readonly Expression[]): Probe {
  const channel = new Channel(marked.shader);
  const sandbox = new Sandbox(expressions, marked.shader, 'all');
  const [evaluated, evaluation] = evaluate(sandbox, channel);
  // What other invocations can change cannot be kept for later.
  const isUrgent = readsMemory(footprintOf(expressions, marked.shader));
  const { functions, reached, iterations } = tapPosition(marked, place, channel, sandbox, isUrgent ? evaluated : []);
  const neighboursReached = b.zeroed('neighboursReached', numeric('bool', 2));
  const reporter = new Reporter(channel);
  const main = [
    b.run(b.call(marked.shader.main)),
    b.set(neighboursReached, b.construct(neighboursReached.type, ...haveNeighboursReached(reached, marked.shader))),
    ...[reached, neighboursReached, ...outputsOf(marked).filter(isState)].flatMap((variable) =>
      reporter.variable(variable),
    ),
    ...(isUrgent ? [] : evaluated),
  ];
  const instrumented = channel.instrument(main, functions);
  return {
    ...instrumented,
    ...evaluation,
    reached,
    neighboursReached,
    iterationsUniform: instrumented.nameOf(iterations),
  };
}

export interface TappedPosition {
  readonly functions: readonly FunctionDefinition[];
  readonly reached: Variable;
  readonly iterations: Variable;
}

/** Makes the shader fill the sandbox's shadows at the position, and `then` run there. */
export function tapPosition(
  marked: MarkedShader,
  place: ProbePlace,
  channel: Channel,
  sandbox: Sandbox,
  then: readonly Statement[] = [],
): TappedPosition {
  const reached = b.zeroed('reached', BOOL);
  const path = [...place.calls.map(({ site }) => site), place.site];
  const counting = countIterations(path.flatMap(({ loops }) => loops));
  const iterations = b.fresh('iterations', arrayOf(INT, Math.max(1, counting.counters.length)), { storage: 'uniform' });
  const tapIn = (frame: number, action: Statement[]): Expression => {
    const loopCount = path.slice(0, frame + 1).reduce((sum, { loops }) => sum + loops.length, 0);
    const atIteration = counting.counters
      .slice(0, loopCount)
      .map((counter, index) => b.binary(counter, '==', b.element(iterations, index)));
    return conditionalTap([channel.isLive, ...atIteration], action);
  };

  const callerFrame = place.calls[place.frame ?? path.length - 1] as CallSite | undefined;
  const isCallers = ({ storage }: Variable): boolean =>
    callerFrame !== undefined && (storage === 'local' || storage === 'parameter');
  const tap = tapIn(path.length - 1, [
    b.set(reached, b.TRUE),
    ...sandbox.capture((variable) => !isCallers(variable)),
    ...then,
  ]);
  const isTapped = (siteId: number, moment: ProbePlace['moment']): boolean =>
    siteId === place.site.id && moment === place.moment;
  const tapTest = (test: Expression): Expression =>
    bufferCondition(place.testValue ? b.assign(place.testValue, test) : test, tap);

  const tapPath = (body: readonly Statement[]): Statement[] => {
    const expanded = expandMarkers(body, {
      reached: (id) => [...counting.reached(id), ...(isTapped(id, 'before') ? [b.run(tap)] : [])],
      tested: (id, test) => counting.tested(id, isTapped(id, 'tested') ? tapTest(test) : test),
    });
    return mapExpressions(expanded, (node) =>
      node.kind === 'call' && callerFrame && node.span === callerFrame.call.span
        ? bufferArguments(node, tapIn(place.frame!, sandbox.capture(isCallers)))
        : node,
    );
  };

  const contained = marked.functions.map((definition) => ({ ...definition, body: contain(definition.body, channel) }));
  return {
    functions: [...withTappedPath(contained, path, place.calls, tapPath), ...sandbox.functions],
    reached,
    iterations,
  };
}

/** Makes a body always end, and never really discard. */
export function contain(body: readonly Statement[], channel: Channel): Statement[] {
  return deferDiscard(guardLoops(body, channel.budget), channel);
}

/** Taps the entry point and clones of the functions on the path. All other code only loses its markers. */
function withTappedPath(
  functions: readonly FunctionDefinition[],
  path: readonly Site[],
  calls: readonly CallSite[],
  tapPath: (body: readonly Statement[]) => Statement[],
): FunctionDefinition[] {
  const [entry, ...callees] = path.map((site) => functions.find(({ symbol }) => symbol === site.function)!);
  const clones = cloneFunctions(callees, ({ span }) => calls.some(({ call }) => call.span === span));
  const tapped = [{ ...entry, body: mapExpressions(entry.body, clones.redirect) }, ...clones.definitions];
  return [
    ...functions
      .filter((definition) => definition !== entry)
      .map((definition) => ({ ...definition, body: expandMarkers(definition.body) })),
    ...tapped.map((definition) => ({ ...definition, body: tapPath(definition.body) })),
  ];
}

/** In x and in y. A ramp that is zeroed where the position was not reached has a slope of 1 only if both its ends reached it. */
export function haveNeighboursReached(reached: Variable, shader: Shader): Expression[] {
  const builtins = builtinFunctions(shader.dialect);
  if (!builtins.has('dFdx')) return [b.TRUE, b.TRUE];
  const coordinate = (axis: number): Expression => b.swizzle(realBuiltin('gl_FragCoord'), [axis]);
  const ramp = b.choose(reached, b.binary(b.binary(coordinate(0), '+', coordinate(1)), '+', b.float(8)), b.float(0));
  return ['dFdx', 'dFdy'].map((name) =>
    b.binary({ kind: 'builtin', type: FLOAT, callee: builtins.get(name)![0], args: [ramp] }, '==', b.float(1)),
  );
}
