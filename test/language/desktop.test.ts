import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { errorsAmong, useLanguage } from '../support/use-language.js';

const start = useLanguage();

test('the stages of the native sample have no error', async () => {
  const client = await start();
  for (const name of ['stars.vert', 'stars.geom', 'stars.frag'])
    expect(errorsAmong(await client.set(name, readFileSync(join(ROOT, 'samples/native', name), 'utf8')))).toEqual([]);
});

/** Each is right where it stands first, and wrong where it stands second. */
test.each([
  ['float x = 1;', '120', 'frag', '110', 'frag'],
  ['uint x = 1;', '400', 'frag', '330', 'frag'],
  ['double x = 1.0lf;', '400', 'frag', '320 es', 'vert'],
  ['vec4 x = gl_Vertex;', '330 compatibility', 'vert', '330 core', 'vert'],
  ['int x[2][2];', '310 es', 'vert', '300 es', 'vert'],
  ['EmitVertex();', '150', 'geom', '150', 'vert'],
  ['vec3 x = gl_TessCoord;', '400', 'tese', '400', 'tesc'],
  ['uvec3 x = gl_WorkGroupID;', '430', 'comp', '430', 'frag'],
  ['int x = bitCount(3);', '400', 'vert', '330', 'vert'],
  ['float x[] = {1.0, 2.0};', '420', 'vert', '410', 'vert'],
  ['float x = gl_CullDistance[0];', '450', 'frag', '440', 'frag'],
  ['float lowp = 1.0, precision = 2.0; precision = lowp;', '110', 'frag', '130', 'frag'],
  ['vec4 x = vec4(1.0.x, 2e1f.xx, 3u.r);', '420', 'frag', '410', 'frag'],
  ['int x = gl_MaxComputeWorkGroupSize.x;', '430', 'comp', '300 es', 'vert'],
])('%s goes by version, profile and stage', async (statement, version, stage, otherVersion, otherStage) => {
  const client = await start();
  const errors = async (name, number) =>
    errorsAmong(await client.set(name, `#version ${number}\nvoid main() {\n${statement}\n}`));
  expect(await errors(`good.${stage}`, version)).toEqual([]);
  expect(await errors(`bad.${otherStage}`, otherVersion)).toContainEqual(expect.stringMatching(/^3 /));
});

test.each([
  [
    '64-bit integers',
    `#extension GL_ARB_gpu_shader_int64 : require
    #extension GL_ARB_shader_ballot : require
    buffer Masks { uint64_t masks[]; };
    i64vec2 twice(int64_t x) { return i64vec2(x * 2l); }
    void main() {
      uint64_t all = 0xFFFFFFFFFFul;
      masks[gl_SubGroupInvocationARB] = all + twice(1).x;
      float some = float(ballotARB(true)), more = float(1ul);
      gl_Position = vec4(unpackUint2x32(packUint2x32(uvec2(some))), more, 1);`,
  ],
  [
    'subroutines',
    `subroutine vec4 Place(float x);
    layout(index = 1) subroutine(Place) vec4 near(float x) { return vec4(x); }
    subroutine uniform Place place, places[2];
    void main() {
      gl_Position = place(1.0);
      gl_Position += places[1](2.0);
      gl_Position += near(places.length());`,
  ],
])('%s are no fault, and hide none', async (_, text) => {
  const client = await start();
  expect(errorsAmong(await client.set('a.vert', `#version 450\n${text}\ngl_PointSize = missing;\n}`))).toEqual([
    expect.stringContaining('missing'),
  ]);
});

test("the paper's geometry shader 4 syntax is understood", async () => {
  const text = `#version 120
    #extension GL_EXT_geometry_shader4 : enable
    #extension GL_EXT_gpu_shader4 : enable
    varying in vec3 normal[];
    flat varying out vec3 side;
    void main() {
      for (int i = 0; i < gl_VerticesIn; i++) {
        side = normal[i & 1];
        gl_Position = gl_ModelViewProjectionMatrix * gl_PositionIn[i];
        EmitVertex();
      }
    }`;
  const client = await start();
  expect(errorsAmong(await client.set('a.geom', text))).toEqual([]);
  expect(errorsAmong(await client.set('a.geom', text.replace('In[i]', 'In[i].q.y')))).toHaveLength(1);
});

describeWith('native', "the native driver's verdict", () => {
  test('is added on save', async () => {
    const client = await start();
    expect(await client.set('a.comp', '#version 430\nlayout(local_size_x = 100000) in;\nvoid main() {}')).toEqual([]);
    await client.save('a.comp');
    await expect.poll(() => client.problems('a.comp')).toEqual([expect.stringMatching(/^2 .*error: .*local_size_x/)]);
  });
});
