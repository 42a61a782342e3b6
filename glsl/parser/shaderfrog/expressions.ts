import type * as Ast from '@shaderfrog/glsl-parser/ast/index.js';
import { LIMITS } from '../../limits.js';
import { joinSpans } from '../../source.js';
import type { Dimensions, ExpressionSyntax, Range } from '../syntax.js';
import { tooDeep, type TokenList } from '../token-list.js';
import { Shape, type Located } from './shape.js';
import { has } from '../../versions.js';

export function parseExpression(list: TokenList, range: Range): ExpressionSyntax {
  return list
    .split(range, ',')
    .reduce(joinAcrossTernaries(list), [])
    .map((part) => parseOperand(list, part))
    .reduce((left, right) => ({ kind: 'infix', operator: ',', left, right, span: joinSpans(left.span, right.span) }));
}

/** The middle of `a ? b, c : d` may hold commas that separate nothing. */
function joinAcrossTernaries(list: TokenList): (parts: Range[], next: Range) => Range[] {
  const isOpen = (part: Range): boolean => list.split(part, '?').length > list.split(part, ':').length;
  return (parts, next) => {
    const last = parts.at(-1);
    if (last && isOpen(last)) parts[parts.length - 1] = { start: last.start, end: next.end };
    else parts.push(next);
    return parts;
  };
}

function parseOperand(list: TokenList, range: Range): ExpressionSyntax {
  const token = list.tokens[range.start];
  if (range.start === range.end) throw list.unexpected(range.start);
  if (range.end - range.start === 1 && token.kind !== 'punctuation') return { kind: 'token', token, span: token.span };
  if (token.text === '{' && list.after(range.start) === range.end && has(list.version, 'looseSyntax')) {
    const parts = list.split(list.inside(range.start), ',').reduce(joinAcrossTernaries(list), []);
    const items = parts.filter(({ start, end }, at) => end > start || at === 0 || at < parts.length - 1);
    return { kind: 'list', items: items.map((item) => parseOperand(list, item)), span: list.span(range) };
  }
  const shape = shapeOf(list, range);
  const declaration = shape.parse() as Ast.DeclaratorListNode;
  return convert(shape, declaration.declarations[0].initializer!);
}

function shapeOf(list: TokenList, range: Range): Shape {
  const shape = new Shape(list, range, 'int v = ');
  let operators = 0;
  for (let index = range.start; index < range.end;) {
    const { kind, text, span } = list.tokens[index];
    if (kind === 'punctuation' && ++operators > LIMITS.nesting * 4) throw tooDeep(span);
    if (text === '{') throw list.unexpected(index);
    if (text === '(' || text === '[') {
      index = shape.addGroup(index);
      continue;
    }
    // The library knows `.length()` only after a plain name, and drops the size in `Light[2](…)`.
    const isLength = list.text(index - 1) === '.' && list.text(index + 1) === '(' && list.text(index + 2) === ')';
    let afterSizes = index + 1;
    while (list.text(afterSizes) === '[') afterSizes = list.after(afterSizes);
    const isArrayType = afterSizes > index + 1 && list.text(afterSizes) === '(';
    const end = index + (isLength ? 3 : 1);
    shape.add(kind === 'punctuation' ? text : isArrayType ? 'float' : 'a', { start: index, end });
    index = end;
  }
  return shape;
}

/** The expression that a hole of the shape stands for. */
export function parseHole(shape: Shape, hole: Located): ExpressionSyntax {
  return parseExpression(shape.list, shape.atom(hole));
}

export function parseDimensions(shape: Shape, brackets: readonly Ast.ArraySpecifierNode[] | null = null): Dimensions {
  return (brackets ?? []).map(({ expression }) => (expression ? parseHole(shape, expression) : undefined));
}

function convert(shape: Shape, node: Ast.AstNode): ExpressionSyntax {
  switch (node.type) {
    case 'identifier':
      return { kind: 'token', token: shape.token(node), span: shape.span(node) };
    case 'group':
      return { ...parseHole(shape, node.expression), span: shape.span(node.lp, node.rp) };
    case 'function_call':
      return convertCall(shape, node);
    case 'postfix':
      return applyPostfix(shape, convert(shape, node.expression), node.postfix);
    case 'unary': {
      const operand = convert(shape, node.expression);
      const span = joinSpans(shape.span(node.operator), operand.span);
      return { kind: 'prefix', operator: node.operator.literal, operand, span };
    }
    case 'binary':
    case 'assignment': {
      const [left, right] = [convert(shape, node.left), convert(shape, node.right)];
      return { kind: 'infix', operator: node.operator.literal, left, right, span: joinSpans(left.span, right.span) };
    }
    case 'ternary': {
      const [condition, whenTrue, whenFalse] = [node.expression, node.left, node.right].map((n) => convert(shape, n));
      return { kind: 'ternary', condition, whenTrue, whenFalse, span: joinSpans(condition.span, whenFalse.span) };
    }
    default:
      throw shape.list.unexpected(shape.atom(node).start);
  }
}

function convertCall(shape: Shape, node: Ast.FunctionCallNode): ExpressionSyntax {
  const { list } = shape;
  if (node.identifier.type === 'postfix') throw list.unexpected(shape.atom(node.lp).start);
  const inside = list.inside(shape.atom(node.lp).start);
  const isEmpty =
    inside.start === inside.end || (inside.end - inside.start === 1 && list.text(inside.start) === 'void');
  const parts = isEmpty ? [] : list.split(inside, ',').reduce(joinAcrossTernaries(list), []);
  return {
    kind: 'call',
    name: shape.token(node.identifier),
    dimensions: node.identifier.type === 'type_specifier' ? parseDimensions(shape, node.identifier.quantifier) : [],
    args: parts.map((part) => parseOperand(list, part)),
    span: shape.span(node.identifier, node.rp),
  };
}

function applyPostfix(shape: Shape, object: ExpressionSyntax, node: Ast.AstNode): ExpressionSyntax {
  const upTo = (last: Located): ExpressionSyntax['span'] => joinSpans(object.span, shape.span(last));
  switch (node.type) {
    case 'postfix':
      return applyPostfix(shape, applyPostfix(shape, object, node.expression), node.postfix);
    case 'quantifier':
      return { kind: 'index', object, index: parseHole(shape, node.expression), span: upTo(node.rb) };
    case 'literal':
      return { kind: 'postfix', operator: node.literal, operand: object, span: upTo(node) };
    case 'field_selection': {
      const { start, end } = shape.atom(node.selection);
      const name = shape.token(node.selection);
      if (end - start === 1) return { kind: 'member', object, name, span: upTo(node.selection) };
      if (name.text !== 'length') throw shape.list.unexpected(start + 1);
      return { kind: 'length', object, span: upTo(node.selection) };
    }
    default:
      throw shape.list.unexpected(shape.atom(node).start);
  }
}
