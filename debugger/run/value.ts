import type { Expression, Variable } from '../../glsl/tree.js';
import { indexing, isMatrix, isScalar, numeric, typeName, type NumericType, type Type } from '../../glsl/types.js';
import * as b from '../../glsl-instrument/build.js';
import { fieldOffset, slotCount } from '../../glsl-instrument/slots.js';
import type { WatchedSlots } from '../../glsl-instrument/trigger.js';
import { formatScalar, UNINITIALIZED } from './format.js';

/** A slot's components. One that was never written is undefined. */
export type Components = readonly (number | undefined)[];

/** Where the parts of one variable can be read. */
export interface ValueSource {
  readonly variable: Variable;
  /** @param slot Counted from the variable's first. */
  read(slot: number, type: NumericType): Promise<Components>;
  /** For an array whose length only the draw decides. */
  lengthOf?(type: Type, slot: number): number | undefined;
  /** Throws where the draw gives that part of the variable nothing, not even a length. */
  expectGiven?(slot: number): void;
  samplerLabel?(path: string): string | undefined;
}

interface Location {
  /** GLSL text that names the value. */
  readonly path: string;
  /** The same as a tree, but for a vector's components: there it names the whole vector. */
  readonly access: Expression;
  readonly slot: number;
  readonly components?: readonly number[];
}

/** A variable or a part of one. Nothing is replayed until its text or numbers are asked for. */
export class Value {
  constructor(
    readonly name: string,
    private readonly source: ValueSource,
    private readonly location: Location = { path: name, access: b.read(source.variable), slot: 0 },
  ) {}

  get type(): Type {
    const { access, components } = this.location;
    return components ? numeric((access.type as NumericType).scalar, components.length) : access.type;
  }

  get path(): string {
    return this.location.path;
  }

  get access(): Expression {
    return this.location.access;
  }

  get slots(): WatchedSlots {
    const { slot, components } = this.location;
    return { variable: this.source.variable, slot, slots: slotCount(this.type), components };
  }

  get childCount(): number {
    const { type } = this;
    if (type.kind === 'struct') return type.fields.length;
    return this.source.lengthOf?.(type, this.location.slot) ?? indexing(type)?.length ?? 0;
  }

  expectGiven(): this {
    this.source.expectGiven?.(this.location.slot);
    return this;
  }

  named(name: string): Value {
    return new Value(name, this.source, this.location);
  }

  children(start = 0, count = Infinity): Value[] {
    return b.range(Math.max(0, Math.min(count, this.childCount - start))).map((index) => this.child(start + index));
  }

  /** A field, element, column or component. */
  child(index: number): Value {
    const { type, source } = this;
    const { path, access, slot } = this.location;
    if (type.kind === 'struct') {
      const field = type.fields[index];
      const location = {
        path: `${path}.${field.name}`,
        access: b.field(access, field),
        slot: slot + fieldOffset(type, field.name),
      };
      return new Value(field.name, source, location);
    }
    if (type.kind === 'numeric' && !isMatrix(type)) return this.swizzle([index]);
    const element = b.element(access, index);
    return new Value(`[${index}]`, source, {
      path: `${path}[${index}]`,
      access: element,
      slot: slot + index * slotCount(element.type),
    });
  }

  swizzle(indices: readonly number[]): Value {
    const name = indices.map((index) => 'xyzw'[index]).join('');
    const components = indices.map((index) => this.location.components?.[index] ?? index);
    return new Value(name, this.source, { ...this.location, path: `${this.path}.${name}`, components });
  }

  /** Its scalars and vectors, each of which lies in one slot. */
  leaves(): Value[] {
    const { type } = this;
    return type.kind === 'numeric' && !isMatrix(type) ? [this] : this.children().flatMap((child) => child.leaves());
  }

  /** For a leaf: all components of its slot, whichever of them it names. */
  readSlot(): Promise<Components> {
    return this.source.read(this.location.slot, this.access.type as NumericType);
  }

  /** Every scalar in it, in order. */
  async numbers(): Promise<Components> {
    const slots = this.leaves().map(async (leaf) => {
      const all = await leaf.readSlot();
      return leaf.location.components?.map((index) => all[index]) ?? all;
    });
    return (await Promise.all(slots)).flat();
  }

  /** As GLSL. Each slot costs a replay, so the text ends in "…" after about `mostSlots`. */
  text(mostSlots = Infinity): Promise<string> {
    return this.textWithin({ slots: mostSlots });
  }

  private async textWithin(budget: { slots: number }): Promise<string> {
    const { type } = this;
    if (type.kind === 'sampler' && !type.name.includes('sampler')) return type.name;
    if (type.kind === 'sampler') return `${type.name} (${this.source.samplerLabel?.(this.path) ?? 'no texture'})`;
    if (type.kind === 'numeric') {
      budget.slots -= type.columns;
      const texts = (await this.numbers()).map((value) => formatScalar(value, type.scalar));
      return isScalar(type) ? texts[0] : constructorText(type, texts);
    }
    if (this.childCount === 0) return `${typeName(this.expectGiven().type)}()`;
    const parts: Promise<string>[] = [];
    while (parts.length < this.childCount && budget.slots > 0) parts.push(this.child(parts.length).textWithin(budget));
    return constructorText(type, [...(await Promise.all(parts)), ...(parts.length < this.childCount ? ['…'] : [])]);
  }
}

function constructorText(type: Type, parts: readonly string[]): string {
  return parts.every((part) => part === UNINITIALIZED) ? UNINITIALIZED : `${typeName(type)}(${parts.join(', ')})`;
}
