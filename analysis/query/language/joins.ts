/**
 * The pipeline's keys count within a draw. So different tables of the pipeline in one FROM are matched within the same
 * call, as the paper's queries take for granted, unless the query relates their calls itself.
 */
import { CALL_KEYS } from '../tables/catalog.js';
import { isSame, type Binding } from './scope.js';
import { column, comparison, isExpression, joined, walk, type Expression, type TableReference } from './tree.js';

function relatesCalls(conditions: unknown, a: Binding, b: Binding): boolean {
  const namesKeyOf = ({ alias }: Binding, part: unknown): boolean => {
    let isFound = false;
    walk(part, (inner) => {
      const [table = '', name = ''] = (inner as Expression).column_names ?? [];
      return !(isFound ||= isSame(table, alias) && CALL_KEYS.some((key) => isSame(key, name)));
    });
    return isFound;
  };
  let isRelated = false;
  walk(conditions, (part) => {
    if (!isExpression(part) || !['COMPARISON', 'BETWEEN'].includes(part.class)) return true;
    // To say that they are of one frame leaves the draw open.
    const isSameFrame =
      part.type === 'COMPARE_EQUAL' &&
      [part.left, part.right].every((side) => /^frame/i.test((side as Expression).column_names?.[1] ?? ''));
    isRelated ||= !isSameFrame && namesKeyOf(a, part) && namesKeyOf(b, part);
    return false;
  });
  return isRelated;
}

export function withinCalls(
  join: TableReference,
  left: readonly Binding[],
  right: readonly Binding[],
  where: unknown,
): TableReference {
  const b = right.find(({ table }) => table);
  const a = b && left.find(({ table }) => table && table !== b.table);
  const shared = join.using_columns ?? [];
  if (!a || !['CROSS', 'REGULAR'].includes(join.ref_type!) || relatesCalls([where, join.condition], a, b)) return join;
  if (shared.length > 0)
    return shared.some((name) => isSame(name, 'stateID')) ? join : { ...join, using_columns: [...shared, 'stateID'] };
  // Two of one table have not been matched with each other.
  const twinsOf = (one: Binding, side: readonly Binding[], partner: Binding): Binding[] =>
    side.filter(
      (other) =>
        other !== one &&
        other.table === one.table &&
        ![one, partner].some((third) => relatesCalls([where, join.condition], other, third)),
    );
  const sameCall = (x: Binding, y: Binding): Expression =>
    comparison('COMPARE_EQUAL', column(x.alias, 'stateID'), column(y.alias, 'stateID'));
  const matches = [
    ...[a, ...twinsOf(a, left, b)].map((one) => sameCall(one, b)),
    ...twinsOf(b, right, a).map((one) => sameCall(a, one)),
  ];
  return {
    ...join,
    ref_type: 'REGULAR',
    condition: joined('AND', [...matches, ...(join.condition ? [join.condition] : [])]),
  };
}
