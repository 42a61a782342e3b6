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
import { allowAnyIndex } from './rewriters/allow-any-index.js';
import { ES_100, has } from '../glsl/versions.js';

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
    !isConstant &&
    !variable.isMemory &&
    variable.storage !== 'uniform' &&
    variable.storage !== 'input' &&
    !containsSampler(variable.type)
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

/** Whether it reads what another invocation, or a later statement, can change. */
export function readsMemory({ nodes }: Footprint): boolean {
  return nodes.some((node) =>
    node.kind === 'variable'
      ? node.variable.isMemory
      : node.kind === 'builtin' && /^(imageLoad|atomicCounter)$/.test(node.callee.name),
  );
}

/** The built-ins in it whose results depend on the neighbouring fragments. */
export function neighbourReaders({ nodes }: Footprint, hasMipmaps: boolean): string[] {
  return nodes
    .filter((node) => node.kind === 'builtin')
    .filter(
      ({ callee: { neighbours } }) => neighbours === 'derivative' || (neighbours === 'level-of-detail' && hasMipmaps),
    )
    .map(({ callee }) => callee.name);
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
  private readonly written: ReadonlySet<Variable>;

  /** @param shadowed `written` leaves the variables that are only read in place, for use where they are in scope. */
  constructor(
    expressions: readonly Expression[],
    private readonly shader: Shader,
    shadowed: 'all' | 'written',
  ) {
    const { functions, state, written } = footprintOf(expressions, shader);
    this.written = written;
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
      mapExpression(
        substituteInExpression(allowAnyIndex(inlineLocalConstants(expression), shader.dialect), this.shadows),
        clones.redirect,
      ),
    );
  }

  /** Copies the current values of the chosen variables into their shadows. */
  capture(isChosen: (variable: Variable) => boolean = () => true): Statement[] {
    return [...this.shadows]
      .filter(([variable]) => isChosen(variable))
      .flatMap(([variable, shadow]) => this.copy(b.read(shadow), b.read(variable)));
  }

  /** Lets one expression's writes be taken back before the next is evaluated. */
  snapshot(): { save: Statement[]; undo: Statement[] } {
    const pairs = [...this.shadows]
      .filter(([variable]) => this.written.has(variable))
      .map(([, shadow]) => [b.read(shadow), b.read(b.fresh('saved', shadow.type))]);
    return {
      save: pairs.flatMap(([shadow, saved]) => this.copy(saved, shadow)),
      undo: pairs.flatMap(([shadow, saved]) => this.copy(shadow, saved)),
    };
  }

  private copy(to: Expression, from: Expression): Statement[] {
    const { type } = from;
    // The driver does not know a built-in array's length yet.
    const isOpen = from.kind === 'variable' && from.variable.isBuiltin && has(this.shader.dialect.version, 'desktop');
    if (type.kind === 'array' && isOpen)
      return b.range(type.length).map((index) => b.set(b.element(to, index), b.element(from, index)));
    if (this.shader.dialect.version !== ES_100 || !containsArray(type)) return [b.set(to, from)];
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
