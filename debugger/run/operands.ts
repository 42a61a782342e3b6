import { constantInteger } from '../../glsl/checker/constants.js';
import type { Expression, Variable } from '../../glsl/tree.js';
import { containsSampler, indexing, isRuntimeSized, typeName } from '../../glsl/types.js';
import {
  mapOperands,
  operandsOf,
  rootVariable,
  subexpressions,
  variablesIn,
  variablesWrittenBy,
} from '../../glsl/walk.js';
import * as b from '../../glsl-instrument/build.js';
import { footprintOf, isState, type Footprint } from '../../glsl-instrument/sandbox.js';
import { DebugError } from '../errors.js';
import type { Moment } from './moment.js';
import type { Value } from './value.js';

/** Something that an expression reads has no defined value, so neither has the expression. */
class UndefinedOperand extends DebugError {}

/**
 * Looks at what an expression reads before the driver computes it. Indices become numbers, and a read of
 * something uninitialized or out of range is refused, where the driver would quietly make a value up.
 */
export class Operands {
  private readonly footprint: Footprint;
  /** The parts of variables that the expression names. */
  private readonly reads: Value[] = [];
  /** Variables that it reaches in ways that cannot be known in advance. */
  private readonly wholes = new Set<Variable>();

  constructor(
    private readonly moment: Moment,
    private readonly frame: number,
    private readonly expression: Expression,
    private readonly evaluate: (expression: Expression, frame: number) => Promise<Value>,
  ) {
    this.footprint = footprintOf([expression], moment.replayer.stage.marked.shader);
  }

  /** The variable, or part of one, that the node names, if that is all that it does. */
  async asVariable(node: Expression): Promise<Value | undefined> {
    if (node.kind === 'variable') return this.variable(node.variable);
    if (node.kind !== 'field' && node.kind !== 'swizzle' && node.kind !== 'index') return undefined;
    const object = await this.asVariable(node.object);
    if (!object) return undefined;
    if (node.kind === 'swizzle') return object.swizzle(node.components);
    if (node.kind === 'field') return object.children().find(({ name }) => name === node.name);
    const index = await this.index(node, (isRuntimeSized(object.type) ? object.expectGiven() : object).childCount);
    return index === undefined ? undefined : object.child(index);
  }

  resolve(): Promise<Expression> {
    return this.resolveNode(this.expression);
  }

  /** The slots that must be fed to a calculator for the resolved expression. */
  needed(resolved: Expression): Value[] {
    const { state, functions } = footprintOf([resolved], this.moment.replayer.stage.marked.shader);
    const reachedByCalls =
      functions.length === 0 ? [] : state.filter(({ storage }) => storage === 'global' || storage === 'output');
    const leaves = [
      ...this.reads,
      ...[...this.wholes, ...reachedByCalls].map((variable) => this.moment.value(variable)),
    ]
      .filter(({ slots }) => state.includes(slots.variable))
      .flatMap((value) => value.leaves());
    return [
      ...new Map(leaves.map((leaf) => [`${state.indexOf(leaf.slots.variable)} ${leaf.slots.slot}`, leaf])).values(),
    ];
  }

  private async variable(variable: Variable): Promise<Value> {
    if (variable.storage !== 'parameter' || !containsSampler(variable.type)) return this.moment.value(variable);
    const { frames, replayer } = this.moment;
    const position = replayer.stage.marked.shader
      .definition(frames[this.frame].site.function)
      .parameters.indexOf(variable);
    return this.evaluate(frames[this.frame - 1].call!.call.args[position], this.frame - 1);
  }

  /** Undefined where the expression's own side effects may change the index. */
  private async index(
    { object, index }: Expression & { kind: 'index' },
    length = indexing(object.type)!.length,
  ): Promise<number | undefined> {
    if (this.isAffected(index)) return undefined;
    const value = constantInteger(index) ?? (await (await this.evaluate(index, this.frame)).numbers())[0];
    if (value === undefined) throw new UndefinedOperand('The index is uninitialized.');
    if (value < 0 || value >= length) {
      throw new UndefinedOperand(`The index ${value} is out of range for ${typeName(object.type)}.`);
    }
    return value;
  }

  private isAffected(node: Expression): boolean {
    const { state, written } = footprintOf([node], this.moment.replayer.stage.marked.shader);
    return written.size > 0 || state.some((variable) => this.footprint.written.has(variable));
  }

  private async resolveNode(node: Expression): Promise<Expression> {
    if (node.kind === 'length' && variablesWrittenBy(subexpressions(node)).size === 0)
      return isRuntimeSized(node.object.type)
        ? b.read((await this.asVariable(node.object))!.expectGiven().childCount)
        : b.read(constantInteger(node)!);
    const root = rootVariable(node);
    const value = root && (await this.asVariable(node));
    if (value) return this.read(value, root);
    if (root && isState(root)) this.wholes.add(root);
    if (node.kind === 'index') {
      const index = await this.index(node);
      if (index !== undefined) return b.element(await this.resolveNode(node.object), index);
    }
    try {
      return await this.resolveOperands(node);
    } catch (error) {
      const taken = error instanceof UndefinedOperand ? await this.branchTaken(node) : undefined;
      if (!taken) throw error;
      return this.resolveNode(taken);
    }
  }

  private async resolveOperands(node: Expression): Promise<Expression> {
    const resolved: Expression[] = [];
    for (const operand of operandsOf(node)) resolved.push(await this.resolveNode(operand));
    return mapOperands(node, () => resolved.shift()!);
  }

  /** What `?:`, `&&` or `||` comes down to, since an undefined operand does no harm where it is skipped. */
  private async branchTaken(node: Expression): Promise<Expression | undefined> {
    const isLogical = node.kind === 'binary' && (node.operator === '&&' || node.operator === '||');
    if (node.kind !== 'ternary' && !isLogical) return undefined;
    const [condition, first, second] = operandsOf(node);
    if (this.isAffected(condition)) return undefined;
    const [holds] = await (await this.evaluate(condition, this.frame)).numbers();
    if (holds === undefined) return undefined;
    if (node.kind === 'ternary') return holds ? first : second;
    return Boolean(holds) === (node.kind === 'binary' && node.operator === '&&') ? first : condition;
  }

  private async read(value: Value, root: Variable): Promise<Expression> {
    const cause = this.moment.constants.whyUnknown(root);
    if (cause) throw new UndefinedOperand(`${root.name} has no value: ${cause}.`);
    const { stepper } = this.moment.replayer.stage;
    const mayBeUnwritten = stepper.tracks(root) && stepper.mayBeUnwritten(root) && !this.isWrittenDirectly(root);
    if ((mayBeUnwritten || this.moment.constants.hasGaps(root)) && (await value.numbers()).includes(undefined))
      throw new UndefinedOperand(`${value.path} is uninitialized.`);
    this.reads.push(value.expectGiven());
    const { components } = value.slots;
    return components ? b.swizzle(value.access, components) : value.access;
  }

  /** Then the expression may give it a value before reading it. `x += 1.0` and `inout` read first. */
  private isWrittenDirectly(variable: Variable): boolean {
    const overwritten = subexpressions(this.expression).flatMap((node) => {
      if (node.kind === 'assign' && !node.operator) return [node.target];
      return node.kind === 'call' || node.kind === 'builtin'
        ? node.args.filter((_, index) => node.callee.directions[index] === 'out')
        : [];
    });
    return variablesIn(overwritten.flatMap(subexpressions)).has(variable);
  }
}
