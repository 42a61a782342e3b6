/**
 * Runs a check after each chosen operation, with its operands and result at hand.
 *
 *   f(x) / y   →   (result = (held = f(x)) / y, CHECK(held, y, result), result)
 *   a[i + 1]   →   a[held = i + 1, CHECK(held), held]
 */
import { isRestricted, type Dialect } from '../../glsl/dialect.js';
import type { Expression, Statement } from '../../glsl/tree.js';
import { containsSampler } from '../../glsl/types.js';
import { mapOperands, mapParts, rootVariable, subexpressions, writtenOperands } from '../../glsl/walk.js';
import * as b from '../build.js';
import { asExpression } from './outline-statements.js';
import { isConstant } from '../../glsl/checker/constants.js';

/** Each method is given the user's own node, and returns nothing to leave it alone. */
export interface OperationChecker {
  /** Operands that cannot be held, such as samplers and `out` arguments, are undefined. */
  operation(
    node: Expression,
  ): ((operands: readonly (Expression | undefined)[], result: Expression) => Statement[]) | undefined;
  index(node: Expression & { kind: 'index' }): ((index: Expression) => Statement[]) | undefined;
  /** A read of a variable or a part of one, with no side effects in it. */
  read(node: Expression): Statement[] | undefined;
}

function isPure(node: Expression): boolean {
  return subexpressions(node).every((part) => part.kind !== 'call' && writtenOperands(part).length === 0);
}

/** The same place, with its indices evaluated once, in `before`. */
function withHeldIndices(node: Expression, before: Statement[]): Expression {
  if (!('object' in node)) return node;
  const object = withHeldIndices(node.object, before);
  if (node.kind !== 'index' || isConstant(node.index)) return { ...node, object };
  const held = b.fresh('index', node.index.type);
  before.push(b.set(held, node.index));
  return { ...node, object, index: b.read(held) };
}

export function checkOperations(body: readonly Statement[], checker: OperationChecker, dialect: Dialect): Statement[] {
  const keepsIndices = isRestricted(dialect);

  /** Checks the indices along an access. With `keepsIndices`, the checks are added to `before` instead. */
  function access(node: Expression, before: Statement[]): Expression {
    if (!('object' in node)) return node.kind === 'variable' ? node : expression(node);
    const object = access(node.object, before);
    // A tessellation control shader may write its outputs only at this very index.
    if (node.kind !== 'index' || isConstant(node.index) || rootVariable(node.index)?.name === 'gl_InvocationID')
      return { ...node, object };
    const check = checker.index(node);
    if (keepsIndices) before.push(...((isPure(node.index) && check?.(node.index)) || []));
    if (keepsIndices || !check) return { ...node, object, index: keepsIndices ? node.index : expression(node.index) };
    const held = b.fresh('index', node.index.type);
    return {
      ...node,
      object,
      index: b.sequence(b.assign(held, expression(node.index)), asExpression(check(b.read(held))), held),
    };
  }

  function expression(node: Expression): Expression {
    const before: Statement[] = [];
    const rewritten = node.kind === 'variable' || 'object' in node ? access(node, before) : operation(node, before);
    const readsFirst = node.kind === 'update' || (node.kind === 'assign' && node.operator) ? node.target : node;
    if (rootVariable(readsFirst) && isPure(readsFirst)) before.push(...(checker.read(readsFirst) ?? []));
    return before.length > 0 ? b.sequence(asExpression(before), rewritten) : rewritten;
  }

  function operation(node: Expression, before: Statement[]): Expression {
    const check = checker.operation(node);
    const targets = writtenOperands(node);
    const operands: (Expression | undefined)[] = [];
    const rewritten = mapOperands(node, (operand) => {
      const isInterpolated =
        node.kind === 'builtin' && node.callee.name.startsWith('interpolateAt') && operand === node.args[0];
      if (targets.includes(operand) || containsSampler(operand.type) || isInterpolated) {
        // The old value of `x` in `x /= y` is an operand too.
        const old = check && node.kind === 'assign' ? b.fresh('old', operand.type) : undefined;
        operands.push(old && b.read(old));
        if (!old) return access(operand, before);
        const pinned = isPure(operand) ? undefined : withHeldIndices(access(operand, before), before);
        before.push(b.set(old, pinned ?? operand));
        return pinned ?? access(operand, before);
      }
      // A constant may have to stay one, as a look-up's offset must.
      const isLookUp = node.kind === 'builtin' && containsSampler(node.args[0].type);
      const isLeftAlone = isConstant(operand) && (isLookUp || !subexpressions(operand).some(checker.operation));
      const held = check && !isLeftAlone ? b.fresh('held', operand.type) : undefined;
      operands.push(held ? b.read(held) : operand);
      return isLeftAlone ? operand : held ? b.assign(held, expression(operand)) : expression(operand);
    });
    if (!check) return rewritten;
    const result = b.fresh('result', node.type);
    return b.sequence(b.assign(result, rewritten), asExpression(check(operands, b.read(result))), result);
  }

  function statements(list: readonly Statement[]): Statement[] {
    return list.map((statement) => {
      const mustStayConstant =
        statement.kind === 'case' || (statement.kind === 'declare' && statement.declarators[0].variable.isConst);
      const keepsHeader = statement.kind === 'loop' && statement.init;
      return mapParts(statement, {
        expression: mustStayConstant || keepsHeader ? undefined : expression,
        body: statements,
      });
    });
  }
  return statements(body);
}
