/** Finds the skeleton of a body, and leaves each expression and declaration in it to the seam. */
import { isQualifier, keywordKind } from '../builtins/keywords.js';
import { LIMITS } from '../limits.js';
import { keywordType } from '../builtins/type-table.js';
import { parseDeclaration } from './shaderfrog/declarations.js';
import { parseExpression } from './shaderfrog/expressions.js';
import type { ClauseSyntax, Range, StatementSyntax } from './syntax.js';
import { tooDeep, type TokenList } from './token-list.js';
import { attempt, GlslError } from '../errors.js';
import { doubtNamesIn, upToSemicolon, type Recovery } from './recovery.js';

export function parseBody(list: TokenList, range: Range, recovery?: Recovery, depth = 0): StatementSyntax[] {
  const parser = new StatementParser(list, range, recovery);
  const statements: StatementSyntax[] = [];
  while (!parser.isDone) statements.push(parser.next(depth));
  return statements;
}

class StatementParser {
  private index: number;
  private hasFailed = false;

  constructor(
    private readonly list: TokenList,
    private readonly range: Range,
    private readonly recovery: Recovery | undefined,
  ) {
    this.index = range.start;
  }

  get isDone(): boolean {
    return this.index >= this.range.end;
  }

  /** After a fault, it goes on at the next statement or block. */
  next(depth: number): StatementSyntax {
    const { list, recovery } = this;
    // It has lost its `if`.
    if (this.hasFailed && list.text(this.index) === 'else' && this.index + 1 < this.range.end) this.index++;
    const start = this.index;
    const statement = attempt(recovery, () => this.statement(depth));
    if (statement) return { ...statement, end: this.index };
    const stop = list.find({ start: list.after(start), end: this.range.end }, ';', '{');
    doubtNamesIn(list, { start, end: stop }, recovery);
    this.index = list.text(stop) === ';' ? stop + 1 : stop;
    this.hasFailed = true;
    return { kind: 'empty', head: { start, end: stop }, end: this.index };
  }

  private statement(depth: number): StatementSyntax {
    const { list, index: start } = this;
    if (this.isDone) throw list.unexpected(start);
    if (depth > LIMITS.nesting) throw tooDeep(list.tokens[start].span);
    const word = list.text(start);
    // GLSL ES 1.00 has no switch, and `case` is an ordinary name there.
    switch (word === 'case' && !keywordKind(word, list.version) ? '' : word) {
      case '{':
        return {
          kind: 'block',
          head: { start, end: start + 1 },
          body: parseBody(list, this.group('{'), this.recovery, depth + 1),
        };
      case 'if':
        return this.ifStatement(depth);
      case 'for':
        return this.forLoop(depth);
      case 'while': {
        const { head, inside } = this.header();
        return { kind: 'while', head, test: this.clause(inside), body: this.statement(depth + 1) };
      }
      case 'do':
        return this.doLoop(depth);
      case 'switch': {
        const { head, inside } = this.header();
        const selector = parseExpression(list, inside);
        return { kind: 'switch', head, selector, body: parseBody(list, this.group('{'), this.recovery, depth + 1) };
      }
      case 'case':
      case 'default':
        return this.label();
      case 'else':
        throw new GlslError('this "else" has no "if" before it.', list.tokens[start].span, { kind: 'syntax' });
      default: {
        const head = { start, end: list.find({ start, end: this.range.end }, ';') };
        const [statement, next] = upToSemicolon(list, head, (range) => this.simple(range), this.recovery);
        this.index = next;
        return statement;
      }
    }
  }

  private ifStatement(depth: number): StatementSyntax {
    const { head, inside } = this.header();
    const condition = parseExpression(this.list, inside);
    const whenTrue = this.statement(depth + 1);
    if (this.list.text(this.index) !== 'else') return { kind: 'if', head, condition, whenTrue };
    this.index++;
    return { kind: 'if', head, condition, whenTrue, whenFalse: this.statement(depth + 1) };
  }

  private forLoop(depth: number): StatementSyntax {
    const { head, inside } = this.header();
    const parts = this.list.split(inside, ';');
    if (parts.length !== 3) throw this.list.unexpected(parts[Math.min(parts.length - 1, 2)].end);
    const [init, test, increment] = parts.map((part) => (part.end > part.start ? part : undefined));
    return {
      kind: 'for',
      head,
      init: init && this.simple(init),
      test: test && this.clause(test),
      increment: increment && this.clause(increment),
      body: this.statement(depth + 1),
    };
  }

  private doLoop(depth: number): StatementSyntax {
    const head = { start: this.index, end: ++this.index };
    const body = this.statement(depth + 1);
    this.list.expect(this.index, 'while');
    const test = this.clause(this.header().inside);
    this.list.expect(this.index++, ';');
    return { kind: 'do', head, test, body };
  }

  private label(): StatementSyntax {
    const { list, index: start } = this;
    // Each `?` in the label's value owns one colon.
    for (let owed = 1; owed > 0;) {
      const next = list.find({ start: this.index, end: this.range.end }, '?', ':');
      if (next === this.range.end) throw list.unexpected(next, ':');
      owed += list.text(next) === '?' ? 1 : -1;
      this.index = next + 1;
    }
    const head = { start, end: this.index - 1 };
    if (list.text(start) === 'default' && head.end > start + 1) throw list.unexpected(start + 1);
    const value = list.text(start) === 'case' ? parseExpression(list, { ...head, start: start + 1 }) : undefined;
    return { kind: 'case', head, value };
  }

  /** A statement without its semicolon. */
  private simple(head: Range): StatementSyntax {
    const { list } = this;
    const word = list.text(head.start);
    const rest = { start: head.start + 1, end: head.end };
    if (head.start === head.end) return { kind: 'empty', head };
    if (word === 'return') {
      return { kind: 'return', head, value: rest.start < rest.end ? parseExpression(list, rest) : undefined };
    }
    if (word === 'break' || word === 'continue' || word === 'discard') {
      if (rest.start < rest.end) throw list.unexpected(rest.start, ';');
      return { kind: word, head };
    }
    return this.isDeclaration(head)
      ? { kind: 'declaration', head, declaration: parseDeclaration(list, head) }
      : { kind: 'expression', head, expression: parseExpression(list, head) };
  }

  private clause(head: Range): ClauseSyntax {
    if (!this.isDeclaration(head)) return { head, content: parseExpression(this.list, head) };
    const content = parseDeclaration(this.list, head);
    if (content.kind !== 'variables') throw this.list.unexpected(head.start);
    return { head, content };
  }

  private isDeclaration({ start, end }: Range): boolean {
    const { list } = this;
    const word = list.text(start);
    if (
      word === 'struct' ||
      (word === 'precision' && keywordKind(word, list.version)) ||
      isQualifier(word, list.version)
    )
      return true;
    let next = start + 1;
    while (list.text(next) === '[') next = list.after(next);
    if (next >= end) return keywordType(word, list.version) !== undefined;
    return list.tokens[start].kind === 'word' && list.tokens[next].kind === 'word';
  }

  /** Passes a keyword and the parentheses after it. */
  private header(): { head: Range; inside: Range } {
    const start = this.index++;
    const inside = this.group('(');
    return { head: { start, end: this.index }, inside };
  }

  private group(opener: string): Range {
    this.list.expect(this.index, opener);
    const inside = this.list.inside(this.index);
    this.index = inside.end + 1;
    return inside;
  }
}
