/**
 * A tessellation control shader may have `barrier()` only in `main` itself, so ours cannot call the user's.
 *
 *   BEFORE; userMain(); AFTER;   →   BEFORE; … if (c) { AFTER; return; } … AFTER;
 */
import type { FunctionDefinition, Statement } from '../../glsl/tree.js';
import { mapStatements } from '../../glsl/walk.js';

export function inlineMain(main: readonly Statement[], users: FunctionDefinition | undefined): readonly Statement[] {
  const at = main.findIndex(
    (one) => one.kind === 'expression' && one.expression.kind === 'call' && one.expression.callee === users?.symbol,
  );
  if (at < 0) return main;
  const after = main.slice(at + 1);
  const body = mapStatements(users!.body, (statement) =>
    statement.kind === 'return' ? [...after, statement] : statement,
  );
  return [...main.slice(0, at), ...body, ...after];
}
