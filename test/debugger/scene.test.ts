import { Document, NodeIO } from '@gltf-transform/core';
import jpeg from 'jpeg-js';
import { expect, test } from 'vitest';
import { useEngine } from '../support/engine.js';
import { ES3, png } from '../support/files.js';
import { describeWith } from '../support/needs.js';

describeWith('anyBrowser', 'a shader file', () => {
  const { open, stopHere } = useEngine();

  test('in Shadertoy form starts and ends in mainImage, and has all its uniforms', async () => {
    const run = await open(
      {
        'toy.glsl':
          'uniform float iTime;\nvoid mainImage(out vec4 o, vec2 p) {\n  o = texture2D(iChannel1, p) + iTime;\n}',
        'g.png': png(2, 4, () => [0, 255, 0, 0]),
      },
      { time: 3, frame: 7, size: [8, 4], textures: { iChannel1: 'g.png' } },
    );
    await run.session.start();
    expect([run.stack, run.line]).toEqual([['mainImage'], 3]);
    await run.expectValues({
      p: 'vec2(4.5, 2.5)',
      iResolution: 'vec3(8.0, 4.0, 1.0)',
      iFrame: '7',
      'iChannelResolution[1].xy': 'vec2(2.0, 4.0)',
    });
    expect((await run.session.stepOver()).reason).toBe('end');
    expect(run.line).toBe(4);
    await run.expectValues({ o: 'vec4(3.0, 4.0, 3.0, 3.0)' });
    expect(run.warnings).toEqual([]);
  });

  test("in three.js form has three.js's attributes and matrices, and pairs with its sibling", async () => {
    const files = {
      'a.frag': 'varying vec2 doubled;\nvoid main() {\n  gl_FragColor = doubled.xyxy; // here\n}',
      'a.vert':
        'varying vec2 doubled;\nvoid main() {\n  doubled = uv * 2.0;\n  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);\n}',
    };
    const at = await stopHere(files, { pixel: [1, 3] });
    await at.expectValues({ doubled: 'vec2(0.375, 0.875)' });
    expect((await at.breakAt('uv * 2.0'))[0].problem).toContain('"stage": "vertex"');

    const vertex = await open(files, { stage: 'vertex', invocation: 1 });
    await vertex.session.start();
    await vertex.session.continue();
    await vertex.expectValues({ doubled: 'vec2(2.0, 0.0)', gl_Position: 'vec4(1.0, -1.0, 0.0, 1.0)' });
  });

  test('knows the matrices by their other usual names', async () => {
    const source = `uniform mat4 model, view, projection, uPMatrix, uMVMatrix, u_model_view_projection, m;
      uniform vec3 normal;
      void main() {
        gl_Position = projectionMatrix * modelViewMatrix * m * vec4(normal, 1.0); // here
      }`;
    const at = await stopHere({ 'a.vert': source }, { mesh: 'cube' });
    await at.expectValues({
      'model == mat4(1.0) && view == modelViewMatrix && uMVMatrix == view && view[3].z < 0.0': 'true',
      'projection == projectionMatrix && uPMatrix == projection && projection[2].w == -1.0': 'true',
      'distance(u_model_view_projection[3], projection * view[3]) < 0.001': 'true',
    });
    expect(at.warnings).toEqual([expect.stringContaining('zero: m, normal.')]);
  });

  test('finds includes beside it, on includePaths and in packages', async () => {
    const at = await stopHere(
      {
        'src/my shader.frag': `${ES3}\n#include "near.glsl"\n#include <far>\n#include "pack/math/three.glsl"\nvoid main() { color = vec4(three()); }`,
        'src/near.glsl': '#define ONE 1.0',
        'shared lib/far.glsl': '#define TWO (ONE + ONE)',
        'node_modules/pack/math/three.glsl':
          '#include "../base.glsl"\nfloat three() {\n  return TWO + BASE; // here\n}',
        'node_modules/pack/base.glsl': '#define BASE 1.0',
      },
      { includePaths: ['../shared lib'] },
    );
    await at.expectValues({ 'three()': '3.0' });
  });

  const COMMENTED = `${ES3}\n// Größe: 5 € “quoted”\nvoid main() {\n  float x = 1.5; /* é */\n  color = vec4(x); // here\n}\n`;
  test.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${COMMENTED}`)],
    ['CRLF', Buffer.from(COMMENTED.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(COMMENTED.replaceAll('\n', '\r'))],
    ['UTF-16LE', Buffer.from(`\uFEFF${COMMENTED}`, 'utf16le')],
    ['UTF-16BE with no mark', Buffer.from(COMMENTED, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(COMMENTED.replace('€', '\x80').replace(/[“”]/g, '\x93'), 'latin1')],
  ])('saved with %s behaves like a clean one', async (_, bytes) => {
    const run = await open({ 'a.frag': bytes });
    await run.session.breakpoints.replace('', [
      { id: 1, target: { kind: 'source', path: run.path('a.frag'), line: 7 } },
    ]);
    await run.session.start();
    expect([run.line, run.at, await run.value('x')]).toEqual([7, 'color = vec4(x)', '1.5']);
  });

  test('takes textures from JPEG files, cube faces and other shaders', async () => {
    const grey = jpeg.encode({ width: 8, height: 8, data: Buffer.alloc(256, 128) }, 100).data;
    const faces = Object.fromEntries(
      [0, 1, 2, 3, 4, 5].map((face) => [`${face}.png`, png(1, 1, () => [face === 3 ? 255 : 0, 0, 0, 255])]),
    );
    const at = await stopHere(
      {
        'a.frag': `${ES3}\nuniform sampler2D photo, maps[2]; uniform samplerCube sky;\nvoid main() {\n  color = vec4(0.0); // here\n}`,
        'pass.glsl':
          'void mainImage(out vec4 o, vec2 p) { for (int i = 0; i < 2; i++) o = vec4(p * 100.0, -iTime, i); }',
        'grey.jpg': grey,
        ...faces,
      },
      { time: 2, textures: { photo: 'grey.jpg', 'maps[1]': 'pass.glsl', sky: Object.keys(faces) } },
    );
    await at.expectValues({
      'round(texture(photo, vec2(0.5)).r * 255.0)': '128.0',
      'texelFetch(maps[1], ivec2(1, 2), 0)': 'vec4(150.0, 250.0, -2.0, 1.0)',
      'vec2(texture(sky, vec3(0, -1, 0)).r, texture(sky, vec3(0, 1, 0)).r)': 'vec2(1.0, 0.0)',
    });
    expect(at.warnings).toEqual([expect.stringContaining('zero: maps[0].')]);
  });

  const VERTEX =
    '#version 300 es\nin vec3 position; in vec3 normal; in vec2 uv;\nvoid main() {\n  gl_Position = vec4(position, 1.0); // here\n}';

  test('takes a mesh from an .obj file', async () => {
    const obj = '# square\r\nv 0 0 0\r\nv 2 0 0\r\nv 2 2 0\r\nv 0 2 0\r\nvt 0.25 0.5\r\nf 1/1 2/1 \\\r\n -2/1 -1/1\r\n';
    const at = await stopHere({ 'a.vert': VERTEX, 'square.obj': obj }, { mesh: 'square.obj', invocation: 2 });
    await at.expectValues({ position: 'vec3(2.0, 2.0, 0.0)', normal: 'vec3(0.0, 0.0, 1.0)', uv: 'vec2(0.25, 0.5)' });
    expect(at.session.stage.draw.primitiveCount).toBe(2);
  });

  test('takes a mesh from a .glb file, placed by its node', async () => {
    const document = new Document();
    const points = document
      .createAccessor()
      .setType('VEC3')
      .setArray(new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]))
      .setBuffer(document.createBuffer());
    const mesh = document.createMesh().addPrimitive(document.createPrimitive().setAttribute('POSITION', points));
    document.createScene().addChild(document.createNode().setMesh(mesh).setTranslation([0, 0, 5]));
    const at = await stopHere(
      { 'a.vert': VERTEX, 'one.glb': await new NodeIO().writeBinary(document) },
      { mesh: 'one.glb', invocation: 1 },
    );
    await at.expectValues({ position: 'vec3(1.0, 0.0, 5.0)', normal: 'vec3(0.0, 0.0, 1.0)' });
  });

  test('takes integer and matrix attributes, at the locations that the shader asks for', async () => {
    const at = await stopHere(
      {
        'a.vert':
          '#version 300 es\nin mat2 m; layout(location = 1) in uvec2 id;\nvoid main() {\n  gl_Position = vec4(0.0); // here\n}',
      },
      {
        invocation: 1,
        mesh: { mode: 'line_strip', count: 2, attributes: { m: [0, 0, 0, 0, 1, 2, 3, 4], id: [0, 0, 4294967295, 1] } },
      },
    );
    await at.expectValues({ m: 'mat2(1.0, 2.0, 3.0, 4.0)', id: 'uvec2(4294967295u, 1u)', gl_VertexID: '1' });
  });

  const PLAIN = `${ES3}\nuniform vec2 gain; uniform int count; uniform sampler2D image;\nvoid main() { color = gain.xyxy; }`;
  test.each([
    [
      'an undeclared name',
      { 'a.frag': `${ES3}\n#include "b.glsl"\nvoid main() { f(); }`, 'b.glsl': 'void f() {\n  color = oops;\n}' },
      {},
      /b\.glsl:2: error: 'oops' : undeclared identifier/,
    ],
    [
      'a syntax error',
      `${ES3}\n#line 90\nvoid main() {\n  color = vec4(1.0)\n}`,
      {},
      /main\.frag:7: error: '}' : syntax error/,
    ],
    [
      'a fault in a macro',
      `${ES3}\n#define BAD 1.0 + true\nvoid main() {\n  color.x = BAD;\n}`,
      {},
      /main\.frag:6: error: '\+'/,
    ],
    [
      'a fault that only the driver sees',
      `${ES3}\nvoid main() {\n  float a; float a;\n}`,
      {},
      /main\.frag:5: error: 'a' : redefinition/,
    ],
    [
      'a link error',
      {
        'a.frag': `${ES3}\nin vec3 shade;\nvoid main() { color.rgb = shade; }`,
        'a.vert': '#version 300 es\nout vec2 shade;\nvoid main() { shade = vec2(0); }',
      },
      {},
      /a\.frag:4: link error: .*shade/,
    ],
    ['a missing main', `${ES3}\nvoid other() {}`, {}, /main\.frag:1: This file has no main.*includes it/],
    ['3.00 with no #version', 'out vec4 o;\nvoid main() {}', {}, /'out'[^]*Begin it with "#version 300 es"/],
    [
      'a desktop version',
      '#version 330 core\nvoid main() {}',
      {},
      /main\.frag:1: WebGL cannot run a fragment shader in GLSL 3.30. Use "host": "native"/,
    ],
    [
      'a missing include',
      `${ES3}\n#include "noise.glsl"`,
      {},
      /main\.frag:4:10: cannot find "noise\.glsl"\. Looked in .*"includePaths"/,
    ],
    ['a chunk of three.js', `${ES3}\n#include <common>`, {}, /cannot find "common".*debug the page instead/],
    [
      'a missing texture',
      PLAIN,
      { textures: { image: 'gone.png' } },
      /gone\.png: there is no such file\. Correct its path in "textures"/,
    ],
    [
      'a broken texture',
      { 'a.frag': PLAIN, 'cut.png': png(9, 9, () => [1, 2, 3, 4]).subarray(0, 50) },
      { textures: { image: 'cut.png' } },
      /cut\.png: .*Save it as PNG or JPEG/,
    ],
    [
      'a broken mesh',
      { 'a.frag': PLAIN, 'm.obj': 'v 0 0 0\nf 1 2 3' },
      { mesh: 'm.obj' },
      /m\.obj:2: the corner "2" names a "v" that does not exist/,
    ],
    ['a misspelt mesh', PLAIN, { mesh: 'spere' }, /Did you mean "sphere"/],
    ['a misspelt field', PLAIN, { pixle: [1, 1] }, /no launch field "pixle"\. Did you mean "pixel"/],
    ['a field of the wrong type', PLAIN, { size: 8 }, /"size" cannot be 8\. It takes: \[width, height\]/],
    ['too few values', PLAIN, { uniforms: { gain: 1 } }, /gives "gain" 1 values, but it is vec2, which takes 2/],
    ['a fraction for an int', PLAIN, { uniforms: { count: 1.5 } }, /"count" the value 1\.5, but it is int/],
  ])('%s gets a message with its cause', async (_, source, fields, message) => {
    await expect(open(source, fields)).rejects.toThrow(message);
  });

  test('a misspelt uniform is pointed out', async () => {
    const run = await open(PLAIN, { uniforms: { gian: [1, 2] } });
    expect(run.warnings[0]).toMatch(/"gian".*Did you mean "gain"/);
  });
});
