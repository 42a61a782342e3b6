import { expect, test } from 'vitest';
import { checkNesting } from '../../glsl/parser/token-list.js';
import { startOf } from '../../glsl/source.js';
import { faultOf, preprocessed } from '../support/front-end.js';

const expand = (text, options) =>
  preprocessed(text, options)
    .tokens.map((token) => token.text)
    .join(' ');

test.each([
  ['#define A B\n#define B A\nA B', 'A B'],
  ['#define F(x) x + F(x)\nF(F(1))', '1 + F ( 1 ) + F ( 1 + F ( 1 ) )'],
  ['#define F(x) [x]\n#define G F\nG(1) F ;', '[ 1 ] F ;'],
  ['#define F (x)\nF(1)', '( x ) ( 1 )'],
  ['#define F(a, b) a|b\nF((1, 2), ) F(,)', '( 1 , 2 ) | |'],
  [
    '#define JOIN(a, b) a ## b\n#define N 2\n#define VIA(a, b) JOIN(a, b)\nJOIN(vec, N) VIA(vec, N) JOIN(, x) JOIN(+, =)',
    'vecN vec2 x +=',
  ],
  ['#define F(x) x\nF(1\n#ifdef F\n+ 2\n#endif\n)', '1 + 2'],
  ['flo\\\nat /* a\n b */ x; // c \\\n still the comment\ny', 'float x ; y'],
  ['#define L __LINE__\nL\n#line 40 3\nL __FILE__ __VERSION__', '2 40 3 100'],
  ['#if 0x10 >> 2 == 04 && (1 || 1 / 0) && -7 / 2 == -3\nyes\n#else\nno\n#endif', 'yes'],
  [
    '#if 0\n#if nonsense (\n#error no\n#endif\n#elif defined GL_ES && !defined(X)\na\n#elif 1\nb\n#else\nc\n#endif',
    'a',
  ],
  ['#define A 1\nA\n#undef A\n#define A 2\nA', '1 2'],
  ['#if UNSET\na\n#endif\n#ifdef GL_OES_standard_derivatives\nb\n#endif', 'b'],
  ['1e+3-.5e-2+0xE+1', '1e+3 - .5e-2 + 0xE + 1'],
])('%j gives %j', (text, tokens) => {
  expect(expand(text)).toBe(tokens);
});

test('launch defines may take parameters', () => {
  expect(expand('TWICE(N)', { defines: { N: '3', 'TWICE(x)': '2 * x' } })).toBe('2 * 3');
});

test('guards and #pragma once make a second inclusion empty, in a cycle too', () => {
  const files = { a: '#ifndef A\n#define A\n#include "b"\na\n#endif', b: '#pragma once\n#include <a>\nb' };
  expect(expand('#include "a"\n#include "b"\n#include "a"', { files })).toBe('b a');
});

test("a token keeps its own file and line; one from a macro's body stands at the use", () => {
  const { tokens } = preprocessed('#include "lib"\n#line 900\nADD(\n  one)', {
    files: { lib: '#define ADD(x) x +\n\nlibrary' },
  });
  const places = tokens.map(({ text, span, definedAt }) => [
    text,
    span.file.path,
    startOf(span).line,
    definedAt?.file.path,
  ]);
  expect(places).toEqual([
    ['library', 'lib', 3, undefined],
    ['one', 'main', 4, undefined],
    ['+', 'main', 3, 'lib'],
  ]);
});

const doubling = Array.from({ length: 40 }, (_, index) => `#define M${index + 1} M${index} M${index}`).join('\n');
const chain = Array.from({ length: 300 }, (_, index) => `#define M${index + 1} M${index}`).join('\n');

test.each([
  ['an include cycle', '#include "a"', /^b:1:1: include cycle: a → b → a/],
  ['a runaway macro', `#define M0 x\n${doubling}\nM40`, /^main:42:1: a macro here expands past the limit/],
  [
    'a runaway macro that yields nothing',
    `#define M0\n${doubling}\nM40`,
    /^main:42:1: a macro here expands past the limit/,
  ],
  ['a runaway argument', `#define D(x) x x\n${'D('.repeat(40)}1${')'.repeat(40)}`, /^main:2:.*past the limit/],
  ['a long chain of macros', `${chain}\nM300`, /macros nest more than 256 deep/],
  ['deep parentheses in a directive', `#if ${'('.repeat(5000)}1`, /nests more than 256 deep/],
  ['an include bomb', '#include "bomb"', /includes pass the limit/],
  ['an open #if', '\n#ifdef A', /^main:2:1: this #if has no #endif/],
  ['an open comment', 'a /* b', /^main:1:3: this comment is never closed/],
  ['a wrong number of arguments', '#define F(a) a\nF(1, 2)', /^main:2:1: macro F takes 1 arguments, not 2/],
  ['a changed macro', '#define A 1\n#define A 2', /^main:2:1: macro A already has another value/],
  ['an undefined name under #version', '#version 300 es\n#if QUALITY > 1\n#endif', /^main:2:5: QUALITY is not defined/],
  ['#error', '#error too old', /^main:1:1: #error too old/],
  ['a no-break space', 'float\u00a0x;', /^main:1:6: GLSL does not allow the character U\+00A0/],
])('%s is refused at its place', (_, text, message) => {
  const files = {
    a: '#include "b"',
    b: '#include "a"',
    bomb: '#include "many"\n'.repeat(100),
    many: '#include "leaf"\n'.repeat(100),
    leaf: '',
  };
  expect(faultOf(() => preprocessed(text, { files }))).toMatch(message);
});

test('deep brackets are refused before any parser sees them', () => {
  expect(faultOf(() => checkNesting(preprocessed('('.repeat(100_000)).tokens))).toMatch(
    /^main:1:257: the code nests more than 256/,
  );
});
