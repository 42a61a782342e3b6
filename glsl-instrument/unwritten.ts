/** Works out, from the text, which variables can be in scope without a value. */
import type { FunctionDefinition, Statement, Variable } from '../glsl/tree.js';
import { allStatements, rootVariable } from '../glsl/walk.js';
import type { MarkedShader } from './sites.js';
import { slotCount } from './slots.js';

/** A larger `out` parameter is taken to be written whole. */
const MOST_PASSED_SLOTS = 16;

export interface Unwritten {
  readonly variables: ReadonlySet<Variable>;
  /** The `out` and `inout` parameters whose copying back writes only what the function itself wrote to them. */
  readonly partialParameters: ReadonlySet<Variable>;
}

const analyses = new WeakMap<MarkedShader['sites'], Unwritten>();

export function unwrittenIn(marked: MarkedShader): Unwritten {
  if (!analyses.has(marked.sites)) analyses.set(marked.sites, analyse(marked));
  return analyses.get(marked.sites)!;
}

function analyse({ shader, functions, results, calls }: MarkedShader): Unwritten {
  const statements = functions.flatMap(({ body }) => allStatements(body));
  const declarators = statements.flatMap((statement) => (statement.kind === 'declare' ? statement.declarators : []));
  const mayFallOffTheEnd = functions.filter(({ symbol }) => shader.definition(symbol).body.at(-1)?.kind !== 'return');
  const variables = new Set([
    ...shader.variables.filter(({ initializer }) => !initializer),
    ...functions.flatMap(({ parameters }) => parameters.filter(({ direction }) => direction === 'out')),
    ...declarators.filter(({ initializer }) => !initializer).map(({ variable }) => variable),
    ...statements.flatMap((statement) => (statement.kind === 'switch' ? declaredIn(statement.body) : [])),
    ...mayFallOffTheEnd.flatMap(({ symbol }) => results.get(symbol) ?? []),
  ]);

  const passes = calls.flatMap(({ call }) => {
    const definition = shader.definition(call.callee);
    return definition.parameters
      .map((parameter, index) => ({ parameter, argument: rootVariable(call.args[index])! }))
      .filter(
        ({ parameter }) =>
          parameter.direction !== 'in' &&
          slotCount(parameter.type) <= MOST_PASSED_SLOTS &&
          !isAlwaysAssigned(parameter, definition),
      );
  });
  const partialParameters = new Set<Variable>();
  for (const { parameter, argument } of passes.filter((pass) => pass.parameter.direction === 'out')) {
    partialParameters.add(parameter);
    variables.add(argument);
  }
  // Callers come first, so one pass follows an argument down through any number of calls.
  for (const { parameter, argument } of passes) {
    if (variables.has(argument) || partialParameters.has(argument)) partialParameters.add(parameter);
  }
  return { variables, partialParameters };
}

function isAlwaysAssigned(parameter: Variable, { body }: FunctionDefinition): boolean {
  const assigns = (statement: Statement): boolean => {
    const node = statement.kind === 'expression' ? statement.expression : undefined;
    return node?.kind === 'assign' && node.target.kind === 'variable' && node.target.variable === parameter;
  };
  const first = body.findIndex(assigns);
  return first >= 0 && !allStatements(body.slice(0, first)).some(({ kind }) => kind === 'return');
}

/** The variables that these statements declare themselves. */
export function declaredIn(body: readonly Statement[]): Variable[] {
  return body
    .flatMap((statement) => (statement.kind === 'declare' ? statement.declarators : []))
    .map(({ variable }) => variable);
}
