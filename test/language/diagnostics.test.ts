import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ES3 } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { errorsAmong, useLanguage } from '../support/use-language.js';

const start = useLanguage();
const ES1 = 'precision mediump float;\nuniform float gain;\nvarying vec2 uv;';
const inMain = (head, body) => `${head}\nvoid main() {\n${body}\n}`;

describe('diagnostics', () => {
  test('each kind of fault is told once, at its own text', async () => {
    const client = await start();
    const cases = [
      [ES3, 'color = vec4(brightnes);', '«brightnes»', 'brightnes is not declared'],
      [ES3, 'float x = 1; color = vec4(x);', '«1»', 'is int, where float is needed'],
      [ES3, 'color = vec4(dot(vec2(1), vec3(1)));', '«dot(vec2(1), vec3(1))»', 'does not take (vec2, vec3)'],
      [ES3, 'color.x = vec2(1).z;', '«z»', 'vec2 has no .z'],
      [ES3, 'color.xy = color.xg;', '«xg»', 'all from one of'],
      [ES3, 'color.xx = vec2(1);', '«color.xx»', 'twice'],
      [ES3, 'const float k = 1.0; k = 2.0;', '«k»', 'it is a constant'],
      [ES3, 'gl_FragCoord.x = 1.0;', '«gl_FragCoord.x»', 'it is an input'],
      [ES3, 'gl_FragColor = vec4(1);', '«gl_FragColor»', 'an output of your own'],
      [ES3, 'color = vec4(gl_VertexID);', '«gl_VertexID»', 'not declared'],
      [ES3, 'Light sun;', '«Light»', 'Light is not a type'],
      [ES3, 'break;', '«break»', 'inside a loop'],
      [ES3, 'color = vec4(1.0)\ncolor.x = 0.0;', '«)»', '";"'],
      [ES3, 'color = vec4(1.0;', '«(»', 'never closed'],
      [ES3, 'color = * 2.0;', '«*»', '"*"'],
      [ES1, 'for (int i = 0; i < int(gain); i++) gl_FragColor += 1.0;', '«int(gain)»', 'with a constant'],
      [ES1, 'while (gain > 0.0) discard;', '«while (gain > 0.0)»', 'no while loops'],
      [ES1, 'gl_FragColor.x = uv[int(gain)];', '«int(gain)»', 'constants and loop counters'],
      [ES1, 'gl_FragColor.x = float(7 % 2);', '«7 % 2»', 'GLSL ES 1.00'],
      ['#version 300 es\n\n', 'float x = 1.0; gl_FragDepth = x;', '«x»', 'no default precision'],
    ];
    for (const [head, body, text, words] of cases) {
      const errors = errorsAmong(await client.set('a.frag', inMain(head, body)));
      expect.soft(errors, body).toEqual([expect.stringContaining(`5 ${text} error: `)]);
      expect.soft(errors[0], body).toContain(words);
    }
    expect(errorsAmong(await client.set('a.vert', inMain('#version 300 es\n\n', 'discard;')))).toEqual([
      '5 «discard» error: Only a fragment shader can discard.',
    ]);
    for (const declaration of ['uniform Lihgt sun;', 'float f(float a, Lihgt b) { return a; }'])
      expect(errorsAmong(await client.set('b.frag', `${ES3}\n${declaration}\nvoid main() {}`))).toEqual([
        '4 «Lihgt» error: Lihgt is not a type.',
      ]);
  });

  test("a syntax error hides no other function's fault, and causes none", async () => {
    const client = await start();
    const text = `${ES3}
float first(float x) {
  if (x > 0.0) { return x +;
}
float second(float x y) { return x; }
float third(float x) { return nothing; }
void main() { color = vec4(first(1.0), second(1.0), third(1.0), 1.0); }`;
    const lines = errorsAmong(await client.set('a.frag', text)).map((error) => parseInt(error));
    expect([...new Set(lines)]).toEqual([4, 5, 7, 8]);
  });

  test('a common slip gets one error, which names its cause', async () => {
    const client = await start();
    const cases = [
      ['float f(float x)\n  float y = x;\n  return y;\n}', '4 «)» error: "{" is missing after ")".'],
      [
        'void f() {\n  for (int i = 0; i < 2; i++)\n    color.x++;\n    color.y += float(i);\n  }\n  color.z++;\n}',
        '5 «)» error: "{" is missing after ")".',
      ],
      ['float f(float x, y) { return x * y; }', '4 «y» error: y is not a type.'],
      [
        '#define PI 3.14;\nfloat f() { return sin(PI); }',
        '5 «PI» error: This macro has a ";" in its text, which cannot stand here.',
      ],
      [
        'float f() { return g(); }\nfloat g() { return 1.0; }',
        '4 «g» error: g is declared only further down. Move it above this, or declare its prototype there.',
      ],
      [
        'void f() {\n  vec3 c =\n  float d = 1.0;\n  color.x = d + c.x;\n}',
        '5 «=» error: This line is unfinished after "=".',
      ],
      [
        'unifrom float t;\nfloat f() { return t; }',
        '4 «unifrom» error: unifrom is not a keyword. Did you mean "uniform"?',
      ],
      [
        'struct S { float a; } s, t;\nS f() { return color.x > 0.0 ? s : t; }',
        expect.stringMatching(/^5 .* WebGL allows no/),
      ],
    ];
    for (const [text, error] of cases)
      expect.soft(errorsAmong(await client.set('a.frag', `${ES3}\n${text}\nvoid main() {}`))).toEqual([error]);
    expect(
      errorsAmong(
        await client.set('a.frag', `${ES3}\nuniform vec3 all[4];\nconst int N = all.length();\nvoid main() {}`),
      ),
    ).toEqual([]);
    expect(errorsAmong(await client.set('toy.glsl', 'void mainImage(out vec3 o, vec2 p) {}'))).toEqual([
      '1 «mainImage» error: mainImage must take (vec4, vec2).',
    ]);
  });

  test('a hole on a line of its own may be anything, and so may what is around a replacement', async () => {
    const client = await start();
    const templates = [
      'float f() {\n${body}\n}',
      'struct S {\n${fields}\n};\nfloat f(S s) { return s.b + S(1.0, 2.0).c; }',
      '${noise};\nvoid main() { gl_Position = noise(); }',
    ];
    const script = `${templates.map((text) => `glsl\`${text}\`;`).join('\n')}
      text.replace('void main() {', /* glsl */ \`varying vec3 p;\nvoid main() {\n  p = position;\`);`;
    expect(await client.set('a.js', script)).toEqual([]);
  });

  test('positions are in UTF-16 units, after any text and any line ending', async () => {
    const client = await start();
    const line = '/* 🌈 é 色 */ color = vec4(wrong);';
    await client.set('a.frag', inMain(ES3, line).replaceAll('\n', '\r\n'));
    const character = line.indexOf('wrong');
    expect(character).toBe([...line.slice(0, character)].length + 1);
    expect(client.diagnostics.get('a.frag').map(({ range }) => range)).toEqual([
      { start: { line: 4, character }, end: { line: 4, character: character + 5 } },
    ]);
    const hover = await client.askAt('hover', 'a.frag', '色 */ ‸color');
    expect(hover.range.start).toEqual({ line: 4, character: line.indexOf('color') });
  });

  test('unused names are dimmed, unless a branch that is off uses them', async () => {
    const client = await start();
    const text = `${ES3}\nuniform float idle, debugOnly;\nfloat f(float a, float b) { return a; }
void main() { float spare; color = vec4(f(1.0, 2.0));\n#ifdef DEBUG\ncolor.x = debugOnly;\n#endif\n}`;
    expect(await client.set('a.frag', text)).toEqual([
      '4 «idle» hint: idle is never used.',
      '5 «b» hint: b is never used.',
      '6 «spare» hint: spare is never used.',
    ]);
    expect(client.diagnostics.get('a.frag').map(({ tags }) => tags)).toEqual([[1], [1], [1]]);
  });

  test('a varying is compared with the other stage, as that is edited', async () => {
    const vertex = (declaration) => `${declaration}\nvoid main() { gl_Position = vec4(0.0); }`;
    const client = await start({ 'a.vert': vertex('varying vec3 uv;') });
    const fragment = 'precision mediump float;\nvarying vec2 uv;\nvoid main() { gl_FragColor = uv.xyxy; }';
    expect(await client.set('a.frag', fragment)).toEqual(['2 «uv» error: uv is vec2 here, but vec3 in a.vert.']);
    await client.set('a.vert', vertex(''));
    await expect.poll(() => client.problems('a.frag')).toEqual(['2 «uv» error: a.vert has no output uv.']);
    await client.set('a.vert', vertex('varying vec2 uv;'));
    await expect.poll(() => client.problems('a.frag')).toEqual([]);
  });

  test("a fault in an include is in that file, and one in a macro is at its use with a link to the macro's text", async () => {
    const client = await start({
      'lib/outer.glsl': '#include "inner.glsl"',
      'lib/inner.glsl': '\nfloat f() { return 1; }',
    });
    const text = `${ES3}\n#include "lib/outer.glsl"\n#define GLOW(x) (x * strength)\nvoid main() { color = vec4(GLOW(f()), GLOW(oops), 0, 0); }`;
    const problems = await client.set('a.frag', text.replace(', GLOW(oops)', ', 0'));
    expect(problems).toEqual([
      '4 «"lib/outer.glsl"» error: In inner.glsl:2: f returns float, and this is int.',
      '6 «GLOW(f())» error: strength is not declared here.',
    ]);
    const related = client.diagnostics
      .get('a.frag')
      .flatMap((one) => one.relatedInformation.map(({ location }) => client.place(location)));
    expect(related.sort()).toEqual(['a.frag:5 «strength»', 'lib/inner.glsl:2 «1»']);
    await expect
      .poll(() => client.problems('lib/inner.glsl'))
      .toEqual(['2 «1» error: f returns float, and this is int.']);
    expect((await client.set('a.frag', text.replace('strength', '2.0')))[1]).toBe(
      '6 «oops» error: oops is not declared here.',
    );
    expect((await client.set('a.frag', text.replace('(x * strength)', 'x * 2').replace('GLOW(oops)', '0')))[1]).toMatch(
      /^6 «GLOW\(f\(\)\)» error: "\*" does not work/,
    );
    await client.closeDocument('a.frag');
    await expect.poll(() => [client.problems('lib/inner.glsl'), client.diagnostics.get('a.frag')]).toEqual([[], []]);
  });

  test('a piece is read in a file that includes it; alone, it gets its own faults and no undeclared names', async () => {
    const piece = 'vec3 lit(vec3 n) {\n  float k = sun;\n  return n * k * missing;\n}';
    const client = await start({
      'main.frag': `${ES3}\nuniform vec3 sun;\n#include "lib/lit.glsl"\nvoid main() { color.rgb = lit(sun); }`,
      'lib/lit.glsl': piece,
    });
    expect(await client.set('lib/lit.glsl')).toEqual([
      '2 «sun» error: This is vec3, where float is needed.',
      '3 «missing» error: missing is not declared here.',
    ]);
    expect(await client.set('alone.glsl', `${piece}\nfloat half2() { return 2; }`)).toEqual([
      '5 «2» error: half2 returns float, and this is int.',
    ]);
    expect(await client.set('statements.glsl', 'if (fog > 0.0) {\n  shade.rgb *= fog;\n  float x = 1;\n}')).toEqual([
      '3 «1» error: This is int, where float is needed.',
    ]);
    expect(await client.set('old.glsl', 'float round(float sample) { return floor(sample + 0.5); }')).toEqual([]);
  });

  test('a missing include is one error, until the file is there', async () => {
    const client = await start();
    const problems = await client.set('a.frag', `${ES3}\n#include "later.glsl"\nvoid main() { color = f(g, h); }`);
    expect(problems).toEqual([expect.stringMatching(/^4 «"later.glsl"» error: Cannot find "later.glsl"/)]);
    writeFileSync(join(client.folder, 'later.glsl'), 'float g, h;\nvec4 f(float a, float b) { return vec4(a + b); }');
    await client.connection.sendNotification('workspace/didChangeWatchedFiles', {
      changes: [{ uri: client.uri('later.glsl'), type: 1 }],
    });
    await expect.poll(() => client.problems('a.frag')).toEqual([]);
  });

  test("Shadertoy's, glslViewer's and the libraries' names are known, with their types", async () => {
    const client = await start();
    const toy = (line) =>
      `void mainImage(out vec4 o, in vec2 p) {\n  o = texture(iChannel0, p / iResolution.xy) + texture(iChannel1, p.xyx);\n  ${line}\n}`;
    expect(await client.set('toy.glsl', toy('o.x = iTime + float(iFrame % 2);'))).toEqual([]);
    expect(await client.set('toy.glsl', toy('o.x = iFrame;'))).toEqual([
      '3 «iFrame» error: This is int, where float is needed.',
    ]);
    expect(
      await client.set(
        'viewer.frag',
        'precision highp float;\nvoid main() { gl_FragColor = vec4(u_resolution, u_time, 1); }',
      ),
    ).toEqual([]);
    expect(
      await client.set(
        'three.vert',
        'varying vec2 v;\nvoid main() { v = uv * float(COUNT % 2); gl_Position = projectionMatrix * modelViewMatrix * position; }',
      ),
    ).toEqual([expect.stringMatching(/^2 «projectionMatrix .* does not work on mat4 and vec3/)]);
    expect(
      await client.set(
        'pixi.frag',
        'in vec2 v;\nuniform sampler2D t;\nvoid main() { gl_FragColor = texture2D(t, v) + texture(t, v); }',
      ),
    ).toEqual([]);
    expect(await client.set('desktop.frag', '#version 450\nvoid main() { double x = 1; }')).toEqual([
      expect.stringMatching(/^2 .*hint/),
    ]);
  });

  test('settings give include paths, defines and the version, and a wrong one is named', async () => {
    const client = await start({ 'shared/k.glsl': 'const int K = 7;' }, { includePaths: 'shared' });
    const text = 'precision highp float;\n#include <k.glsl>\nvoid main() { if (K % COUNT == 0) discard; }';
    expect(await client.set('a.frag', text)).toHaveLength(1);
    expect(client.messages).toEqual([
      'The setting shadertap.includePaths must be a list of folders, so it is ignored.',
    ]);
    await client.configure({ includePaths: ['shared'] });
    await expect.poll(() => client.problems('a.frag')).toEqual(['3 «COUNT» error: COUNT is not declared here.']);
    await client.configure({ includePaths: ['${workspaceFolder}/shared'], defines: { COUNT: 2 } });
    await expect
      .poll(() => client.problems('a.frag'))
      .toEqual([expect.stringContaining('"%" does not work on int and int in GLSL ES 1.00')]);
    await client.configure({ includePaths: ['shared'], defines: { COUNT: 2 }, defaultVersion: '300 es' });
    await expect.poll(() => client.problems('a.frag')).toEqual([]);
  });

  test('a quick fix gives text with no fault', async () => {
    const client = await start();
    const cases = [
      [inMain(ES3, 'color.x = 1;'), '‸1;', 'color.x = 1.0;'],
      [inMain(ES3, 'color = pow(color, vec4(2)) * 2;'), '* ‸2', '* 2.0;'],
      [inMain(ES3, 'color.x = max(color.y, 0);'), '‸max', 'max(color.y, 0.0)'],
      [inMain(ES3, 'colour = vec4(1);'), 'col‸our', '\ncolor = vec4'],
      [inMain(ES3, 'color = normalise(color);'), '‸normalise', 'normalize(color)'],
      [inMain(ES3, 'color = vec4(1)\ncolor.x++;'), '1‸)', 'vec4(1);\n'],
      ['#version 300 es\nout vec4 o;\nvoid main() { o = vec4(1); }', 'vec4 ‸o', 'es\nprecision highp float;\nout'],
      [`${ES3}\nvarying vec4 v;\nvoid main() { color = v; }`, '‸varying', '\nin vec4 v;'],
    ];
    for (const [text, marked, wanted] of cases) {
      await client.set('a.frag', text);
      const position = client.position('a.frag', marked);
      const actions = await client.ask('codeAction', 'a.frag', {
        range: { start: position, end: position },
        context: { diagnostics: [] },
      });
      expect(
        actions.map(({ kind }) => kind),
        text,
      ).toEqual(['quickfix']);
      const fixed = client.applied(actions[0].edit)['a.frag'];
      expect(fixed).toContain(wanted);
      expect(await client.set('a.frag', fixed)).toEqual([]);
    }
  });

  test('marked templates are checked, with holes taken for anything', async () => {
    const client = await start();
    const script = `const notGlsl = \`void main() { wrong; }\`;
const é = '🌈', vertexShader = /* glsl */ \`varying vec3 v; void main() {
  v = vec3(\${scale}.0); gl_Position = vec4(v, 1); }\`, fragmentShader = glsl\`
  precision highp float;
  varying vec2 v;
  void main() { gl_FragColor = vec4(v, wrong, 1.0); }\`;
const part = /* glsl */ \`\${noise}
  float f() { return snoise(\${x}); }
  float g() { return 1; }\`;`;
    expect(await client.set('a.js', script)).toEqual([
      '2 «v» error: v is vec3 here, but vec2 in the fragment shader.',
      '5 «v» error: v is vec2 here, but vec3 in the vertex shader.',
      '6 «wrong» error: wrong is not declared here.',
      '9 «1» error: g returns float, and this is int.',
    ]);
  });
});

describeWith('anyBrowser', "the driver's verdict", () => {
  test('is added on save, and goes with the next edit', async () => {
    const client = await start({ 'lib.glsl': '\nuniform sampler2D map;' });
    // No rule of the language forbids this: the offset is past the driver's own limit.
    const text = `${ES3}\n#include "lib.glsl"\nvoid main() {\n  color = textureOffset(map, vec2(0), ivec2(100));\n}`;
    expect(await client.set('a.frag', text)).toEqual([]);
    await client.save('a.frag');
    await expect
      .poll(() => client.problems('a.frag'))
      .toEqual([expect.stringMatching(/^6 «color = .*;» error: .*offset/i)]);
    expect(client.diagnostics.get('a.frag')[0].source).toBe('driver');
    expect(await client.set('a.frag', text.replace('100', '1'))).toEqual([]);
  });

  test('is left out, with a word in the log, where there is no host', async () => {
    const client = await start({}, { browser: '/no/such/browser' });
    await client.set('a.frag', inMain(ES3, 'color = vec4(1);'));
    await client.save('a.frag');
    await expect
      .poll(() => client.messages)
      .toEqual([expect.stringContaining('There is no browser at /no/such/browser')]);
    expect(client.problems('a.frag')).toEqual([]);
  });
});
