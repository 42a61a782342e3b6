import { describe, expect, test } from 'vitest';
import { ES3 } from '../support/files.js';
import { errorsAmong, useLanguage } from '../support/use-language.js';

const start = useLanguage();
const FILES = {
  'lib/wave.glsl': `#pragma once
#define SCALED(x) (x * gain)
struct Wave { float size; };
float wave(float t);
float wave(float t) { return sin(t) * speed; }
vec2 wave(vec2 t) { return t; }`,
  'a.frag': `${ES3}
uniform float gain, speed;
in vec2 uv;
#include "lib/wave.glsl"
void main() {
  float size = SCALED(wave(uv.x));
  Wave w = Wave(size);
  size += w.size;
#ifdef DEBUG
  size = wave(w.size);
#endif
  { float size = 2.0; color = vec4(size, wave(uv), 1.0); }
}`,
  'a.vert': '#version 300 es\nout vec2 uv;\nvoid main() { uv = vec2(0); gl_Position = vec4(0); }',
  'b.frag': `${ES3}\nconst float speed = 2.0;\nin vec2 uv;\n#include "lib/wave.glsl"\nvoid main() { color = vec4(wave(uv.y)); }`,
  'c.frag': `${ES3}\nfloat wave(float t) { return t; }\nvoid main() { color = vec4(wave(1.0)); }`,
};

async function opened() {
  const client = await start(FILES);
  await client.set('a.frag');
  return client;
}

describe('navigation', () => {
  test('definition goes through includes, macro arguments and macro bodies', async () => {
    const client = await opened();
    const definition = async (marked, name = 'a.frag') =>
      (await client.askAt('definition', name, marked))?.map((one) => client.place(one));
    expect(await definition('SCALED(‸wave')).toEqual(['lib/wave.glsl:5 «wave»']);
    expect(await definition('‸wave(uv), ')).toEqual(['lib/wave.glsl:6 «wave»']);
    expect(await definition('= ‸SCALED')).toEqual(['lib/wave.glsl:2 «SCALED»']);
    expect(await definition('+= w.‸size')).toEqual(['lib/wave.glsl:3 «size»']);
    expect(await definition('vec4(‸size')).toEqual(['a.frag:14 «size»']);
    expect(await definition('"lib/‸wave')).toEqual(['lib/wave.glsl:1 «»']);
    expect(await definition('* ‸gain', 'lib/wave.glsl')).toEqual(['a.frag:4 «gain»']);
    expect(await definition('‸sin', 'lib/wave.glsl')).toBeUndefined();
  });

  test('references are of one overload, in every shader that includes it and in no other', async () => {
    const client = await opened();
    const references = await client.askAt('references', 'a.frag', 'SCALED(‸wave', {
      context: { includeDeclaration: true },
    });
    expect(references.map((one) => client.place(one).replace(' «wave»', '')).sort()).toEqual([
      'a.frag:12',
      'a.frag:8',
      'b.frag:7',
      'lib/wave.glsl:4',
      'lib/wave.glsl:5',
    ]);
  });

  test('highlights tell writes from reads, and leave out other things of the name', async () => {
    const client = await opened();
    const highlights = await client.askAt('documentHighlight', 'a.frag', 'Wave(‸size');
    expect(
      highlights
        .map(({ range, kind }) => `${range.start.line + 1}:${range.start.character} ${kind === 3 ? 'write' : 'read'}`)
        .sort(),
    ).toEqual(['10:2 write', '12:2 read', '8:8 write', '9:16 read']);
  });

  test('a rename leaves every shader as right as it was', async () => {
    const client = await opened();
    const renamed = async (marked, name = 'a.frag') =>
      client.applied(await client.askAt('rename', name, marked, { newName: 'NEW' }));
    const counts = (texts) =>
      Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, text.split('NEW').length - 1]));
    const cases = [
      ['SCALED(‸wave', { 'a.frag': 2, 'b.frag': 1, 'lib/wave.glsl': 2 }],
      ['+= w.‸size', { 'a.frag': 2, 'lib/wave.glsl': 1 }],
      ['float ‸size = S', { 'a.frag': 4 }],
      ['float ‸gain', { 'a.frag': 1, 'lib/wave.glsl': 1 }],
      // The include uses it, so the other shader that supplies it must follow.
      ['gain, ‸speed', { 'a.frag': 1, 'b.frag': 1, 'lib/wave.glsl': 1 }],
      ['vec2 ‸uv', { 'a.frag': 3, 'a.vert': 2 }],
      ['= ‸SCALED', { 'a.frag': 1, 'lib/wave.glsl': 1 }],
      ['‸Wave w', { 'a.frag': 2, 'lib/wave.glsl': 1 }],
    ];
    for (const [marked, wanted] of cases) {
      const texts = await renamed(marked);
      expect(counts(texts), marked).toEqual(wanted);
      const after = await start({ ...FILES, ...texts }, { defines: { DEBUG: 1 } });
      for (const name of ['a.frag', 'b.frag']) expect(errorsAmong(await after.set(name)), marked).toEqual([]);
    }
    expect(counts(await renamed('SCALED(‸x', 'lib/wave.glsl'))).toEqual({ 'lib/wave.glsl': 2 });
  });

  test('a rename that would change the meaning is refused, with the reason', async () => {
    const client = await opened();
    const rename = (marked, newName, name = 'a.frag') => client.askAt('rename', name, marked, { newName });
    await expect(rename('float ‸size = S', 'gain')).rejects.toThrow('gain already means something');
    await expect(rename('float ‸gain', 'w')).rejects.toThrow('w already means something');
    await expect(rename('float ‸gain', 'sin')).rejects.toThrow('sin already means something');
    await expect(rename('float ‸gain', 'vec2')).rejects.toThrow('reserved');
    await expect(rename('float ‸gain', '2x')).rejects.toThrow('not a name');
    await expect(client.askAt('prepareRename', 'lib/wave.glsl', '‸sin')).rejects.toThrow('sin is built in');
    await client.set(
      'm.frag',
      `${ES3}\n#define T (t * 2.0)\n#define V(n) v##n\nfloat v1;\nfloat f(float t) { return T; }\nvoid main() { float t = V(1); color.x = T; }`,
    );
    await expect(rename('f(float ‸t', 'time', 'm.frag')).rejects.toThrow('means something else by it');
    await expect(rename('float ‸v1', 'first', 'm.frag')).rejects.toThrow('##');
  });

  test('a rename minds macros, branches that are off, the other stage and other templates', async () => {
    const shared =
      '#version 300 es\nprecision highp float;\nstruct Lamp { vec3 tint; };\nuniform Lamp lamp;\nuniform Frame { vec4 clip; } frame;\nvoid main() {}';
    const client = await start({
      's.vert': shared,
      's.frag': shared,
      't.js': 'const a = glsl`float f() { return 1.0; }`, b = glsl`${a}\nfloat g() { return f(); }`;',
    });
    await client.set(
      'm.frag',
      `${ES3}\n#define N 2\n#define LOG(v)\n#define SQ(a) (a * k)\nvoid main() {\n  float k = 1.0;\n#ifdef Z\n  float z;\n#endif\n  color.x = SQ(2.0); LOG(k)\n}`,
    );
    const rename = async (name, marked, newName = 'NEW') =>
      client.applied(await client.askAt('rename', name, marked, { newName }));
    for (const [marked, taken] of [
      ['float ‸k', 'a'],
      ['float ‸k', 'z'],
      ['define ‸N', 'x'],
    ])
      await expect(rename('m.frag', marked, taken)).rejects.toThrow('already means');
    expect((await rename('m.frag', 'float ‸k'))['m.frag']).toContain('LOG(NEW)');
    for (const marked of ['‸Lamp {', '‸tint', '‸Frame', '‸clip']) {
      const texts = await rename('s.vert', marked);
      expect(texts['s.frag'], marked).toBe(texts['s.vert']);
    }
    expect((await rename('t.js', 'float ‸f'))['t.js']).toContain('return NEW();');
  });

  test("symbols of a document and of the workspace, a script's among them", async () => {
    const client = await start({ ...FILES, 'src/x.ts': 'export const s = glsl`float wavelet() { return 0.0; }`;' });
    const symbols = await client.ask('documentSymbol', 'lib/wave.glsl');
    expect(
      symbols.map(({ name, kind, range, children }) => [
        name,
        kind,
        range.start.line + 1,
        ...children.map((child) => child.name),
      ]),
    ).toEqual([
      ['SCALED', 14, 2],
      ['Wave', 23, 3, 'size'],
      ['wave', 12, 5],
      ['wave', 12, 6],
    ]);
    const found = await client.connection.sendRequest('workspace/symbol', { query: 'wav' });
    expect(found.map(({ location }) => client.place(location)).sort()).toEqual([
      'c.frag:4 «wave»',
      'lib/wave.glsl:3 «Wave»',
      'lib/wave.glsl:5 «wave»',
      'lib/wave.glsl:6 «wave»',
      'src/x.ts:1 «wavelet»',
    ]);
  });

  test('folding covers blocks, branches, comments and regions', async () => {
    const client = await start();
    client.send(
      'a.frag',
      '// one\n// two\n//#region r\nvoid f() { // {\n#if A\n  a;\n#else\n  b;\n#endif\n}\n//#endregion\n/* x\n y */',
    );
    const folds = await client.ask('foldingRange', 'a.frag');
    expect(folds.map(({ startLine, endLine, kind = '' }) => `${startLine + 1}-${endLine + 1}${kind}`).sort()).toEqual([
      '1-2comment',
      '12-13comment',
      '3-11region',
      '4-9',
      '5-6',
      '7-8',
    ]);
  });
});
