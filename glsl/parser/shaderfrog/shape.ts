/**
 * The seam to @shaderfrog/glsl-parser: only this folder knows its tree.
 *
 * The library needs milliseconds for each statement, and much memory for a long one. So it is shown shapes:
 * names and numbers become `a`, and the inside of brackets becomes a hole that is parsed by itself.
 *
 *   d = length(p - c) * 0.5   →   a = a ( a ) * a
 *
 * A shader has few shapes, and each is parsed once. Nor can the library refuse a name that it never sees.
 */
import type { AstNode, LocationObject } from '@shaderfrog/glsl-parser/ast/index.js';
import { parse } from '@shaderfrog/glsl-parser/parser/parser.js';
import type { Token } from '../../lexer.js';
import type { Span } from '../../source.js';
import type { Range } from '../syntax.js';
import type { TokenList } from '../token-list.js';

const CACHED_SHAPES = 2_000;
const trees = new Map<string, AstNode>();

export interface Located {
  readonly location?: LocationObject;
}

/** One word of a shape, and the tokens that it stands for. */
export interface Atom extends Range {
  readonly isHole: boolean;
}

export class Shape {
  private text: string;
  private readonly atoms: Atom[] = [];
  private readonly byOffset = new Map<number, Atom>();

  constructor(
    readonly list: TokenList,
    private readonly range: Range,
    prefix = '',
  ) {
    this.text = prefix;
  }

  add(spelling: string, { start, end }: Range, isHole = false): void {
    const atom = { start, end, isHole };
    this.atoms.push(atom);
    this.byOffset.set(this.text.length, atom);
    this.text += `${spelling} `;
  }

  /** Adds a bracketed group with a hole for its inside, and returns the index after it. */
  addGroup(opener: number): number {
    const inside = this.list.inside(opener);
    this.add(this.list.text(opener), { start: opener, end: inside.start });
    if (inside.end > inside.start) this.add('a', inside, true);
    this.add(this.list.text(inside.end), { start: inside.end, end: inside.end + 1 });
    return inside.end + 1;
  }

  /** The library's tree for the shape, which is one declaration. */
  parse(): AstNode {
    const source = `${this.text};`;
    if (!trees.has(source)) {
      if (trees.size >= CACHED_SHAPES) trees.clear();
      trees.set(source, this.parseAfresh(source));
    }
    return trees.get(source)!;
  }

  /** The atom at which a node starts. */
  atom(node: Located): Atom {
    return this.byOffset.get(node.location!.start.offset)!;
  }

  token(node: Located): Token {
    return this.list.tokens[this.atom(node).start];
  }

  span(first: Located, last: Located = first): Span {
    return this.list.span({ start: this.atom(first).start, end: this.atom(last).end });
  }

  private parseAfresh(source: string): AstNode {
    try {
      const { program } = parse(source, { quiet: true, includeLocation: true });
      if (program.length === 1 && program[0].type === 'declaration_statement') return program[0].declaration;
    } catch (error) {
      const offset = (error as Located).location?.start.offset;
      // The library fails with no place on a parameter whose array has no size.
      const atom = this.byOffset.get(offset ?? source.lastIndexOf('[ ]') + 2);
      throw this.list.unexpected(atom?.start ?? this.range.end);
    }
    throw this.list.unexpected(this.atoms[0].start);
  }
}
