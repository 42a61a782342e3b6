import { expect, test } from 'vitest';
import { ES3 } from '../support/files.js';
import { useLanguage } from '../support/use-language.js';

const start = useLanguage();
const EVERYTHING = { start: { line: 0, character: 0 }, end: { line: 999, character: 0 } };
const SHADER = `${ES3}
uniform float gain;
#define RED vec3(1.0, 0.0, 0.25)
float ease(float from, float amount) { return from * amount; }
void main() {
  vec3 direction = vec3(0.0, 1.0, 0.0);
  float amount = ease(gain, 0.5);
#if 0
  amount = 1.0;
#endif
  for (int i = 0; i < 2; i++) {
    float gain = ease(float(i), amount);
    color = vec4(0.5, 0.5, 1, .75) * gain;
  }
  color.rgb += clamp(RED, 0.0, 1.0) * direction * vec3(2.0, 0.0, 0.0);
}`;

async function opened() {
  const client = await start();
  await client.set('a.frag', SHADER);
  return client;
}

test('semantic tokens tell kinds of names, and grey a branch that is off', async () => {
  const client = await opened();
  const { tokenTypes, tokenModifiers } = client.capabilities.semanticTokensProvider.legend;
  const { data } = await client.ask('semanticTokens/full', 'a.frag');
  const tokens = [];
  for (let [index, line, character] = [0, 0, 0]; index < data.length; index += 5) {
    [line, character] = [line + data[index], (data[index] ? 0 : character) + data[index + 1]];
    const text = SHADER.split('\n')[line].substr(character, data[index + 2]);
    tokens.push(
      [
        line + 1,
        text,
        tokenTypes[data[index + 3]],
        ...tokenModifiers.filter((_, bit) => data[index + 4] & (1 << bit)),
      ].join(' '),
    );
  }
  expect(tokens.filter((token) => /^(6|9|11|17) /.test(token))).toEqual([
    ...[
      '6 ease function declaration',
      '6 from parameter declaration',
      '6 amount parameter declaration',
      '6 from parameter',
      '6 amount parameter',
    ],
    ...['9 amount variable declaration', '9 ease function', '9 gain variable readonly'],
    '11 amount = 1.0; comment',
    ...['17 color variable', '17 clamp function defaultLibrary', '17 RED macro', '17 direction variable'],
  ]);
});

test('inlay hints name the parameters that the arguments do not', async () => {
  const client = await opened();
  const hints = await client.ask('inlayHint', 'a.frag', { range: EVERYTHING });
  expect(
    hints.map(
      ({ position: { line, character }, label }) => `${label} ${SHADER.split('\n')[line].substr(character, 3)}`,
    ),
  ).toEqual(['from: gai', 'amount: 0.5', 'from: flo', 'low: 0.0', 'high: 1.0']);
});

test('swatches are on colours, not on directions, and a picked colour keeps the type', async () => {
  const client = await opened();
  const colors = await client.ask('documentColor', 'a.frag');
  expect(colors.map(({ range, color }) => [client.describe('a.frag', range), Object.values(color)])).toEqual([
    ['5 «vec3(1.0, 0.0, 0.25)»', [1, 0, 0.25, 1]],
    ['15 «vec4(0.5, 0.5, 1, .75)»', [0.5, 0.5, 1, 0.75]],
  ]);
  const color = { red: 1, green: 0.5, blue: 1 / 3, alpha: 0 };
  const picked = await Promise.all(
    colors.map(({ range }) => client.ask('colorPresentation', 'a.frag', { range, color })),
  );
  expect(picked.flat().map(({ label }) => label)).toEqual(['vec3(1.0, 0.5, 0.333)', 'vec4(1.0, 0.5, 0.333, 0.0)']);

  await client.set(
    'b.glsl',
    'd = sphere(p - vec3(0, 1, 0)) + dot(n, vec3(0, 0, 1));\nc = mix(c + vec3(1, 0, 0), c, length(p));',
  );
  const others = await client.ask('documentColor', 'b.glsl');
  expect(others.map(({ range }) => client.describe('b.glsl', range))).toEqual(['2 «vec3(1, 0, 0)»']);
});

test("lenses are on the entry point and on loops, and an include's run the shader that includes it", async () => {
  const loop = 'float sum() {\n  for (int i = 0; i < 2; i++);\n  return 0.0;\n}';
  const client = await start({
    'toy.glsl': '#include "sum.glsl"\nvoid mainImage(out vec4 o, vec2 p) { o = vec4(sum()); }',
    'sum.glsl': loop,
    'alone.glsl': loop,
    'a.frag': SHADER,
  });
  const lenses = async (name) =>
    (await client.ask('codeLens', name)).map(({ range, command }) => [
      range.start.line + 1,
      command.title,
      client.nameOf(command.arguments[0]),
    ]);
  expect(await lenses('a.frag')).toEqual([
    [7, 'Debug', 'a.frag'],
    [13, 'Histogram', 'a.frag'],
  ]);
  expect(await lenses('toy.glsl')).toEqual([[2, 'Debug', 'toy.glsl']]);
  expect(await lenses('sum.glsl')).toEqual([[2, 'Histogram', 'toy.glsl']]);
  expect(await lenses('alone.glsl')).toEqual([]);
});

test('inline values are at the last mention before the stop, and never of a name that is hidden there', async () => {
  const client = await opened();
  const at = async (marked) => {
    const position = client.position('a.frag', marked);
    const context = { frameId: 1, stoppedLocation: { start: position, end: position } };
    const values = await client.ask('inlineValue', 'a.frag', { range: EVERYTHING, context });
    return values
      .map(({ range, variableName, expression }) => `${range.start.line + 1} ${variableName ?? expression}`)
      .sort();
  };
  expect(await at('‸color = vec4(0.5')).toEqual(['14 amount', '14 i', '15 color', '15 gain', '8 direction']);
  expect(await at('‸color.rgb')).toEqual(['14 amount', '17 color', '17 direction', '9 gain']);
  for (const brace of ['0.0);\n‸}', '0.0);\n}‸'])
    expect(await at(brace)).toEqual(['14 amount', '17 color', '17 direction', '9 gain']);
});
