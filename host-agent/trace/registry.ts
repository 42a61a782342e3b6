/**
 * `v` void, `f` float, `d` double, `p` and `P` a pointer and a constant one, `l` 64 bits, `i` and `u` 32 bits, `h` and
 * `H` 16, `c` and `C` 8 (capitals unsigned), `E` an enum, `M` a mask, `B` a boolean.
 */
export type NativeType = 'v' | 'f' | 'd' | 'p' | 'P' | 'l' | 'i' | 'u' | 'h' | 'H' | 'c' | 'C' | 'E' | 'M' | 'B';

export interface Parameter {
  readonly name: string;
  readonly type: NativeType;
  /** What a pointer points to: `s` is a text, and `S` a list of texts. */
  readonly element?: NativeType | 's' | 'S';
  /** In elements, as the registry gives it: `4`, `count*4` or `COMPSIZE(…)`. */
  readonly length?: string;
  /** The kind of object that it names. */
  readonly kind?: string;
}

export interface Signature {
  readonly name: string;
  /** Without an extension's suffix, where the core has the same function. */
  readonly coreName: string;
  readonly result: NativeType;
  readonly resultKind?: string;
  readonly parameters: readonly Parameter[];
}

function readType(text: string): Omit<Parameter, 'name'> {
  const [shape, kind] = text.split('@');
  const [type, element, length] = shape.split('/');
  return { type, element, length, kind } as Omit<Parameter, 'name'>;
}

/** Reads `name[=alias] result parameter:type[/element/length][@class]…`. */
export function readSignature(line: string): Signature {
  const [names, result, ...rest] = line.split(' ');
  const [name, coreName = name] = names.split('=');
  const { type, kind } = readType(result);
  const parameters = rest.map((text) => ({ name: text.split(':')[0], ...readType(text.split(':')[1]) }));
  return { name, coreName, result: type, resultKind: kind, parameters };
}
