import { GlslError, raise, type FaultListener } from '../errors.js';
import { HOLE, lex, type Token } from '../lexer.js';
import { LIMITS } from '../limits.js';
import { joinSpans, sourceFile, type Span } from '../source.js';

export interface Macro {
  readonly kind: 'macro';
  readonly name: string;
  /** Absent for a macro that takes no parentheses. */
  readonly parameters?: readonly string[];
  readonly body: readonly Token[];
}

/** The meaning of names at one place in the text. */
export interface MacroEnvironment {
  find(name: string): Macro | undefined;
  /** The value of `__LINE__` or `__FILE__`; undefined for any other word. */
  positional(token: Token): number | undefined;
  /** Counts produced tokens against the limit, which ends a runaway macro. */
  spend(tokens: number, use: Token): void;
  readonly observer?: MacroObserver;
}

export interface MacroObserver extends FaultListener {
  /** @param span Takes in its arguments. */
  macroUsed(name: Token, macro: Macro, span: Span): void;
}

interface Expansion {
  readonly name: string;
  readonly outer?: Expansion;
  readonly depth: number;
}

interface Pending {
  readonly token: Token;
  /** The macros whose expansion produced the token. They do not expand in it again. */
  readonly within?: Expansion;
  readonly isFinal?: boolean;
}

/** Reads the tokens that follow `#define`. */
export function parseMacro(tokens: readonly Token[], directive: Span): Macro {
  const [name, open] = tokens;
  if (name?.kind !== 'word') throw new GlslError('#define needs a name.', directive);
  if (open?.text !== '(' || open.followsSpace) return { kind: 'macro', name: name.text, body: tokens.slice(1) };
  const close = tokens.findIndex((token) => token.text === ')');
  const list = tokens.slice(2, close);
  const isWellFormed = list.every((token, index) => (index % 2 === 0 ? token.kind === 'word' : token.text === ','));
  if (close < 0 || !isWellFormed || list.at(-1)?.text === ',') {
    throw new GlslError(`the parameters of macro ${name.text} must be names between commas.`, open.span);
  }
  const parameters = list.filter((token) => token.kind === 'word').map((token) => token.text);
  return { kind: 'macro', name: name.text, parameters, body: tokens.slice(close + 1) };
}

export function isSameMacro(a: Macro, b: Macro): boolean {
  const spell = (macro: Macro): string => JSON.stringify([macro.parameters, macro.body.map((token) => token.text)]);
  return spell(a) === spell(b);
}

export function expandMacros(tokens: readonly Token[], environment: MacroEnvironment): Token[] {
  const input = tokens.map((token) => ({ token }));
  return expand(input, environment, 0).map(({ token }) => token);
}

function expand(input: readonly Pending[], environment: MacroEnvironment, depth: number): Pending[] {
  const unread = [...input].reverse();
  const output: Pending[] = [];
  for (let next = unread.pop(); next; next = unread.pop()) {
    const { token, within } = next;
    const isCandidate = token.kind === 'word' && !next.isFinal;
    const macro = isCandidate ? environment.find(token.text) : undefined;
    if (!macro) {
      const value = isCandidate ? environment.positional(token) : undefined;
      output.push(value === undefined ? next : { token: { ...token, kind: 'number', text: String(value) } });
    } else if (isExpanding(macro.name, within)) {
      output.push({ token, isFinal: true });
    } else if (macro.parameters && unread.at(-1)?.token.text !== '(') {
      output.push(next);
    } else {
      const expansion = { name: macro.name, outer: within, depth: (within?.depth ?? depth) + 1 };
      if (expansion.depth > LIMITS.nesting) {
        throw new GlslError(`macros nest more than ${LIMITS.nesting} deep at ${macro.name}.`, token.span);
      }
      const call = macro.parameters ? takeArguments(macro, token, unread, environment) : { args: [], last: token };
      environment.observer?.macroUsed(token, macro, joinSpans(token.span, call.last.span));
      environment.spend(call.args.flat().length, token);
      const expanded = call.args.map((argument) => expand(argument, environment, expansion.depth));
      const replacement = substitute(macro, token, { args: call.args, last: call.last, expanded }, environment);
      for (const item of replacement.reverse())
        unread.push({ token: item.token, within: expansion, isFinal: item.isFinal });
    }
  }
  return output;
}

function isExpanding(name: string, within: Expansion | undefined): boolean {
  for (let expansion = within; expansion; expansion = expansion.outer) if (expansion.name === name) return true;
  return false;
}

interface MacroCall {
  readonly args: Pending[][];
  readonly last: Token;
}

/** After a fault, what is missing is a hole, on which nothing is reported. */
function takeArguments(macro: Macro, use: Token, unread: Pending[], { observer }: MacroEnvironment): MacroCall {
  const args: Pending[][] = [[]];
  const failed = (message: string, last: Token): MacroCall => {
    raise(observer, new GlslError(message, use.span, { kind: 'syntax' }));
    return {
      args: macro.parameters!.map((_, index) =>
        args[index]?.length ? args[index] : [{ token: { ...use, text: HOLE } }],
      ),
      last,
    };
  };
  const opener = unread.pop()!;
  for (let depth = 0; ;) {
    const next = unread.pop();
    if (!next) {
      for (const [index, argument] of [...args.entries()].reverse()) {
        for (const item of argument.toReversed()) unread.push(item);
        if (index > 0) unread.push({ token: { ...opener.token, text: ',' } });
      }
      args.length = 0;
      return failed(`the call of macro ${macro.name} has no closing ")".`, use);
    }
    const { text } = next.token;
    if (text === ')' && depth === 0) {
      const wanted = macro.parameters!.length;
      const given = wanted === 0 && args.length === 1 && args[0].length === 0 ? [] : args;
      if (given.length === wanted) return { args: given, last: next.token };
      return failed(`macro ${macro.name} takes ${wanted} arguments, not ${given.length}.`, next.token);
    }
    if (text === '(') depth++;
    if (text === ')') depth--;
    if (text === ',' && depth === 0) args.push([]);
    else args.at(-1)!.push(next);
  }
}

function substitute(
  { body, parameters }: Macro,
  use: Token,
  call: MacroCall & { expanded: Pending[][] },
  environment: MacroEnvironment,
): Pending[] {
  const span = joinSpans(use.span, call.last.span);
  const result: Pending[] = [];
  let hasLeftOperand = false;
  body.forEach((token, index) => {
    if (token.text === '##') return;
    const joinsLeft = body[index - 1]?.text === '##';
    const isPasted = joinsLeft || body[index + 1]?.text === '##';
    const parameter = parameters?.indexOf(token.text) ?? -1;
    const items =
      parameter >= 0
        ? (isPasted ? call.args : call.expanded)[parameter]
        : [{ token: placed(token, span, call.last.line) }];
    environment.spend(items.length, use);
    items.forEach((item, position) => {
      const pastes = position === 0 && joinsLeft && hasLeftOperand;
      result.push(pastes ? { token: paste(result.pop()!.token, item.token, span) } : item);
    });
    hasLeftOperand = items.length > 0 || (joinsLeft && hasLeftOperand);
  });
  return result;
}

/** Spelt out, since a spread that adds a field is many times slower, and a runaway macro does this a million times. */
function placed({ kind, text, followsSpace, span: definedAt }: Token, span: Span, line: number): Token {
  return { kind, text, span, line, followsSpace, definedAt };
}

function paste(left: Token, right: Token, span: Span): Token {
  const text = left.text + right.text;
  const tokens = text.length > 1024 || text === '/*' ? [] : lex(sourceFile('', text)).flat();
  if (tokens.length !== 1) {
    throw new GlslError(`"##" cannot join "${left.text.slice(0, 40)}" and "${right.text.slice(0, 40)}".`, span);
  }
  return { ...left, kind: tokens[0].kind, text, span };
}
