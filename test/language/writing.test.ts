import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { ES3, ROOT } from '../support/files.js';
import { useLanguage } from '../support/use-language.js';

const start = useLanguage();
const SHADER = `${ES3}
struct Light {
  vec3 direction; // Towards the light.
  float power;
};
uniform Light lights[2];
uniform sampler2D map;
#define TWICE(x) (2.0 * (x))
const int STEPS = 4 * 8;

/**
 * How bright a surface is.
 * Never negative.
 */
float shade(Light light, vec3 normal) { return max(dot(light.direction, normal), 0.0); }
float shade(float flat1, out float rest) { rest = 0.0; return flat1; }

void main() {
  vec3 normal = vec3(0.0, 1.0, 0.0);
  { float hidden = 1.0; }
  color = texture(map, normal.xz) * TWICE(shade(lights[0], normal)) + smoothstep(0.0, 1.0, gl_FragCoord.x);
  //HERE
  float later = float(STEPS);
}`;

describe('hover', () => {
  test('gives types of names and expressions, comments, expansions and descriptions', async () => {
    const client = await start();
    await client.set('a.frag', SHADER);
    const hover = async (marked) =>
      (await client.askAt('hover', 'a.frag', marked))?.contents.value
        .replace(/```(glsl)?/g, '')
        .replace(/\s+/g, ' ')
        .trim();
    expect(await hover('TWICE(‸shade')).toBe(
      'float shade(Light light, vec3 normal) How bright a surface is. Never negative.',
    );
    expect(await hover('light.‸direction')).toBe('vec3 direction Towards the light.');
    expect(await hover('shade(‸lights')).toBe('uniform Light lights[2]');
    expect(await hover('float(‸STEPS')).toBe('const int STEPS = 4 * 8');
    expect(await hover('normal.x‸z')).toBe('vec2 // normal.xz');
    expect(await hover('lights‸[0]')).toBe('Light // lights[0]');
    expect(await hover('xz) ‸*')).toMatch(/^vec4 \/\/ texture\(map, normal.xz\) \* TWICE/);
    expect(await hover('* ‸TWICE')).toBe(
      '#define TWICE(x) (2.0 * (x)) Expands to (2.0 * (shade(lights[0], normal))) // float',
    );
    expect(await hover('‸smoothstep')).toMatch(/^float smoothstep\(float low, float high, float x\) Eases/);
    expect(await hover('= ‸texture')).toMatch(/^vec4 texture\(sampler2D sampler, vec2 coordinate\) Reads a texture/);
    expect(await hover('‸gl_FragCoord')).toMatch(/^in vec4 gl_FragCoord xy is/);
    expect(await hover('//‸HERE')).toBeUndefined();
  });

  test('every built-in of each version and stage is described, with a name for each parameter', async () => {
    const client = await start();
    for (const name of ['a.vert', 'b.frag'])
      for (const head of ['#version 100', '#version 300 es']) {
        await client.set(name, `${head}\nvoid main() {  }`);
        const { items } = await client.askAt('completion', name, '{ ‸ }');
        const builtins = items.filter(({ label, kind }) => label.startsWith('gl_') || (kind === 3 && label !== 'main'));
        expect(builtins.length).toBeGreaterThan(55);
        expect(builtins.filter(({ documentation }) => !documentation?.value).map(({ label }) => label)).toEqual([]);
        for (const { label } of builtins.filter(({ kind }) => kind === 3)) {
          client.send(name, `${head}\nvoid main() { ${label}( }`);
          const { signatures } = await client.askAt('signatureHelp', name, '(‸ }');
          for (const { label: whole, parameters } of signatures) {
            const names = parameters.map((parameter) => /^(?:out )?\w+ (\w+)$/.exec(parameter.label)?.[1]);
            expect(new Set(names.filter(Boolean)).size, whole).toBe(parameters.length);
          }
        }
      }
  });
});

describe('completion', () => {
  const labelsAfter = async (client, typed, name = 'a.frag', text = SHADER) => {
    client.send(name, text.replace('//HERE', typed));
    const position = client.document(name).positionAt(text.indexOf('//HERE') + typed.length);
    return (await client.ask('completion', name, { position }))?.items.map(({ label }) => label);
  };

  test('knows the scope, the version and the stage', async () => {
    const client = await start();
    const labels = await labelsAfter(client, 'color.x = no');
    expect(labels).toEqual(
      expect.arrayContaining([
        'normal',
        'lights',
        'Light',
        'shade',
        'TWICE',
        'dFdx',
        'texture',
        'uvec2',
        'discard',
        'gl_FragDepth',
      ]),
    );
    for (const absent of ['hidden', 'later', 'light', 'texture2D', 'gl_Position', 'gl_FragColor', 'varying'])
      expect(labels).not.toContain(absent);
    expect(await labelsAfter(client, '// no')).toEqual([]);
    expect(await labelsAfter(client, 'color.x = 1.')).toEqual([]);
    expect(await labelsAfter(client, 'float no')).toEqual([]);
    expect(await labelsAfter(client, 'for (int index = 0; in')).toContain('index');
    expect(await labelsAfter(client, 'layout(')).toContain('location');
    expect(await labelsAfter(client, '#ifdef ')).toContain('TWICE');
    expect(await labelsAfter(client, 'for (int step = 0; step < 2; step++) color.x += st')).toContain('step');
    expect(await labelsAfter(client, 'u_', 'v.frag', 'void main() { //HERE }')).toContain('u_time');
    expect(await labelsAfter(client, 'i', 't.glsl', 'void mainImage(out vec4 o, vec2 p) { //HERE }')).toContain(
      'iMouse',
    );
  });

  test('gives members and swizzles of any expression', async () => {
    const client = await start();
    expect(await labelsAfter(client, 'color.x = lights[STEPS - 31].')).toEqual(['direction', 'power']);
    expect(await labelsAfter(client, 'if (color.x > 0.0) lights[0].di')).toEqual(['direction', 'power']);
    expect(await labelsAfter(client, 'vec2 q = color.xy, w = q.')).toContain('xy');
    expect(await labelsAfter(client, 'for (int i = 0; i < 2; i++) lights[i].')).toEqual(['direction', 'power']);
    expect(await labelsAfter(client, 'lights.')).toEqual(['length()']);
    expect(await labelsAfter(client, 'color.x = (normal * 2.0).xy.')).toEqual([
      'x',
      'xy',
      'y',
      'r',
      'rg',
      'g',
      's',
      'st',
      't',
    ]);
    expect(await labelsAfter(client, 'color = vec4(texture(map, normal.xy).')).toContain('rgba');
    const begun = await labelsAfter(client, 'color.xyz = normal.zy');
    expect(begun).toEqual(expect.arrayContaining(['zy', 'zyx']));
    expect(begun).not.toContain('zyw');
  });

  test("gives include paths, and three.js's chunks", async () => {
    const client = await start(
      { 'lib/noise.glsl': '', 'lib/notes.txt': '', 'more/sdf.glsl': '' },
      { includePaths: ['more'] },
    );
    expect((await labelsAfter(client, '#include "')).sort()).toEqual(['lib', 'more', 'sdf.glsl']);
    expect(await labelsAfter(client, '#include "lib/n')).toEqual(['noise.glsl']);
    symlinkSync(join(ROOT, 'node_modules'), join(client.folder, 'node_modules'), 'junction');
    expect(await labelsAfter(client, '#include <')).toContain('fog_fragment');
  });

  test('works inside a template, and not outside it', async () => {
    const client = await start();
    const script = 'const s = /* glsl */ `uniform vec2 size; void main() { //HERE }`;';
    expect(await labelsAfter(client, 'float x = ${a} + size.', 'a.ts', script)).toContain('xy');
    expect(await client.askAt('completion', 'a.ts', 'const ‸s')).toBeNull();
    expect(await client.askAt('completion', 'a.ts', '${a‸}')).toBeNull();
  });
});

test('signature help lists overloads, and picks the one that fits so far', async () => {
  const client = await start();
  const help = async (typed) => {
    client.send('a.frag', SHADER.replace('//HERE', typed));
    const { signatures, activeSignature, activeParameter } = await client.askAt(
      'signatureHelp',
      'a.frag',
      `  ${typed}‸\n`,
    );
    return [signatures.length, signatures[activeSignature].label, activeParameter];
  };
  expect(await help('shade(')).toEqual([2, 'float shade(Light light, vec3 normal)', 0]);
  expect(await help('shade(max(1.0, 2.0), ')).toEqual([2, 'float shade(float flat1, out float rest)', 1]);
  expect((await help('color.x = shade(1.0, clamp(normal, 0.0, (1.0 + ')).slice(1)).toEqual([
    'vec3 clamp(vec3 x, float low, float high)',
    2,
  ]);
  expect((await help('color = vec4(normal, ')).slice(1)).toEqual(['vec4(vec3 xyz, float w)', 1]);
  expect(await help('Light(normal, ')).toEqual([1, 'Light(vec3 direction, float power)', 1]);
  expect(await help('TWICE(')).toEqual([1, 'TWICE(x)', 0]);
});

describe('formatting', () => {
  const formatted = async (client, text, name = 'a.frag') => {
    client.send(name, text);
    const edits = await client.ask('formatting', name, { options: { tabSize: 2, insertSpaces: true } });
    return TextDocument.applyEdits(client.document(name), edits);
  };

  test('indents and spaces, and keeps comments and directives as they are', async () => {
    const client = await start();
    const messy = `#define  SQ( x )  x*x   // as it was
struct S{float a;vec2 b[ 2 ];}s;



float f( float x ){return-x;}
void main()
{
float a=- -1.,b=a++ + ++a;   // aligned
/* kept
     so */
for(int i=0;i<2;i++)if(a>b)
a=a>0.?-a:f(b) . x;
else if(!(a<b))
if(a==b)
discard;
else
b--;
else{a=1e-3;b=mix(a,
b,
.5);}
#if A
if(a>0.){
#else
if(b>0.){
#endif
switch(i){case 1:
a=1.+
2.;break;default:
break;}
}
do{a++;}while(a<2.);
}`;
    const tidy = `#define  SQ( x )  x*x   // as it was
struct S {
  float a;
  vec2 b[2];
} s;

float f(float x) { return -x; }
void main()
{
  float a = - -1., b = a++ + ++a;   // aligned
  /* kept
     so */
  for (int i = 0; i < 2; i++) if (a > b)
      a = a > 0. ? -a : f(b).x;
    else if (!(a < b))
      if (a == b)
        discard;
      else
        b--;
    else {
      a = 1e-3;
      b = mix(a,
        b,
        .5);
    }
#if A
  if (a > 0.) {
#else
  if (b > 0.) {
#endif
    switch (i) {
      case 1:
        a = 1. +
          2.;
        break;
      default:
        break;
    }
  }
  do { a++; } while (a < 2.);
}
`;
    expect(await formatted(client, messy)).toBe(tidy);
    expect(await formatted(client, tidy)).toBe(tidy);
    expect(await formatted(client, messy.replaceAll('\n', '\r\n'))).toBe(tidy.replaceAll('\n', '\r\n'));
    expect(await formatted(client, 'int a;int b;\n\n\n\nint c=__LINE__;')).toBe(
      'int a; int b;\n\n\n\nint c = __LINE__;\n',
    );
  });

  test("a template keeps its margin and its holes, and the script's own text", async () => {
    const client = await start();
    const script = 'let x=glsl`\n    void main(){\n${ a+b }\nfloat k=${n}.0*2.;}\n`;let y=1';
    const tidy = 'let x=glsl`\n    void main() {\n      ${ a+b }\n      float k = ${n}.0 * 2.;\n    }\n`;let y=1';
    expect(await formatted(client, script, 'a.js')).toBe(tidy);
    const position = client.position('a.js', '‸void');
    const actions = await client.ask('codeAction', 'a.js', {
      range: { start: position, end: position },
      context: { diagnostics: [] },
    });
    expect(actions.map(({ title }) => title)).toEqual(['Format this GLSL']);
  });
});
