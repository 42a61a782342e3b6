import type { SourceFile, Span } from '../source.js';
import { piecesOf, type Piece } from './pieces.js';

export type Rgba = readonly [red: number, green: number, blue: number, alpha: number];

/** A statement that gives its value to such a name is about space. */
const SPATIAL = /pos|dir|norm|axis|offset|center|centre|origin|size|scale|target|eye|coord|^(ro|rd|ta|up|p|n|uv)$/i;
/** So is an argument of such a function. */
const GEOMETRIC = /^(normalize|cross|dot|length|distance|reflect|refract)$/;
const COLORFUL = /col|tint|albedo|rgb/i;

const isSpatial = (name: string): boolean => SPATIAL.test(name) && !COLORFUL.test(name);

/** Each `vec3` or `vec4` of plain numbers from 0 to 1. */
export function colorsIn(file: SourceFile): { span: Span; color: Rgba }[] {
  const pieces = piecesOf(file).flatMap((piece) => (piece.kind === 'directive' ? insideDefine(piece, file) : piece));
  let subject = '';
  const callees: string[] = [];
  return pieces.flatMap(({ text, start }, index) => {
    if (text === '(') callees.push(pieces[index - 1]?.text ?? '');
    if (text === ')') callees.pop();
    if (/^[{}#]$/.test(text)) callees.length = 0;
    if (/^[;{}#]$/.test(text)) subject = text === '#' ? (pieces[index + 2]?.text ?? '') : '';
    if (/^[-+*/]?=$/.test(text)) subject = pieces[index - (pieces[index - 2]?.text === '.' ? 3 : 1)]?.text ?? '';
    if ((text !== 'vec3' && text !== 'vec4') || isSpatial(subject)) return [];
    const isOffset = /^[-+]$/.test(pieces[index - 1]?.text ?? '') && isSpatial(pieces[index - 2]?.text ?? '');
    if (isOffset || GEOMETRIC.test(callees.at(-1) ?? '')) return [];
    const call = pieces.slice(index + 1, index + 2 + 2 * Number(text[3]));
    if (!/^\((#,){2,3}#\)$/.test(call.map((one) => (one.kind === 'number' ? '#' : one.text)).join(''))) return [];
    const values = call.filter(({ kind }) => kind === 'number').map((one) => Number(one.text.replace(/f$/i, '')));
    const [red, green, blue, alpha = 1] = values;
    const span = { file, start, end: call.at(-1)!.end };
    return values.length === Number(text[3]) && values.every((value) => value <= 1)
      ? [{ span, color: [red, green, blue, alpha] as const }]
      : [];
  });
}

function insideDefine(directive: Piece, file: SourceFile): Piece[] {
  const { start, end, text } = directive;
  if (!/^#\s*define\b.*vec/.test(text)) return [];
  const rest = piecesOf({ ...file, excerpt: { start: start + 1, end, code: text.slice(1) } });
  return [{ ...directive, text: '#' }, ...rest, { ...directive, text: ';' }];
}

/** @param written What it replaces, whose type it keeps. */
export function colorText(color: Rgba, written: string): string {
  const size = written.startsWith('vec4') ? 4 : 3;
  const numbers = color.slice(0, size).map((value) => value.toFixed(3).replace(/0{1,2}$/, ''));
  return `vec${size}(${numbers.join(', ')})`;
}
