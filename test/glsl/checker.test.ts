import { expect, test } from 'vitest';
import { typeName } from '../../glsl/types.js';
import { faultOf, shaderOf } from '../support/front-end.js';

const shader = shaderOf(`#version 300 es
  precision highp float;
  struct Light { vec3 position; float power[2]; };
  uniform Light lights[3];
  uniform highp usampler2D ids;
  uniform highp sampler2DShadow shadow;
  const ivec2 SIZE = ivec2(2, 3) * 2;
  float grid[SIZE.y + int(max(1.0, 2.5)) + lights.length()];
  int pick(float x) { return 1; }
  vec2 pick(ivec2 x) { return vec2(x); }
  void main() { mat2x3 m; vec2 v; uint u; int i; }`);
const read = (text) => shader.checkExpressionAt(text, shader.definition(shader.main).end);

test.each([
  ['m * v', 'vec3'],
  ['vec3(1) * m', 'vec2'],
  ['m * transpose(m)', 'mat3'],
  ['outerProduct(vec3(1), v)', 'mat2x3'],
  ['m[1].zyx.rr', 'vec2'],
  ['2.0 / m', 'mat2x3'],
  ['ivec3(1) << u', 'ivec3'],
  ['pick(1.0)', 'int'],
  ['pick(SIZE)', 'vec2'],
  ['texture(ids, v)', 'uvec4'],
  ['textureProjLodOffset(shadow, vec4(1), 0.0, SIZE)', 'float'],
  ['mix(v, v, lessThan(v, v))', 'vec2'],
  ['grid', 'float[11]'],
  ['lights[i].power.length()', 'int'],
  ['Light[](lights[0], lights[1])', 'Light[2]'],
  ['Light[1](lights[0])[0].power', 'float[2]'],
  ['i > 0 ? u++, 1.0 : 2.0', 'float'],
  ['i = 1, 0x1Fu', 'uint'],
  ['- -1e3', 'float'],
])('%s is %s', (text, type) => {
  expect(typeName(read(text).type)).toBe(type);
});

test.each([
  ['v * m', '"*" does not work on vec2 and mat2x3'],
  ['i + u', '"+" does not work on int and uint'],
  ['v.z', 'vec2 has no .z'],
  ['v.xg', 'vec2 has no .xg'],
  ['lights[0].pwer', 'Light has no field pwer. Did you mean "power"?'],
  ['vec3(v)', 'vec3 cannot be made from (vec2)'],
  ['vec2(v, 1.0)', 'vec2 cannot be made from (vec2, float)'],
  ['pick(1)', 'pick does not take (int). It takes (float), (ivec2)'],
  ['texture2D(ids, v)', 'texture2D is not in GLSL ES 3.00. Write "texture".'],
  ['textureCubeLodEXT(ids, v)', 'Write "textureLod".'],
  ['gl_FragColor', 'gl_FragColor is not in GLSL ES 3.00. Write to an output of your own'],
  ['lights[0].power[0] = 1.0', 'lights is read-only'],
  ['(i + 1)++', 'this is not a variable'],
  ['i; discard', 'unexpected ";"'],
  ['(i', 'this "(" is never closed'],
  ['1.2.3', '1.2.3 is not a number'],
  [`${'-'.repeat(5000)}i`, 'nests more than 256 deep'],
])('%s is refused', (text, message) => {
  expect(faultOf(() => read(text))).toContain(message);
});

test('words that later versions reserve are names in GLSL ES 1.00', () => {
  const old = shaderOf(
    'float smooth(float uint, float case) { float layout = uint; case = layout; return case; }\nvoid main() { smooth(1.0, 2.0); }',
  );
  expect(old.reachableFrom([old.main]).map(({ name }) => name)).toEqual(['main', 'smooth']);
});

test('a function is not parsed until it is needed', () => {
  const lazy = shaderOf('void broken() {\n  1 + + ;\n}\nvoid main() {}');
  expect(lazy.reachableFrom([lazy.main])).toHaveLength(1);
  expect(faultOf(() => lazy.definition(lazy.functions[0]))).toMatch(/^main:2:\d+: /);
});

test('a default precision holds for its own block only', () => {
  const scoped = shaderOf('precision lowp float;\nvoid main() { { precision highp float; float a; } float b; }');
  const [block, after] = scoped.definition(scoped.main).body;
  expect([block.body[0], after].map(({ declarators }) => declarators[0].variable.precision)).toEqual(['highp', 'lowp']);
});
