import { directiveName, type Piece } from './pieces.js';

interface Level {
  readonly opener: string;
  /** The indentation of the line that its closing bracket would start. */
  readonly depth: number;
  /** For parentheses: they follow `if`, `for`, `while` or `switch`. */
  readonly isHeader?: boolean;
  /** The headers whose statement is still to come or to end. */
  headers: string[];
  /** Those of the statement that has just ended, which an `else` may take up again. */
  ended: string[];
  isMidStatement: boolean;
  label: 'none' | 'inside' | 'passed';
}

const CLOSERS: Readonly<Record<string, string>> = { '}': '{', ')': '(', ']': '[' };
const level = (opener: string, depth: number, isHeader?: boolean): Level => ({
  opener,
  depth,
  isHeader,
  headers: [],
  ended: [],
  isMidStatement: false,
  label: 'none',
});

/** Follows the nesting of text as it is written, where each branch of an `#if` starts from the same state. */
export class Indentation {
  private levels: Level[] = [level('{', -1)];
  private readonly branches: Level[][] = [];
  private previous = '';

  get isInParentheses(): boolean {
    return this.top.opener !== '{';
  }

  get isInLabel(): boolean {
    return this.top.label === 'inside';
  }

  /** Whether the next piece begins a statement, so that a sign there is no binary operator. */
  get isAtStatement(): boolean {
    return !this.isInParentheses && !this.top.isMidStatement;
  }

  private get top(): Level {
    return this.levels.at(-1)!;
  }

  /** Of a line that begins with this piece. */
  depthOf({ text }: Piece): number {
    const { opener, depth, headers, ended, isMidStatement, label } = this.top;
    if (CLOSERS[text] === opener) return Math.max(0, depth);
    if (opener !== '{' || text === 'case' || text === 'default') return depth + 1;
    const inside = depth + (label === 'none' ? 1 : 2);
    if (text === '{') return inside + Math.max(0, headers.length - 1) - (this.previous === ':' ? 1 : 0);
    if (text === 'else') return inside + Math.max(0, ended.lastIndexOf('if'));
    return inside + headers.length + (isMidStatement ? 1 : 0);
  }

  /** @param lineDepth That of the line on which the piece stands. */
  pass(piece: Piece, lineDepth: number): void {
    const { kind, text } = piece;
    if (kind === 'directive') return this.passDirective(directiveName(piece)!);
    if (kind === 'comment') return;
    const { top, previous } = this;
    if (text === '{') this.levels.push(level(text, this.depthOf(piece)));
    else if (text === '(' || text === '[')
      this.levels.push(level(text, lineDepth, /^(if|for|while|switch)$/.test(previous)));
    else if (CLOSERS[text] === top.opener && this.levels.length > 1) this.close();
    else if (top.opener === '{') this.passInBlock(text);
    this.previous = text;
  }

  private close(): void {
    const { opener, isHeader } = this.levels.pop()!;
    if (opener === '{') this.endStatement();
    else this.top.isMidStatement = !isHeader;
  }

  private passInBlock(text: string): void {
    const { top } = this;
    if (text === ';') return this.endStatement();
    if (text === 'case' || text === 'default') top.label = 'inside';
    // An `else if` is one header, not two.
    if (text === 'if' && this.previous === 'else') top.headers.pop();
    if (text === 'else') top.headers = top.ended.slice(0, Math.max(0, top.ended.lastIndexOf('if')));
    if (/^(if|else|for|while|do|switch)$/.test(text)) top.headers.push(text);
    const endsLabel = text === ':' && top.label === 'inside';
    if (endsLabel) top.label = 'passed';
    top.isMidStatement = !endsLabel && text !== 'else' && text !== 'do' && !text.startsWith('$');
  }

  private endStatement(): void {
    const { top } = this;
    [top.ended, top.headers, top.isMidStatement] = [top.headers, [], false];
  }

  private passDirective(name: string): void {
    if (name.startsWith('if')) this.branches.push(structuredClone(this.levels));
    if (name === 'else' || name === 'elif') this.levels = structuredClone(this.branches.at(-1) ?? this.levels);
    if (name === 'endif') this.branches.pop();
  }
}
