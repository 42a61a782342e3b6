import type { Expression, Statement, Variable } from '../glsl/tree.js';
import { arrayOf, type NumericType } from '../glsl/types.js';
import { rootVariable } from '../glsl/walk.js';
import * as b from './build.js';
import { offsetValue, shift, type Offset } from './report.js';
import { locateWrite, marksOf, type Write } from './rewriters/locate-write.js';
import { type WriteObserver } from './rewriters/tap-writes.js';
import { isState } from './sandbox.js';
import type { MarkedShader, Site } from './sites.js';
import { slotCount } from './slots.js';
import { unwrittenIn } from './unwritten.js';

/** Lets a shader know, while it runs, which components of its variables have been written: one vec4 for each slot. */
export class WrittenFlags implements WriteObserver {
  private readonly flags = new Map<Variable, Variable>();

  /** @param wanted Those of them that can lack a value are tracked, and the parameters through which they can get one. */
  constructor(marked: MarkedShader, wanted: Iterable<Variable>) {
    const { variables: unsure, partialParameters } = unwrittenIn(marked);
    for (const variable of [...partialParameters, ...wanted]) {
      const isUsers = variable.span !== undefined || variable.isBuiltin;
      if (!isUsers || !(unsure.has(variable) || partialParameters.has(variable)) || !isState(variable)) continue;
      this.flags.set(variable, b.fresh('written', arrayOf(b.VEC4, slotCount(variable.type))));
    }
  }

  observes(variable: Variable): boolean {
    return this.flags.has(variable);
  }

  /** Must run before the shader does. */
  reset(): Statement[] {
    return [...this.flags.keys()]
      .filter(({ storage }) => storage === 'global' || storage === 'output')
      .flatMap((global) => this.undefined(global));
  }

  undefined(variable: Variable): Statement[] {
    return this.fill(variable, { fixed: 0 }, slotCount(variable.type), 0);
  }

  written(write: Write, site: Site | undefined): Statement[] {
    const { variable, slot, value, components } = write;
    // The flags of an `inout` parameter say what its function wrote, so they start clear.
    if (variable.direction === 'inout' && !site) return this.undefined(variable);
    if (write.from)
      return this.copyBack(write, (index) => this.flagsAt(variable, shift(slot, index))).map(([to, flags]) =>
        b.set(to, flags),
      );
    if (!components) return this.fill(variable, slot, slotCount(value.type), 1);
    const flags = b.swizzle(this.flagsAt(variable, slot), components);
    const marks = marksOf(write);
    return [marks === true ? b.set(flags, b.construct(flags.type, 1)) : b.set(flags, marks, '+')];
  }

  /** For each slot of a write that has `from`: the flags that `flagsOf` gives for it, and what they become. */
  copyBack({ from, value, components }: Write, flagsOf: (slot: number) => Expression): [Expression, Expression][] {
    return b.range(slotCount(value.type)).map((index) => {
      const own = b.swizzle(flagsOf(index), components ?? b.range(4));
      const passed = b.swizzle(this.flagsAt(from!, { fixed: index }), b.range(components?.length ?? 4));
      return [own, from!.direction === 'inout' ? b.binary(own, '+', passed) : passed];
    });
  }

  /** For each scalar that an access without side effects reads, whether it has been written. Nothing if all always are. */
  areWritten(access: Expression): Expression[] | undefined {
    const variable = rootVariable(access);
    if (!variable || !this.flags.has(variable) || variable.direction === 'inout' || access.type.kind !== 'numeric')
      return undefined;
    const [, { slot, value, components, choice }] = locateWrite(access, false);
    const { columns, rows } = value.type as NumericType;
    const flags = b
      .range(columns)
      .flatMap((column) =>
        (components ?? b.range(rows)).map((row) =>
          b.binary(b.swizzle(this.flagsAt(variable, shift(slot, column)), [row]), '>', b.float(0)),
        ),
      );
    return choice ? [b.anyOf(...flags.map((flag, index) => b.allOf(flag, b.binary(choice, '==', index))))] : flags;
  }

  private flagsAt(variable: Variable, slot: Offset): Expression {
    return b.element(this.flags.get(variable)!, offsetValue(slot));
  }

  private fill(variable: Variable, first: Offset, count: number, flag: number): Statement[] {
    const set = (index: number | Expression): Statement[] => [
      b.set(this.flagsAt(variable, shift(first, index)), b.construct(b.VEC4, flag)),
    ];
    return count <= 16 ? b.range(count).flatMap(set) : [b.repeat(count, set)];
  }
}
