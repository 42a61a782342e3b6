/** Functions and operators on vectors and matrices. What has neither is left as SQL has it. */
import { range } from '../../../glsl-instrument/build.js';
import { numericNamed } from '../types.js';
import { determinant, dot, inverse, product, times, transpose } from './algebra.js';
import { MACROS } from './macros.js';
import { RESERVED_PREFIX } from './spelling.js';
import { call, comparison, constant, joined, type Expression } from './tree.js';
import { ABSENT, componentwise, computed, describe, isMatrix, Misfit, partsOf, stored, type Value } from './values.js';

const words = (text: string): Set<string> => new Set(text.split(/\s+/));

/** SQL's own, which go through a vector component by component. */
const EACH_COMPONENT = words(`+ - * / // % abs sign floor ceil round trunc pow exp atan sinh cosh tanh radians degrees
  isnan isinf isfinite least greatest sum avg mean min max median product stddev stddev_pop stddev_samp variance var_pop
  var_samp quantile_cont quantile_disc bool_and bool_or`);
/** These give their first argument as it was in some row. */
const PICKS = words(`first last any_value arbitrary arg_min arg_max min_by max_by mode lag lead first_value last_value
  nth_value ifnull nullif`);

const CONDITIONS = words('COMPARISON CONJUNCTION BETWEEN');

const scalar = (node: Expression): Value => ({ node });
const minus = (a: Value, b: Value): Value => componentwise([a, b], (x, y) => call('-', x, y));
const length = (vector: Value): Expression => call('sqrt', dot(vector, vector));
const scaled = (vector: Value, factor: Expression): Value => componentwise([vector], (part) => times(part, factor));

const GEOMETRIC = new Map<string, (...args: Value[]) => Value>(
  Object.entries({
    distance: (a: Value, b: Value) => scalar(length(minus(a, b))),
    dot: (a: Value, b: Value) => scalar(dot(a, b)),
    normalize: (vector: Value) => componentwise([vector], (part) => call('/', part, length(vector))),
    cross(a: Value, b: Value) {
      const [x, y] = [a, b].map(partsOf);
      if (x.length !== 3 || y.length !== 3) throw new Misfit('cross takes two vectors of 3.');
      const term = (one: number, other: number): Expression => times(x[one % 3], y[other % 3]);
      return computed(range(3).map((at) => call('-', term(at + 1, at + 2), term(at + 2, at + 1))));
    },
    reflect: (ray: Value, normal: Value) => minus(ray, scaled(normal, times(constant(2), dot(normal, ray)))),
    any: (vector: Value) => scalar(joined('OR', partsOf(vector))),
    all: (vector: Value) => scalar(joined('AND', partsOf(vector))),
    transpose,
    determinant,
    inverse,
  }),
);

export const FUNCTION_NAMES = [
  ...[...GEOMETRIC.keys(), 'length', 'vec2', 'vec3', 'vec4', 'ivec2', 'mat3', 'mat4'],
  ...[...MACROS.keys()].map((name) =>
    name
      .replace('isdrawingcommand', 'IsDrawingCommand')
      .replace(/(?<=.)(than|equal|even|comp|mult)/g, (word) => word[0].toUpperCase() + word.slice(1)),
  ),
];

function construct(name: string, args: readonly Value[]): Value {
  const type = numericNamed(name)!;
  const { rows, columns } = type;
  const [first] = args;
  const entry = (column: number, row: number): Expression => {
    if (!first.shape) return columns === 1 || column === row ? first.node : constant(0);
    const isInside = column < first.shape.columns && row < first.shape.rows;
    return isInside ? first.parts![column * first.shape.rows + row] : constant(Number(column === row));
  };
  const isSpread = args.length === 1 && (!first.shape || (isMatrix(first) && columns > 1));
  const given = isSpread
    ? range(columns).flatMap((at) => range(rows).map((row) => entry(at, row)))
    : args.flatMap(partsOf);
  const size = rows * columns;
  if (given.length < size || (!isSpread && given.length - partsOf(args.at(-1)!).length >= size))
    throw new Misfit(`${name} takes ${size} numbers, and these are ${given.length}.`);
  return computed(
    given.slice(0, size).map((part) => call(RESERVED_PREFIX + type.scalar, part)),
    type,
  );
}

/** Whether any is a vector or a matrix for certain. */
export function hasShapes(values: readonly Value[]): boolean {
  return values.some(({ shape, isTuple }) => shape && !isTuple);
}

/** @param node With its other parts already translated. */
export function applyFunction(node: Expression, args: readonly Value[]): Value {
  const name = node.function_name!.toLowerCase().replace(RESERVED_PREFIX, '');
  const withChildren = (...children: Expression[]): Expression => ({ ...node, children });
  const plain = withChildren(...args.map((arg) => ({ ...arg.node, alias: node.children![args.indexOf(arg)].alias })));
  const geometric =
    name === 'length' && args.length === 1 && args[0].shape
      ? (vector: Value) => scalar(length(vector))
      : GEOMETRIC.get(name);
  const isConstructor = /vec|mat/.test(name) && numericNamed(name) !== undefined;
  const isMacro = MACROS.get(name) === args.length;
  if (args.some(({ isAbsent }) => isAbsent) && (geometric || isConstructor || isMacro || /^(\W+|length)$/.test(name)))
    return ABSENT;
  // No one means to join two truths as texts.
  if (name === '||' && plain.children!.every((child) => CONDITIONS.has(child.class)))
    return scalar(joined('OR', plain.children!));
  if (name === 'row' && args.length >= 2 && args.length <= 4 && !args.some(({ shape }) => shape))
    return { ...computed(args.map((arg) => arg.node)), node: plain, isTuple: true };
  if (geometric) {
    if (geometric.length === args.length) return geometric(...args);
    throw new Misfit(`${name} takes ${geometric.length === 1 ? 'one argument' : 'two arguments'}.`);
  }
  if (name === 'length' && args.length === 1) return scalar(call(RESERVED_PREFIX + name, args[0].node));
  if (isConstructor) return construct(name, args);
  if (isMacro) return componentwise(args, (...scalars) => call(RESERVED_PREFIX + name, ...scalars));
  if (MACROS.has(name) && !['min', 'max', 'atan', 'log'].includes(name))
    throw new Misfit(
      `this function takes ${['one argument', 'two arguments', 'three arguments'][MACROS.get(name)! - 1]}.`,
    );
  if (name === '*' && args.every(({ shape }) => shape) && args.some(isMatrix)) return product(args[0], args[1]);
  if (EACH_COMPONENT.has(name) && args.some(({ shape }) => shape)) return componentwise(args, withChildren);
  if (args[0]?.isAbsent && (PICKS.has(name) || EACH_COMPONENT.has(name))) return { node: plain, isAbsent: true };
  return stored(plain, PICKS.has(name) && hasShapes(args.slice(0, 1)) ? args[0].shape : undefined);
}

/** Vectors are unequal if any component is. Every other comparison must hold for all. */
export function compare(type: string, left: Value, right: Value): Value {
  if (isMatrix(left) !== isMatrix(right) && left.shape && right.shape)
    throw new Misfit(`${describe(left)} cannot be compared with ${describe(right)}.`);
  const each = partsOf(componentwise([left, right], (a, b) => comparison(type, a, b)));
  return scalar(joined(['COMPARE_NOTEQUAL', 'COMPARE_DISTINCT_FROM'].includes(type) ? 'OR' : 'AND', each));
}
