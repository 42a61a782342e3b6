import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { ShaderChunk } from 'three';
import { describe, expect, test } from 'vitest';
import { ShaderText } from '../../debugger/application/shader-text.js';
import { sitesAt } from '../../debugger/breakpoints/locate.js';
import { Workspace } from '../../debugger/sources/workspace.js';
import { startOf, textOf } from '../../glsl/source.js';
import { folderWith, lineOf, ROOT } from '../support/files.js';

const FEATURES = { extensions: [], constants: {} };
const HEAD = '#version 300 es\nprecision highp float;\nout vec4 color;\n';

function read(files, text, preferred = []) {
  const path = folderWith(files);
  const workspace = new Workspace([path()]);
  workspace.prefer(preferred.map(path));
  const shader = new ShaderText('fragment', text, 'whole', FEATURES, workspace);
  /** Where each statement is shown, as "file:line text". */
  const places = () =>
    shader.marked.sites
      .filter(({ kind }) => kind !== 'end')
      .toSorted((a, b) => a.origin.position - b.origin.position)
      .map(
        ({ origin: { span } }) =>
          `${span.file.path.split(/[\\/]/).at(-1).replace(/-.*/, '')}:${startOf(span).line} ${textOf(span)};`,
      );
  const save = (name, content) => (writeFileSync(path(name), content), workspace.refresh());
  return { shader, places, path, save };
}

const squeezed = (text) => text.replace(/\s+/g, '');

describe("finding the user's text in a shader", () => {
  const main = '// Adds up.\n#include "half.glsl"\nvoid main() {\n  float x = halved(3.0);\n  color = vec4(x);\n}\n';
  const half = 'float halved(float x) {\n  return x * 0.50;\n}\n';
  const FOUND = ['half.glsl:2 return x * 0.50;', 'main.frag:4 float x = halved(3.0);', 'main.frag:5 color = vec4(x);'];

  test('through an include, a prefix and a minifier', () => {
    const text = `${HEAD}float halved(float x){return x*.5;}void main(){float x=halved(3.);color=vec4(x);}`;
    expect(read({ 'main.frag': main, 'lib/half.glsl': half }, text).places()).toEqual(FOUND);
  });

  test.each([
    ['with CRLF and a byte-order mark', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
    ['as UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ])('in a file saved %s', (_, saved) => {
    const text = HEAD + main.replace('#include "half.glsl"', half);
    expect(read({ 'main.frag': saved(main), 'half.glsl': saved(half) }, text).places()).toEqual(FOUND);
  });

  test('in the right one of two files that differ in one number, wherever the breakpoint is', () => {
    const twin = (level) =>
      `void main() {\n  float a = 1.0;\n  float b = a + 2.0;\n  float c = b * b;\n  color = vec4(c * ${level});\n}`;
    const { places, shader, path } = read({ 'a.frag': twin('0.25'), 'b.frag': twin('0.75') }, HEAD + twin('0.75'), [
      'a.frag',
    ]);
    expect(new Set(places().map((place) => place.split(':')[0]))).toEqual(new Set(['b.frag']));
    expect(shader.own({ path: path('a.frag'), line: 2 })).toBeUndefined();
    const quoted = read(
      { 'a.frag': twin('0.25'), 'b.js': `const b = ${JSON.stringify(twin('0.75'))};` },
      HEAD + twin('0.75'),
      ['a.frag'],
    );
    expect(quoted.shader.inclusions).toEqual([]);
  });

  test('and not in a file whose main has one statement fewer', () => {
    const body = 'void main() {\n  float a = 1.0;\n  float b = a + 2.0;\n  MORE\n  color = vec4(b);\n}';
    const [less, more] = ['', 'b *= 2.0;'].map((text) => body.replace('MORE', text));
    expect(read({ 'less.frag': less, 'more.frag': more }, HEAD + more, ['less.frag']).places()[0]).toMatch(
      /^more.frag/,
    );
  });

  test('with only the changed statement left in the read-only source', () => {
    const file =
      'void main() {\n  float a = 1.0;\n  float b = a + 2.0;\n  float c = b * b + a;\n  c = OLD(c);\n  color = vec4(c, b, a, 1.0);\n}';
    expect(read({ 'a.frag': file }, HEAD + file.replace('OLD(c)', 'sqrt(c)')).places()).toEqual([
      ...['a.frag:2 float a = 1.0;', 'a.frag:3 float b = a + 2.0;', 'a.frag:4 float c = b * b + a;'],
      ...['whole:8 c = sqrt(c);', 'a.frag:6 color = vec4(c, b, a, 1.0);'],
    ]);
  });

  test('in nested template strings of TypeScript, among regular expressions and comments that look like them', () => {
    const script = [
      'const tick = /`/.test(name as string); // `vec4 no;`',
      'const other = `void main() { color = vec4(7.0); }`;',
      'export const make = <T,>(count: number): string => /* glsl */ `',
      '  ${HEAD}',
      '  void main() {',
      '    float x = ${count}.0 + ${f({ a: 1 })};',
      '    ${count > 1 ? `x = pow(x, 2.0) + float(${count});` : ""}',
      '    color = vec4(x);',
      '  }`;',
    ].join('\n');
    const text = `${HEAD}void main() { float x = 3.0 + sin(1.0); x = pow(x, 2.0) + float(3); color = vec4(x); }`;
    const { places, shader, path } = read({ 'a.ts': script.replace('${count}.0', '${count.toFixed(1)}') }, text);
    expect(places()).toEqual([
      'a.ts:6 float x = ${count.toFixed(1)} + ${f({ a: 1 })};',
      'a.ts:7 x = pow(x, 2.0) + float(${count});',
      'a.ts:8 color = vec4(x);',
    ]);
    expect(shader.own({ path: path('a.ts'), line: 2 })).toBeUndefined();
    expect(read({ 'a.ts': script }, text).places()[0]).toBe('a.ts:6 float x = ${count}.0 + ${f({ a: 1 })};');
  });

  test("in a page's shader element", () => {
    const body = 'void main() {\n  color = vec4(1.0 < 2.0);\n}';
    expect(
      read({ 'a.html': `<p>\n<script type="x-shader/x-fragment" id=f>\n${body}\n</script>` }, HEAD + body).places(),
    ).toEqual(['a.html:4 color = vec4(1.0 < 2.0);']);
  });

  test('in each copy of a loop that three.js has unrolled', () => {
    const loop =
      'void main() {\n  float sums[2];\n  color = vec4(0.0);\n#pragma unroll_loop_start\nfor ( int i = 0; i < NUM_DIR_LIGHTS; i ++ ) {\n  sums[ i ] = float( UNROLLED_LOOP_INDEX );\n}\n#pragma unroll_loop_end\n}';
    const text = `${HEAD}void main() { float sums[2]; color = vec4(0.0); sums[ 0 ] = float( 0 ); sums[ 1 ] = float( 1 ); }`;
    const { shader, path } = read({ 'a.frag': loop }, text);
    expect(sitesAt(shader.marked, { path: path('a.frag'), line: 6 })).toHaveLength(2);
  });

  test("in each of three.js's chunks, as its build has them without comments", () => {
    const names = Object.keys(ShaderChunk).filter(
      (name) => /_(pars_)?(fragment|vertex)(_\w+)?$/.test(name) && /\b(vec[234]|float)\b[^]*;/.test(ShaderChunk[name]),
    );
    const workspace = new Workspace([]);
    const paths = names.map((name) =>
      join(ROOT, `node_modules/three/src/renderers/shaders/ShaderChunk/${name}.glsl.js`),
    );
    const unmatched = names.filter((name, index) => {
      workspace.prefer([paths[index]]);
      const { inclusions } = new ShaderText(
        'fragment',
        `${HEAD}${ShaderChunk[name].replace(/NUM_\w+/g, '2')}\n`,
        name,
        FEATURES,
        workspace,
      );
      const own = readFileSync(paths[index], 'utf8');
      return !inclusions.some(
        ({ snippet, changes }) =>
          changes === 0 && (snippet.file.path === paths[index] || squeezed(snippet.file.text) === squeezed(own)),
      );
    });
    expect(names.length).toBeGreaterThan(60);
    expect(unmatched).toEqual([]);
  });

  test('so that a breakpoint in the read-only source is on the same statement', () => {
    const text = HEAD + main.replace('#include "half.glsl"', half);
    const { shader } = read({ 'main.frag': main, 'half.glsl': half }, text);
    const [site] = sitesAt(
      shader.marked,
      shader.own({ path: shader.file.path, line: lineOf(text, 'color = vec4(x)') }),
    );
    expect(textOf(site.origin.span)).toBe('color = vec4(x)');
  });
});

describe('carrying an edit over', () => {
  const statement = fc
    .tuple(fc.constantFrom('+=', '*=', '-='), fc.integer({ min: 1, max: 4 }))
    .map(([operator, number]) => `x ${operator} ${number}.0;`);
  const block = fc.oneof(
    statement,
    fc.array(statement, { maxLength: 3 }).map((inner) => `if (x > 1.0) {\n${inner.join('\n')}\n}`),
  );
  const file = fc
    .array(block, { maxLength: 8 })
    .map(
      (body) =>
        `#include <common>\nvoid main() {\nfloat x = helper(gl_FragCoord.x);\n${body.join('\n')}\ncolor = vec4(x);\n}`,
    );
  const build = (text) =>
    HEAD +
    text.replace('#include <common>', 'float helper(float x) { x += 1.0; if (x > 1.0) { x *= 2.0; } return x; }');

  test('gives what the application would have built of the new file', () => {
    fc.assert(
      fc.property(file, file, (before, after) => {
        const { shader, save } = read({ 'a.frag': before }, build(before));
        save('a.frag', after);
        expect(squeezed(shader.edited())).toBe(squeezed(build(after)));
      }),
      { seed: 20261220, numRuns: 150 },
    );
  });

  test('is refused for a new include, which only the application can resolve', () => {
    const before = 'void main() {\n  color = vec4(1.0, 0.0, 0.0, 1.0);\n}';
    const { shader, save } = read({ 'a.frag': before }, HEAD + before);
    save('a.frag', `#include <common>\n${before}`);
    expect(() => shader.edited()).toThrow(/a.frag:1:1: the application builds its shader from this part/);
  });
});
