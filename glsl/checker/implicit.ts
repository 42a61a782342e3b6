/** The conversions that desktop GLSL makes by itself. Each becomes a constructor in the tree. */
import type { Direction, Expression } from '../tree.js';
import { isSameType, numeric, type Scalar, type Type } from '../types.js';
import { has, type Version } from '../versions.js';

interface Overload {
  readonly parameterTypes: readonly Type[];
  readonly directions: readonly Direction[];
}

const WIDTHS: Partial<Record<Scalar, number>> = { int: 1, uint: 2, float: 3, double: 4 };

function widens(from: Scalar, to: Scalar, version: Version): boolean {
  const isWider = (WIDTHS[from] ?? Infinity) < (WIDTHS[to] ?? 0);
  return isWider && has(version, to === 'uint' ? 'unsignedConversions' : 'conversions');
}

/** Lower is the better match; undefined where there is no conversion. */
function cost(from: Type, to: Type, version: Version): number | undefined {
  if (isSameType(from, to)) return 0;
  if (from.kind !== 'numeric' || to.kind !== 'numeric' || from.rows !== to.rows || from.columns !== to.columns)
    return undefined;
  if (!widens(from.scalar, to.scalar, version)) return undefined;
  return from.scalar === 'float' ? 1 : to.scalar === 'double' ? 3 : 2;
}

export function converted(node: Expression, type: Type, version: Version): Expression | undefined {
  const steps = cost(node.type, type, version);
  return steps === undefined
    ? undefined
    : steps === 0
      ? node
      : { kind: 'construct', type, args: [node], span: node.span, isImplicit: true };
}

/** The two with the same kind of scalar, where one can take the other's. */
export function balanced(left: Expression, right: Expression, version: Version): [Expression, Expression] {
  const like = (node: Expression, { type: other }: Expression): Expression => {
    const { type } = node;
    const isNumeric = type.kind === 'numeric' && other.kind === 'numeric';
    return (isNumeric && converted(node, numeric(other.scalar, type.rows, type.columns), version)) || node;
  };
  return [like(left, right), like(right, left)];
}

/** Several where none is better for one argument without being worse for another. */
export function bestOverloads<Callee extends Overload>(
  overloads: readonly Callee[],
  args: readonly Expression[],
  version: Version,
): Callee[] {
  const fitting = overloads.flatMap((callee) => {
    const costs = callee.parameterTypes.map((type, index) => {
      const given = args.at(index)?.type;
      const direction = callee.directions[index];
      if (!given || (direction === 'inout' && !isSameType(given, type))) return undefined;
      return direction === 'out' ? cost(type, given, version) : cost(given, type, version);
    });
    return costs.length === args.length && costs.every((one) => one !== undefined) ? [{ callee, costs }] : [];
  });
  const isBeaten = (own: readonly number[]): boolean =>
    fitting.some(({ costs }) => costs.every((one, at) => one <= own[at]) && costs.some((one, at) => one < own[at]));
  return fitting.filter(({ costs }) => !isBeaten(costs)).map(({ callee }) => callee);
}

/** An `out` argument stays as it is, since it must be assignable. */
export function convertedArguments(
  { parameterTypes, directions }: Overload,
  args: readonly Expression[],
  version: Version,
): Expression[] {
  return args.map((arg, index) => (directions[index] === 'in' ? converted(arg, parameterTypes[index], version)! : arg));
}
