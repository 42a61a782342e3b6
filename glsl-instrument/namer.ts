import type { Token } from '../glsl/lexer.js';
import type { FunctionSymbol, Variable } from '../glsl/tree.js';
import type { StructType } from '../glsl/types.js';

type Named = Variable | FunctionSymbol | StructType;

/**
 * Gives each symbol a name of its own, so that no declaration hides another, and generated code can name
 * anything from anywhere. Only what the application or the other stage knows by name keeps its name.
 */
export class Namer {
  private readonly names = new Map<Named, string>();

  constructor(
    private readonly prefix: string,
    private readonly keepsName: (symbol: Named) => boolean,
  ) {}

  hasNamed(symbol: Named): boolean {
    return this.names.has(symbol);
  }

  nameOf(symbol: Named): string {
    if (this.keepsName(symbol)) return symbol.name;
    if (!this.names.has(symbol)) {
      // GLSL reserves names with two underscores in a row, and WebGL limits their length.
      const hint = symbol.name.replaceAll('_', '').slice(0, 32);
      this.names.set(symbol, `${this.prefix}${this.names.size}_${hint}`);
    }
    return this.names.get(symbol)!;
  }
}

const prefixes = new WeakMap<readonly Token[], string>();

/** A prefix with which none of the user's names can collide. */
export function unusedPrefix(tokens: readonly Token[]): string {
  if (!prefixes.has(tokens)) {
    const taken = new Set(tokens.flatMap(({ text }) => /^stx*(?=\d+_)/.exec(text) ?? []));
    let prefix = 'st';
    while (taken.has(prefix)) prefix += 'x';
    prefixes.set(tokens, prefix);
  }
  return prefixes.get(tokens)!;
}
