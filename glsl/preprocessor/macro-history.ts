import type { Token } from '../lexer.js';
import { expandMacros, type Macro, type MacroEnvironment, type MacroObserver } from './macros.js';
import { GlslError } from '../errors.js';
import { LIMITS } from '../limits.js';

interface Change {
  /** The number of output tokens that came before it. */
  readonly position: number;
  readonly macro: Macro | undefined;
}

/** Every definition that each name ever had, so that a watch sees the macros of the place where it stopped. */
export class MacroHistory {
  private readonly changes = new Map<string, Change[]>();

  record(name: string, macro: Macro | undefined, position: number): void {
    if (!this.changes.has(name)) this.changes.set(name, []);
    this.changes.get(name)!.push({ position, macro });
  }

  find(name: string, position = Infinity): Macro | undefined {
    return this.changes.get(name)?.findLast((change) => change.position <= position)?.macro;
  }

  isKnown(name: string): boolean {
    return this.changes.has(name);
  }

  allAt(position: number): Macro[] {
    return [...this.changes.keys()].flatMap((name) => this.find(name, position) ?? []);
  }

  /** Expands tokens as if they stood before the output token at `position`, on `line`. */
  expandAt(tokens: readonly Token[], position: number, line: number, observer?: MacroObserver): Token[] {
    return expandMacros(tokens, {
      find: (name) => this.find(name, position),
      positional: ({ text }) => (text === '__LINE__' ? line : undefined),
      spend: tokenBudget(),
      observer,
    });
  }
}

export function tokenBudget(): MacroEnvironment['spend'] {
  let spent = 0;
  return (tokens, use) => {
    spent += tokens;
    if (spent <= LIMITS.tokens) return;
    const cause = use.definedAt ? 'a macro here expands' : 'the shader grows';
    throw new GlslError(`${cause} past the limit of ${LIMITS.tokens} tokens. Look for a runaway macro.`, use.span);
  };
}
