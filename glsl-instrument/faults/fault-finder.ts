/** A variant of the stepper that searches for operations that go wrong. A match's segment is its check's id. */
import type { FunctionSymbol, Expression, Statement, Variable } from '../../glsl/tree.js';
import { allExpressions, operandsOf, variablesIn } from '../../glsl/walk.js';
import * as b from '../build.js';
import { Channel, type Instrumented, type TableProgram } from '../channel.js';
import { markedSite } from '../markers.js';
import { Reporter } from '../report.js';
import { checkOperations, type OperationChecker } from '../rewriters/check-operations.js';
import { tapWrites } from '../rewriters/tap-writes.js';
import { leadOf, type MarkedShader, type Site } from '../sites.js';
import { StepCounter } from '../step-counter.js';
import { WrittenFlags } from '../written-flags.js';
import { canMakeNonFinite, hasInfinity, hasNaN, hasNonFinite, holdsFloats, isModestConstant } from './non-finite.js';
import { indexRule, ruleFor } from './undefined-arguments.js';

/**
 * `nan` and `infinity` find each operation that makes one from operands that had none.
 * `non-finite` finds every result that has either. It compiles faster, and its first match is where one first arises.
 */
export type FaultKind = 'nan' | 'infinity' | 'non-finite' | 'undefined' | 'uninitialized';

export interface Check {
  readonly id: number;
  readonly kind: FaultKind;
  /** As the user wrote it. */
  readonly node: Expression;
  readonly function: FunctionSymbol;
  readonly reason?: string;
}

export interface FaultFinder extends Instrumented {
  readonly checks: readonly Check[];
  /** The same for many invocations: its one column is the id of the check that the search finds. */
  asTable(): TableProgram;
  /** For a finder of one check: the operands and the result at the match that was found. */
  readonly shown: readonly { readonly node: Expression; readonly variable: Variable }[];
}

/** @param only Makes this one check, and reports its values. */
export function buildFaultFinder(marked: MarkedShader, kind: FaultKind, only?: Check): FaultFinder {
  const { shader } = marked;
  const channel = new Channel(shader);
  const counter = new StepCounter(channel, marked.sites);
  const reporter = new Reporter(channel);
  const named =
    kind === 'uninitialized' ? variablesIn(marked.functions.flatMap(({ body }) => allExpressions(body))) : [];
  const flags = new WrittenFlags(marked, named);
  const checks: Check[] = [];
  const shown: { node: Expression; variable: Variable }[] = [];
  let site: Site | undefined;

  /** @param values Pairs of one of the user's nodes and its value. */
  function offer(
    node: Expression,
    fails: Expression,
    values: [Expression, Expression | undefined][],
    reason?: string,
  ): Statement[] {
    checks.push({ id: checks.length, kind, node, function: site!.function, reason });
    const search = counter.offer(checks.length - 1, counter.now(leadOf(site)), fails);
    const reports = (only ? values : []).flatMap(([part, value]) => {
      if (!value || part.kind === 'literal') return [];
      const variable = b.fresh('shown', value.type);
      shown.push({ node: part, variable });
      return reporter.value(value, { fixed: channel.slots.firstSlot(variable) }, { isInTime: counter.isReported });
    });
    return [...search, ...reports];
  }

  const isWanted = (node: Expression): boolean =>
    site !== undefined && node.span !== undefined && (!only || node.span === only.node.span);

  function failureOf(node: Expression): ((operands: Expression[], result: Expression) => Expression) | undefined {
    if (kind === 'undefined') return ruleFor(node)?.fails;
    if (kind === 'uninitialized' || !canMakeNonFinite(node) || isModestConstant(node)) return undefined;
    const has = {
      nan: (value: Expression): Expression => hasNaN(value, shader.dialect),
      infinity: hasInfinity,
      'non-finite': hasNonFinite,
    }[kind];
    const had = kind === 'nan' ? has : hasNonFinite;
    const suspects = (operands: Expression[]): Expression[] =>
      kind === 'non-finite' ? [] : operands.filter((operand) => holdsFloats(operand) && operand.kind !== 'literal');
    return (operands, result) => b.allOf(has(result), ...suspects(operands).map((operand) => b.not(had(operand))));
  }

  const checker: OperationChecker = {
    operation(node) {
      site = marked.sites[markedSite(node) ?? -1] ?? site;
      const fails = isWanted(node) ? failureOf(node) : undefined;
      if (!fails) return undefined;
      return (operands, result) => {
        const known = operands.filter((operand) => operand !== undefined);
        if (kind === 'undefined' && known.length < operands.length) return [];
        const values = operandsOf(node).map((operand, index): [Expression, Expression | undefined] => [
          operand,
          operands[index],
        ]);
        return offer(
          node,
          fails(known, result),
          [...values, [node, result]],
          kind === 'undefined' ? ruleFor(node)!.reason : undefined,
        );
      };
    },
    index(node) {
      if (kind !== 'undefined' || !isWanted(node)) return undefined;
      const { fails, reason } = indexRule(node);
      return (index) => offer(node, fails([index]), [[node.index, index]], reason);
    },
    read(node) {
      const written = isWanted(node) ? flags.areWritten(node) : undefined;
      return written && offer(node, b.not(b.allOf(...written)), []);
    },
  };

  const functions = marked.functions.map((definition) => {
    site = undefined;
    const checked = { ...definition, body: checkOperations(counter.guard(definition).body, checker, shader.dialect) };
    return counter.count({ ...checked, body: tapWrites(checked, marked, flags) }, () => []);
  });
  const main = [...flags.reset(), b.run(b.call(shader.main))];
  const asTable = (): TableProgram => channel.instrumentTable(main, functions, [b.swizzle(channel.found, [1])]);
  return { ...channel.instrument(main, functions), checks, shown, asTable };
}
