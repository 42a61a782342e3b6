/**
 * A replay reads back four numbers, so values are cut into slots: a scalar, a vector, or a matrix's column.
 * The slots of a variable are numbered consecutively, fields and elements in order.
 */
import type { Variable } from '../glsl/tree.js';
import type { StructType, Type } from '../glsl/types.js';

export function slotCount(type: Type): number {
  switch (type.kind) {
    case 'numeric':
      return type.columns;
    case 'array':
      return type.length * slotCount(type.element);
    case 'struct':
      return type.fields.reduce((sum, field) => sum + slotCount(field.type), 0);
    case 'sampler':
    case 'void':
      return 0;
  }
}

export function fieldOffset(struct: StructType, name: string): number {
  const index = struct.fields.findIndex((field) => field.name === name);
  return slotCount({ ...struct, fields: struct.fields.slice(0, index) });
}

/** The slot numbers of one instrumented shader. */
export class SlotMap {
  private readonly firstSlots = new Map<Variable, number>();
  private used = 0;

  firstSlot(variable: Variable): number {
    if (!this.firstSlots.has(variable)) {
      this.firstSlots.set(variable, this.used);
      this.used += slotCount(variable.type);
    }
    return this.firstSlots.get(variable)!;
  }
}
