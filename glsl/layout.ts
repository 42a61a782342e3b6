/** What a stage's text says of its primitives and sizes. Declarations rest on it wherever in the text it stands. */
import { attempt } from './errors.js';
import { integerValue, type Token } from './lexer.js';
import { evaluateIntegers } from './preprocessor/arithmetic.js';

export const INPUT_CORNERS = { points: 1, lines: 2, triangles: 3, lines_adjacency: 4, triangles_adjacency: 6 };
export type InputPrimitive = keyof typeof INPUT_CORNERS;

/** The words of `layout(…) in;` and of `layout(…) out;`, each with its value if it has one. */
export type Layout = Record<'in' | 'out', ReadonlyMap<string, number | undefined>>;

const MOST_CONSTANT_DEPTH = 8;

export function layoutOf(tokens: readonly Token[]): Layout {
  const layout = { in: new Map<string, number | undefined>(), out: new Map<string, number | undefined>() };
  tokens.forEach(({ text }, start) => {
    if (text !== 'layout') return;
    let end = start;
    while (end < tokens.length && tokens[end].text !== ';' && tokens[end].text !== '{') end++;
    const way = tokens[end - 1].text;
    if (way !== 'in' && way !== 'out') return;
    const items: Token[][] = [[]];
    for (const token of tokens.slice(start + 2, end - 2)) {
      if (token.text === ',') items.push([]);
      else items.at(-1)!.push(token);
    }
    for (const [name, , ...value] of items) if (name) layout[way].set(name.text, integerOf(value, tokens));
  });
  return layout;
}

export function inputPrimitiveOf(layout: Layout): InputPrimitive | undefined {
  return (Object.keys(INPUT_CORNERS) as InputPrimitive[]).find((name) => layout.in.has(name));
}

export function localSizeOf(layout: Layout): [number, number, number] {
  const [x, y, z] = ['x', 'y', 'z'].map((axis) => layout.in.get(`local_size_${axis}`) ?? 1);
  return [x, y, z];
}

/** Of an array with no size: the one that a later declaration gives, or else one more than its greatest plain index. */
export function lengthByUse(name: string, tokens: readonly Token[]): number | undefined {
  const lengths = tokens.flatMap(({ text }, index) => {
    if (text !== name || tokens[index + 1]?.text !== '[' || tokens[index + 3]?.text !== ']') return [];
    const value = integerOf([tokens[index + 2]], tokens);
    const isDeclaration = /^(float|int|vec\d)$/.test(tokens[index - 1]?.text);
    return value === undefined ? [] : [value + Number(!isDeclaration)];
  });
  return lengths.length > 0 ? Math.max(...lengths) : undefined;
}

function integerOf(expression: readonly Token[], all: readonly Token[], depth = 0): number | undefined {
  if (expression.length === 0 || depth > MOST_CONSTANT_DEPTH) return undefined;
  const numbers = expression.map((token): Token => {
    const value =
      token.kind === 'word' ? integerOf(initializerOf(token.text, all), all, depth + 1) : integerValue(token.text);
    return value === undefined ? token : { ...token, kind: 'number', text: String(value) };
  });
  if (numbers.some(({ kind }) => kind === 'word')) return undefined;
  return attempt({ fault: () => undefined }, () => evaluateIntegers(numbers, expression[0].span, () => undefined)[0]);
}

function initializerOf(name: string, all: readonly Token[]): Token[] {
  const start = all.findIndex(
    ({ text }, at) =>
      text === name && all[at + 1]?.text === '=' && [all[at - 2]?.text, all[at - 3]?.text].includes('const'),
  );
  return start < 0
    ? []
    : all.slice(
        start + 2,
        all.findIndex(({ text }, at) => at > start && (text === ';' || text === ',')),
      );
}
