/**
 * Sums up all that an invocation learns from the others. Two replays with the same sum are the same run.
 *
 *   i = atomicAdd(n, 1u);   →   i = (result = atomicAdd(n, 1u), fingerprint = fingerprint * 31u + result + 1u, result);
 */
import { isAtomic } from '../../glsl/builtins/functions.js';
import type { Dialect } from '../../glsl/dialect.js';
import type { Expression, FunctionDefinition, Statement } from '../../glsl/tree.js';
import { FLOAT, UINT, type NumericType } from '../../glsl/types.js';
import { allExpressions, allStatements, rootVariable, variablesWrittenBy } from '../../glsl/walk.js';
import * as b from '../build.js';
import { checkOperations } from './check-operations.js';

export const FINGERPRINT = b.zeroed('fingerprint', UINT);

/** The nodes whose values other invocations of the stage may have a hand in. */
export function sharedReads(functions: readonly FunctionDefinition[]): Set<Expression> {
  const bodies = functions.flatMap(({ body }) => body);
  const nodes = allExpressions(bodies);
  const written = variablesWrittenBy(nodes);
  const changesImages = nodes.some(
    (node) => node.kind === 'builtin' && (isAtomic(node.callee) || node.callee.name === 'imageStore'),
  );
  const unread = new Set(
    allStatements(bodies).flatMap((statement) => (statement.kind === 'expression' ? statement.expression : [])),
  );
  for (const node of nodes) {
    if ('object' in node) unread.add(node.object);
    if (node.kind === 'assign' && !node.operator) unread.add(node.target);
    if (node.kind === 'builtin' && isAtomic(node.callee)) unread.add(node.args[0]);
  }
  const isShared = (node: Expression): boolean => {
    if (node.kind === 'builtin')
      return isAtomic(node.callee) || (changesImages && /^(imageLoad|atomicCounter)$/.test(node.callee.name));
    const root = rootVariable(node);
    return root?.isMemory === true && written.has(root);
  };
  return new Set(nodes.filter((node) => !unread.has(node) && isShared(node)));
}

export function withFingerprint(
  functions: readonly FunctionDefinition[],
  dialect: Dialect,
): readonly FunctionDefinition[] {
  const reads = sharedReads(functions);
  if (reads.size === 0) return functions;
  const checker: Parameters<typeof checkOperations>[1] = {
    operation: (node) => (reads.has(node) ? (_, result) => mix(result) : undefined),
    index: () => undefined,
    read: (node) => (reads.has(node) ? mix(node) : undefined),
  };
  return functions.map((definition) => ({ ...definition, body: checkOperations(definition.body, checker, dialect) }));
}

function mix(value: Expression): Statement[] {
  const { type } = value;
  if (type.kind === 'struct') return type.fields.flatMap((field) => mix(b.field(value, field)));
  if (type.kind !== 'numeric') return [];
  return b.scalarsOf(value).map((scalar) => {
    const isReal = /^(float|double)$/.test((scalar.type as NumericType).scalar);
    const bits = isReal ? b.builtin('floatBitsToUint', UINT, b.construct(FLOAT, scalar)) : b.construct(UINT, scalar);
    const scaled = b.binary(FINGERPRINT, '*', b.construct(UINT, 31));
    return b.set(FINGERPRINT, b.binary(b.binary(scaled, '+', bits), '+', b.construct(UINT, 1)));
  });
}
