import type { Expression, Statement, Variable } from '../glsl/tree.js';
import { BOOL, contains, indexing, INT, isRuntimeSized, numeric, type NumericType, type Type } from '../glsl/types.js';
import * as b from './build.js';
import type { Channel } from './channel.js';
import { fieldOffset, slotCount } from './slots.js';

/** Longer arrays are reported by a loop, which runs only when the question is about them. */
const MOST_UNROLLED_SLOTS = 16;

/** A number that is known in part when the shader is written, and in part when it runs. */
export interface Offset {
  readonly fixed: number;
  readonly varying?: Expression;
}

export function shift({ fixed, varying }: Offset, by: number | Expression): Offset {
  if (typeof by === 'number') return { fixed: fixed + by, varying };
  return { fixed, varying: varying ? b.binary(varying, '+', by) : by };
}

export function offsetValue({ fixed, varying }: Offset): Expression {
  return varying ? b.binary(varying, '+', fixed) : b.read(fixed);
}

export interface ReportOptions {
  /** Holds while the moment that the question asks about is still to come. */
  readonly isInTime?: Expression;
  /** Also records that these components were written. `true` means all. */
  readonly marks?: Expression | true;
  /** Of a vector, the only components to report. */
  readonly components?: readonly number[];
}

/**
 * Offers a value to the question: if it asks about one of the value's slots, that slot becomes the answer.
 *
 *   take = slot == 7;  floats.xyz = take ? v : floats.xyz;
 */
export class Reporter {
  private readonly take = b.fresh('take', BOOL);

  constructor(private readonly channel: Channel) {}

  variable(variable: Variable, options: ReportOptions = {}): Statement[] {
    return this.value(b.read(variable), { fixed: this.channel.slots.firstSlot(variable) }, options);
  }

  value(value: Expression, slot: Offset, options: ReportOptions): Statement[] {
    const { type } = value;
    switch (type.kind) {
      case 'numeric':
        if (type.columns === 1) return this.vector(value, slot, options);
        return b
          .range(type.columns)
          .flatMap((column) => this.vector(b.element(value, column), shift(slot, column), options));
      case 'struct':
        return type.fields.flatMap((field) =>
          this.value(b.field(value, field), shift(slot, fieldOffset(type, field.name)), options),
        );
      case 'array': {
        const stride = slotCount(type.element);
        const report = (index: number | Expression): Statement[] => {
          const distance = typeof index === 'number' ? index * stride : b.binary(index, '*', stride);
          return this.value(b.element(value, index), shift(slot, distance), options);
        };
        if (slotCount(type) <= MOST_UNROLLED_SLOTS || needsConstantIndex(type))
          return b.range(type.length).flatMap(report);
        if (this.channel.shader.dialect.features.native) return this.askedElement(value, slot, stride, report);
        return [b.when(b.allOf(...this.isAskedAbout(slot, type)), b.repeat(type.length, report))];
      }
      case 'sampler':
      case 'void':
        return [];
    }
  }

  /** Makes a variable unwritten again. */
  forget(variable: Variable, isInTime: Expression): Statement {
    const { written, slots } = this.channel;
    const conditions = this.isAskedAbout({ fixed: slots.firstSlot(variable) }, variable.type);
    return b.set(written, b.choose(b.allOf(...conditions, isInTime), b.construct(b.VEC4, 0), written));
  }

  /** With no loop, since a buffer can be very long, and some drivers count all iterations against one limit. */
  private askedElement(
    array: Expression,
    slot: Offset,
    stride: number,
    report: (index: Expression) => Statement[],
  ): Statement[] {
    const index = b.fresh('element', INT);
    const distance = b.binary(this.channel.asked.slot, '-', offsetValue(slot));
    const length = isRuntimeSized(array.type)
      ? ({ kind: 'length', type: INT, object: array } as const)
      : indexing(array.type)!.length;
    return [
      b.set(index, b.binary(distance, '/', stride)),
      b.when(b.allOf(b.binary(distance, '>=', 0), b.binary(index, '<', length)), ...report(b.read(index))),
    ];
  }

  private isAskedAbout(slot: Offset, type: Type): Expression[] {
    const asked = this.channel.asked.slot;
    return [b.binary(asked, '>=', offsetValue(slot)), b.binary(asked, '<', offsetValue(shift(slot, slotCount(type))))];
  }

  private vector(value: Expression, slot: Offset, { isInTime, marks, components }: ReportOptions): Statement[] {
    const { channel, take } = this;
    const { scalar, rows } = value.type as NumericType;
    const chosen = components ?? b.range(rows);
    const answer = b.swizzle(scalar === 'float' ? channel.floats : channel.integers, chosen);
    const part = b.swizzle(value, chosen);
    const halves = (): Expression[] => b.scalarsOf(part).map((one) => b.element(wordsOf(one), channel.asked.half));
    const converted =
      part.type === answer.type ? part : b.construct(answer.type, ...(scalar === 'double' ? halves() : [part]));
    const isAsked = b.binary(channel.asked.slot, '==', offsetValue(slot));
    const statements = [
      b.set(take, isInTime ? b.allOf(isAsked, isInTime) : isAsked),
      b.set(answer, b.choose(take, converted, answer)),
    ];
    if (!marks) return statements;
    const written = b.swizzle(channel.written, chosen);
    const mark = marks === true ? b.construct(written.type, 1) : b.binary(written, '+', marks);
    return [...statements, b.set(written, b.choose(take, mark, written))];
  }
}

function needsConstantIndex(type: Type): boolean {
  return contains(type, (part) => part.kind === 'sampler' || (part.kind === 'struct' && part.declaredAs === 'block'));
}

/** A double's low word, and its high one. */
export function wordsOf(double: Expression): Expression {
  return b.builtin('unpackDouble2x32', numeric('uint', 2), double);
}
