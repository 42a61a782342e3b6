/** Builders for generated code. */
import type { BinaryOperator } from '../glsl/operators.js';
import { binaryType } from '../glsl/checker/operator-types.js';
import type { Call, Expression, FunctionDefinition, FunctionSymbol, Statement, Variable } from '../glsl/tree.js';
import { BOOL, FLOAT, indexing, INT, numeric, type Field, type NumericType, type Type } from '../glsl/types.js';
import { LATEST } from '../glsl/versions.js';

/** A variable stands for reading it, and a number for an `int`. */
export type Operand = Expression | Variable | number;

/** A function of ours carries its body, so that whoever prints a call to it can print it too. */
export interface GeneratedFunction extends FunctionSymbol {
  readonly definition: FunctionDefinition;
}

export const TRUE: Expression = { kind: 'literal', type: BOOL, text: 'true' };
export const FALSE: Expression = { kind: 'literal', type: BOOL, text: 'false' };
export const LARGEST_FLOAT: Expression = { kind: 'literal', type: FLOAT, text: '3.402823466e38' };
export const VEC4 = numeric('float', 4);
export const IVEC4 = numeric('int', 4);

/** A new global. GLSL has no recursion, so one serves as a temporary too. The printer names and declares it. */
export function fresh(name: string, type: Type, traits: Partial<Variable> = {}): Variable {
  return { kind: 'variable', name, type, storage: 'global', precision: 'highp', ...traits };
}

export function zeroed(name: string, type: NumericType): Variable {
  return fresh(name, type, { initializer: construct(type, 0) });
}

export function parameter(name: string, type: Type, direction: Variable['direction'] = 'in'): Variable {
  return fresh(name, type, { storage: 'parameter', direction });
}

export function read(operand: Operand): Expression {
  if (typeof operand === 'number') {
    const literal: Expression = { kind: 'literal', type: INT, text: String(Math.abs(operand)) };
    return operand < 0 ? { kind: 'unary', type: INT, operator: '-', operand: literal } : literal;
  }
  return 'storage' in operand ? { kind: 'variable', type: operand.type, variable: operand } : operand;
}

export function float(value: number): Expression {
  return { kind: 'literal', type: FLOAT, text: value.toFixed(1) };
}

export function construct(type: Type, ...args: Operand[]): Expression {
  return { kind: 'construct', type, args: args.map(read) };
}

export function binary(a: Operand, operator: BinaryOperator, b: Operand): Expression {
  const [left, right] = [read(a), read(b)];
  return { kind: 'binary', type: binaryType(operator, left.type, right.type, LATEST)!, operator, left, right };
}

export function not(operand: Operand): Expression {
  return { kind: 'unary', type: BOOL, operator: '!', operand: read(operand) };
}

export function choose(condition: Operand, a: Operand, b: Operand): Expression {
  const [whenTrue, whenFalse] = [read(a), read(b)];
  return { kind: 'ternary', type: whenTrue.type, condition: read(condition), whenTrue, whenFalse };
}

/**
 * `&&` without a branch, as `bvec2(a, b) == bvec2(true)`. SwiftShader's compile time grows with the square of the
 * number of calls and `&&`s, and faster still with nested `?:`, so code that is repeated for each statement has none.
 */
export function allOf(...conditions: Operand[]): Expression {
  if (conditions.length > 4) return allOf(allOf(...conditions.slice(0, 4)), ...conditions.slice(4));
  const type = numeric('bool', conditions.length);
  return conditions.length === 1
    ? read(conditions[0])
    : binary(construct(type, ...conditions), '==', construct(type, TRUE));
}

export function anyOf(...conditions: Operand[]): Expression {
  if (conditions.length <= 1) return read(conditions.at(0) ?? FALSE);
  return not(allOf(...conditions.map(not)));
}

export function assign(to: Operand, value: Operand, operator?: BinaryOperator): Expression {
  const target = read(to);
  return { kind: 'assign', type: target.type, operator, target, value: read(value) };
}

export function sequence(...operands: Operand[]): Expression {
  const items = operands.map(read).flatMap((item) => (item.kind === 'sequence' ? item.items : [item]));
  return items.length === 1 ? items[0] : { kind: 'sequence', type: items.at(-1)!.type, items };
}

export function element(of: Operand, index: Operand): Expression {
  const object = read(of);
  return { kind: 'index', type: indexing(object.type)!.element, object, index: read(index) };
}

export function field(of: Operand, { name, type }: Field): Expression {
  return { kind: 'field', type, object: read(of), name };
}

export function swizzle(of: Operand, components: readonly number[]): Expression {
  const object = read(of);
  const { scalar, rows } = object.type as NumericType;
  if (components.length === rows && components.every((component, index) => component === index)) return object;
  return { kind: 'swizzle', type: numeric(scalar, components.length), object, components };
}

/** The scalars of a number, vector or matrix, by column. */
export function scalarsOf(value: Operand): Expression[] {
  const { columns, rows } = read(value).type as NumericType;
  const vectors = columns === 1 ? [value] : range(columns).map((column) => element(value, column));
  return vectors.flatMap((vector) => range(rows).map((row) => swizzle(vector, [row])));
}

export function call(callee: FunctionSymbol, ...args: Operand[]): Call {
  return { kind: 'call', type: callee.returnType, callee, args: args.map(read) };
}

export function builtin(name: string, type: Type, ...args: Operand[]): Expression {
  const callee = { name, returnType: type, parameterTypes: [], directions: [] };
  return { kind: 'builtin', type, callee, args: args.map(read) };
}

export function run(expression: Expression): Statement {
  return { kind: 'expression', expression };
}

export function set(to: Operand, value: Operand, operator?: BinaryOperator): Statement {
  return run(assign(to, value, operator));
}

export function declare(variable: Variable, initializer?: Operand): Statement {
  return {
    kind: 'declare',
    declarators: [{ variable, initializer: initializer === undefined ? undefined : read(initializer) }],
  };
}

export function when(condition: Operand, ...whenTrue: Statement[]): Statement {
  return { kind: 'if', condition: read(condition), whenTrue, whenFalse: [] };
}

export function give(value: Operand): Statement {
  return { kind: 'return', value: read(value) };
}

/** A counting loop of the only form that GLSL ES 1.00 accepts. */
export function repeat(count: number, body: (index: Expression) => Statement[]): Statement {
  const index = fresh('index', INT, { storage: 'local' });
  return {
    kind: 'loop',
    form: 'for',
    init: declare(index, 0),
    test: { expression: binary(index, '<', count) },
    increment: { expression: assign(index, 1, '+') },
    body: body(read(index)),
  };
}

export function defineFunction(
  name: string,
  returnType: Type,
  parameters: readonly Variable[],
  body: readonly Statement[],
): GeneratedFunction {
  const symbol: GeneratedFunction = {
    kind: 'function',
    name,
    returnType,
    returnPrecision: 'highp',
    parameterTypes: parameters.map(({ type }) => type),
    directions: parameters.map(({ direction }) => direction ?? 'in'),
    get definition(): FunctionDefinition {
      return { symbol, parameters, body };
    },
  };
  return symbol;
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
