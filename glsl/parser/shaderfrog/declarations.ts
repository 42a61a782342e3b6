import type * as Ast from '@shaderfrog/glsl-parser/ast/index.js';
import { isQualifier, keywordKind } from '../../builtins/keywords.js';
import { keywordType } from '../../builtins/type-table.js';
import type { DeclarationSyntax, DeclaratorSyntax, Range, TypeSyntax, VariablesSyntax } from '../syntax.js';
import type { TokenList } from '../token-list.js';
import { parseDimensions, parseHole } from './expressions.js';
import { Shape } from './shape.js';
import { GlslError } from '../../errors.js';

/** Parses a declaration or a function's header, given without its semicolon or body. */
export function parseDeclaration(list: TokenList, range: Range): DeclarationSyntax {
  const shape = shapeOf(list, range);
  const node = shape.parse();
  switch (node.type) {
    case 'declarator_list':
      return convertVariables(shape, node);
    case 'function_prototype':
      return convertPrototype(shape, node);
    case 'precision':
      return { kind: 'precision', precision: node.qualifier.token, type: shape.token(node.specifier) };
    case 'qualifier_declarator': {
      const names = (node.declarations ?? []).map((name) => shape.token(name));
      return { kind: 'qualifiers', qualifiers: convertQualifiers(shape, node.qualifiers), names };
    }
    case 'interface_declarator':
      return {
        kind: 'block',
        qualifiers: convertQualifiers(shape, node.qualifiers),
        name: shape.token(node.interface_type),
        fields: node.declarations.map(({ declaration }) => convertVariables(shape, declaration)),
        instance: node.identifier ? convertDeclarator(shape, node.identifier) : undefined,
      };
    default:
      throw list.unexpected(range.start);
  }
}

function shapeOf(list: TokenList, range: Range): Shape {
  const shape = new Shape(list, range);
  for (let index = range.start; index < range.end;) {
    const text = list.text(index);
    const isLayout = text === '(' && list.text(index - 1) === 'layout' && isQualifier('layout', list.version);
    if (text === '[' || isLayout) {
      index = shape.addGroup(index);
      continue;
    }
    shape.add(spelling(list, index), { start: index, end: ++index });
    if (text === '=') {
      const initializer = { start: index, end: initializerEnd(list, { start: index, end: range.end }) };
      shape.add('a', initializer, true);
      index = initializer.end;
    }
  }
  return shape;
}

function initializerEnd(list: TokenList, { start, end }: Range): number {
  for (let index = start, openTernaries = 0; ; index++) {
    index = list.find({ start: index, end }, ',', '?', ':');
    if (index === end || (list.text(index) === ',' && openTernaries <= 0)) return index;
    if (list.text(index) !== ',') openTernaries += list.text(index) === '?' ? 1 : -1;
  }
}

function spelling(list: TokenList, index: number): string {
  const { kind, text, span } = list.tokens[index];
  if (text === 'subroutine' && keywordKind(text, list.version) === 'other')
    throw new GlslError('Shadertap does not read subroutines.', span, { kind: 'unread' });
  // The library takes only some qualifiers in each place, and the checker is the one to judge.
  if (isQualifier(text, list.version)) return /^(layout|invariant|const|\w+p)$/.test(text) ? text : 'in';
  if (kind !== 'word' || text === 'struct' || (text === 'precision' && keywordKind(text, list.version))) return text;
  return keywordType(text, list.version) ? 'float' : 'a';
}

function convertQualifiers(shape: Shape, nodes: Ast.TypeQualifiers | null = null): string[] {
  return (nodes ?? []).map((node) => {
    if (node.type !== 'layout_qualifier') return shape.token(node).text;
    const { start, end } = shape.list.inside(shape.atom(node.lp).start);
    const inside = shape.list.tokens.slice(start, end).map((token) => token.text);
    return `layout(${inside.join(' ')})`;
  });
}

function convertType(shape: Shape, node: Ast.TypeSpecifierNode, qualifiers?: Ast.TypeQualifiers): TypeSyntax {
  const { specifier } = node;
  const common = {
    qualifiers: convertQualifiers(shape, qualifiers),
    dimensions: parseDimensions(shape, node.quantifier),
  };
  if (specifier.type !== 'struct') return { ...common, name: shape.token(specifier) };
  const fields = specifier.declarations.map(({ declaration }) => convertVariables(shape, declaration));
  return { ...common, name: shape.token(specifier.typeName ?? specifier.struct), fields };
}

function convertDeclarator(
  shape: Shape,
  node: Pick<Ast.DeclarationNode, 'identifier' | 'quantifier' | 'initializer'>,
): DeclaratorSyntax {
  return {
    name: shape.token(node.identifier),
    dimensions: parseDimensions(shape, node.quantifier),
    initializer: node.initializer ? parseHole(shape, node.initializer) : undefined,
  };
}

function convertVariables(shape: Shape, node: Ast.DeclaratorListNode | Ast.StructDeclaratorNode): VariablesSyntax {
  return {
    kind: 'variables',
    type: convertType(shape, node.specified_type.specifier, node.specified_type.qualifiers),
    declarators: node.declarations.map((declarator) => convertDeclarator(shape, declarator)),
  };
}

function convertPrototype(shape: Shape, { header, parameters }: Ast.FunctionPrototypeNode): DeclarationSyntax {
  return {
    kind: 'prototype',
    returnType: convertType(shape, header.returnType.specifier, header.returnType.qualifiers),
    name: shape.token(header.name),
    parameters: (parameters ?? [])
      .map((parameter) => ({
        type: convertType(shape, parameter.specifier, parameter.qualifier),
        declarator: parameter.identifier ? convertDeclarator(shape, parameter) : undefined,
      }))
      .filter(({ type, declarator }, _, all) => type.name.text !== 'void' || declarator || all.length > 1),
  };
}
