import { SIGNATURES } from '../generated/signatures.js';
import { coreName, noting, type Hooks } from './hook.js';

/** Names such as "texture 3", in the order in which the application made the objects. */
export class ObjectNames {
  private readonly names = new WeakMap<object, string>();
  private readonly counts = new Map<string, number>();

  add(object: object, kind: string): void {
    this.counts.set(kind, (this.counts.get(kind) ?? 0) + 1);
    this.names.set(object, `${kind} ${this.counts.get(kind)}`);
  }

  /** A native object carries its own, with the name that GL gave it. */
  of(object: object): string | undefined {
    return this.names.get(object) ?? (object as { label?: string }).label;
  }
}

export const NAME_HOOKS: Hooks = Object.fromEntries(
  Object.keys(SIGNATURES)
    .map(coreName)
    .filter((name) => name.startsWith('create'))
    .map((name) => {
      const kind = name
        .slice('create'.length)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase();
      return [name, noting(({ names }, _, object: object | null) => object && names.add(object, kind))];
    }),
);
