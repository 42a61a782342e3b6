import { isRestricted } from '../glsl/dialect.js';
import type { Shader } from '../glsl/shader.js';
import type { Expression, FunctionDefinition, Statement, Variable } from '../glsl/tree.js';
import { containsArray, containsSampler, INT } from '../glsl/types.js';
import {
  allExpressions,
  mapExpression,
  mapStatements,
  subexpressions,
  variablesIn,
  variablesWrittenBy,
} from '../glsl/walk.js';
import * as b from './build.js';
import { cloneFunctions } from './rewriters/clone-functions.js';
import { guardLoops } from './rewriters/guard-loops.js';
import { substituteInExpression, substituteVariables } from './rewriters/substitute-variables.js';

/** What expressions need and do, through the functions that they call as well. */
export interface Footprint {
  readonly functions: readonly FunctionDefinition[];
  /** The variables of the running invocation that they name: not uniforms, inputs or constants. */
  readonly state: readonly Variable[];
  readonly written: ReadonlySet<Variable>;
  readonly nodes: readonly Expression[];
}

export function isState(variable: Variable): boolean {
  const isConstant = variable.isConst && variable.storage !== 'parameter';
  return (
    !isConstant && variable.storage !== 'uniform' && variable.storage !== 'input' && !containsSampler(variable.type)
  );
}

export function footprintOf(expressions: readonly Expression[], shader: Shader): Footprint {
  const own = expressions.flatMap(subexpressions);
  const functions = shader.reachableFrom(shader.calledBy(own)).map((symbol) => shader.definition(symbol));
  const called = functions.flatMap(({ body }) => allExpressions(body));
  const isGlobal = ({ storage }: Variable): boolean => storage !== 'local' && storage !== 'parameter';
  const state = new Set([...variablesIn(own), ...[...variablesIn(called)].filter(isGlobal)].filter(isState));
  const written = new Set([...variablesWrittenBy(own), ...[...variablesWrittenBy(called)].filter(isGlobal)]);
  return { functions, state: [...state], written, nodes: [...own, ...called] };
}

/**
 * Expressions of the user's, made harmless: they work on shadow copies of variables, and call clones of the
 * shader's functions that count no steps, always end, and cannot discard.
 */
export class Sandbox {
  readonly expressions: readonly Expression[];
  readonly functions: readonly FunctionDefinition[];
  readonly shadows: ReadonlyMap<Variable, Variable>;
  /** The loop iterations that are left; negative if the expressions discarded or did not end. */
  readonly budget = b.zeroed('sandboxBudget', INT);

  /** @param shadowed `written` leaves the variables that are only read in place, for use where they are in scope. */
  constructor(
    expressions: readonly Expression[],
    private readonly shader: Shader,
    shadowed: 'all' | 'written',
  ) {
    const { functions, state, written } = footprintOf(expressions, shader);
    const variables = state.filter((variable) => shadowed === 'all' || written.has(variable));
    this.shadows = new Map(
      variables.map((variable) => [variable, b.fresh(variable.name, variable.type, { precision: variable.precision })]),
    );
    const clones = cloneFunctions(functions);
    // A local of the stopped function is the same object inside that function's clone, where it must stay.
    const globalShadows = new Map(
      [...this.shadows].filter(([{ storage }]) => storage === 'global' || storage === 'output'),
    );
    this.functions = clones.definitions.map((clone) => ({
      ...clone,
      body: this.contain(substituteVariables(clone.body, globalShadows)),
    }));
    this.expressions = expressions.map((expression) =>
      mapExpression(substituteInExpression(inlineLocalConstants(expression), this.shadows), clones.redirect),
    );
  }

  /** Copies the current values of the chosen variables into their shadows. */
  capture(isChosen: (variable: Variable) => boolean = () => true): Statement[] {
    return [...this.shadows]
      .filter(([variable]) => isChosen(variable))
      .flatMap(([variable, shadow]) => this.copy(b.read(shadow), b.read(variable)));
  }

  private copy(to: Expression, from: Expression): Statement[] {
    const { type } = from;
    if (!isRestricted(this.shader.dialect) || !containsArray(type)) return [b.set(to, from)];
    if (type.kind === 'array')
      return [b.repeat(type.length, (index) => this.copy(b.element(to, index), b.element(from, index)))];
    return type.kind === 'struct'
      ? type.fields.flatMap((field) => this.copy(b.field(to, field), b.field(from, field)))
      : [];
  }

  private contain(body: readonly Statement[]): Statement[] {
    const giveUp = b.set(this.budget, -1);
    return mapStatements(guardLoops(body, this.budget), (statement) =>
      statement.kind === 'discard' ? giveUp : statement,
    );
  }
}

/** A constant must stay a constant expression, and its declaration is out of reach. */
function inlineLocalConstants(expression: Expression): Expression {
  return mapExpression(expression, (node) => {
    const isLocalConstant = node.kind === 'variable' && node.variable.isConst && node.variable.storage === 'local';
    return isLocalConstant ? inlineLocalConstants(node.variable.initializer!) : node;
  });
}
