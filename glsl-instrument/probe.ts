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
import { Channel, realBuiltin, type Instrumented } from './channel.js';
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
import { Sandbox } from './sandbox.js';
import type { CallSite, MarkedShader, Site } from './sites.js';

export interface ProbePlace {
  /** From the entry point inwards. */
  readonly calls: readonly CallSite[];
  readonly site: Site;
  /** `tested` is after the side effects of the site's test, and before either branch. */
  readonly moment: 'before' | 'tested';
  /** The index in `calls` of the frame whose locals the expressions name. Default: the site's own. */
  readonly frame?: number;
}

export interface Probe extends Instrumented, Evaluation {
  /** An `int` array: the iteration of each loop around the calls and the site, outermost first. */
  readonly iterationsUniform: string;
  /** A bool. The values mean nothing where it is false. */
  readonly reached: Variable;
  /** A bvec2: whether the fragments that derivatives in x and in y come from reached the position too. */
  readonly neighboursReached: Variable;
}

export function buildProbe(marked: MarkedShader, place: ProbePlace, expressions: readonly Expression[]): Probe {
  const { shader } = marked;
  const channel = new Channel(shader);
  const sandbox = new Sandbox(expressions, shader, 'all');
  const reached = b.zeroed('reached', BOOL);
  const neighboursReached = b.zeroed('neighboursReached', numeric('bool', 2));

  const path = [...place.calls.map(({ site }) => site), place.site];
  const iterations = countIterations(path.flatMap(({ loops }) => loops));
  const wanted = b.fresh('iterations', arrayOf(INT, Math.max(1, iterations.counters.length)), { storage: 'uniform' });
  const tapIn = (frame: number, action: Statement[]): Expression => {
    const loopCount = path.slice(0, frame + 1).reduce((sum, { loops }) => sum + loops.length, 0);
    const atIteration = iterations.counters
      .slice(0, loopCount)
      .map((counter, index) => b.binary(counter, '==', b.element(wanted, index)));
    return conditionalTap([b.not(channel.discarded), b.binary(channel.budget, '>=', 0), ...atIteration], action);
  };

  const callerFrame = place.calls[place.frame ?? path.length - 1] as CallSite | undefined;
  const isCallers = ({ storage }: Variable): boolean =>
    callerFrame !== undefined && (storage === 'local' || storage === 'parameter');
  const tap = tapIn(path.length - 1, [b.set(reached, b.TRUE), ...sandbox.capture((variable) => !isCallers(variable))]);
  const isTapped = (siteId: number, moment: ProbePlace['moment']): boolean =>
    siteId === place.site.id && moment === place.moment;

  const tapPath = (body: readonly Statement[]): Statement[] => {
    const expanded = expandMarkers(body, {
      reached: (id) => [...iterations.reached(id), ...(isTapped(id, 'before') ? [b.run(tap)] : [])],
      tested: (id, test) => iterations.tested(id, isTapped(id, 'tested') ? bufferCondition(test, tap) : test),
    });
    return mapExpressions(expanded, (node) =>
      node.kind === 'call' && callerFrame && node.span === callerFrame.call.span
        ? bufferArguments(node, tapIn(place.frame!, sandbox.capture(isCallers)))
        : node,
    );
  };

  const contained = marked.functions.map((definition) => ({
    ...definition,
    body: deferDiscard(guardLoops(definition.body, channel.budget), channel),
  }));
  const functions = withTappedPath(contained, path, place.calls, tapPath);

  const reporter = new Reporter(channel);
  const [evaluated, evaluation] = evaluate(sandbox, channel);
  const main = [
    b.run(b.call(shader.main)),
    ...checkNeighbours(neighboursReached, reached, shader),
    ...[reached, neighboursReached, ...outputsOf(marked)].flatMap((variable) => reporter.variable(variable)),
    ...evaluated,
  ];
  const instrumented = channel.instrument(main, [...functions, ...sandbox.functions]);
  return { ...instrumented, ...evaluation, reached, neighboursReached, iterationsUniform: instrumented.nameOf(wanted) };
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
      .map((definition) => ({ ...definition, body: expandMarkers(definition.body, { reached: () => [] }) })),
    ...tapped.map((definition) => ({ ...definition, body: tapPath(definition.body) })),
  ];
}

/** A ramp that is zeroed where the position was not reached has a slope of 1 only if both its ends reached it. */
function checkNeighbours(result: Variable, reached: Variable, shader: Shader): Statement[] {
  const builtins = builtinFunctions(shader.dialect);
  if (!builtins.has('dFdx')) return [b.set(result, b.construct(result.type, b.TRUE))];
  const coordinate = (axis: number): Expression => b.swizzle(realBuiltin('gl_FragCoord'), [axis]);
  const ramp = b.choose(reached, b.binary(b.binary(coordinate(0), '+', coordinate(1)), '+', b.float(8)), b.float(0));
  const hasUnitSlope = ['dFdx', 'dFdy'].map((name) =>
    b.binary({ kind: 'builtin', type: FLOAT, callee: builtins.get(name)![0], args: [ramp] }, '==', b.float(1)),
  );
  return [b.set(result, b.construct(result.type, ...hasUnitSlope))];
}
