import { expect, test } from 'vitest';
import { pageWith, shadertap, useAdapters } from '../support/application.js';
import { ES3 } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const adapter = useAdapters();

/** Each primitive shows which vertex was its last, its instance and its part of a multi-draw. */
const NAMING = {
  'a.vert': `#version 300 es
#ifdef GL_ANGLE_multi_draw
#extension GL_ANGLE_multi_draw : require
#define PART gl_DrawID
#else
#define PART 0
#endif
layout(location = 0) in vec3 corner;
layout(location = 1) in float shift;
flat out ivec3 who;
void main() {
  who = ivec3(gl_VertexID, gl_InstanceID, PART);
  gl_PointSize = 1.0;
  gl_Position = vec4(corner.x + shift, corner.yz, 1.0); // place
}`,
  'a.frag': `${ES3}
flat in ivec3 who;
void main() {
  color = vec4(vec3(who) / 8.0, float(gl_FrontFacing)); // paint
}`,
};

/** Two rows of five vertices over an 8×8 canvas: vertex 2c is at the bottom of column edge c, and 2c + 1 at its top. */
const LADDER = `const gl = context();
const multi = gl.getExtension('WEBGL_multi_draw');
program(gl, await text('a.vert'), await text('a.frag'));
gl.bindVertexArray(gl.createVertexArray());
attribute(gl, 0, 3, [0, 1, 2, 3, 4].flatMap((edge) => [edge / 2 - 1, -1, 0, edge / 2 - 1, 1, 0]));
const indices = (...list) => buffer(gl, gl.ELEMENT_ARRAY_BUFFER, new Uint8Array(list));
const shifts = (divisor, ...list) => (attribute(gl, 1, 1, list), gl.vertexAttribDivisor(1, divisor));
`;

describeWith('anyBrowser', 'a draw of any kind', () => {
  // The pixel (x, 0) is in the lower left triangle of its column if x is even, and (x, 7) in the upper right if x is odd.
  test.each([
    ['a strip, at an odd triangle', 'gl.drawArrays(gl.TRIANGLE_STRIP, 2, 8)', [5, 7], '7, 0, 0', false, 3],
    [
      'a fan',
      'indices(0, 4, 5, 1); gl.drawElements(gl.TRIANGLE_FAN, 4, gl.UNSIGNED_BYTE, 0)',
      [0, 7],
      '1, 0, 0',
      true,
      1,
    ],
    [
      'strips with a restart',
      'indices(0, 1, 2, 255, 6, 7, 8, 9); gl.drawElements(gl.TRIANGLE_STRIP, 8, gl.UNSIGNED_BYTE, 0)',
      [7, 7],
      '9, 0, 0',
      false,
      2,
    ],
    [
      'a range, from an offset',
      'indices(9, 9, 2, 4, 3, 4, 6, 5); gl.drawRangeElements(gl.TRIANGLES, 2, 6, 6, gl.UNSIGNED_BYTE, 2)',
      [4, 0],
      '5, 0, 0',
      true,
      1,
    ],
    [
      'instances',
      'shifts(1, 0, 0.5, 1, 1.5); gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, 4)',
      [5, 7],
      '3, 2, 0',
      false,
      5,
    ],
    [
      'instances that share an element',
      'shifts(2, 0, 1); gl.drawArraysInstanced(gl.TRIANGLES, 0, 3, 4)',
      [4, 0],
      '2, 3, 0',
      false,
      3,
    ],
    [
      'a multi-draw',
      'multi.multiDrawArraysWEBGL(gl.TRIANGLES, [9, 0, 2, 6], 1, [3, 3, 3], 0, 3)',
      [6, 0],
      '8, 0, 2',
      false,
      2,
    ],
    [
      'an indexed, instanced multi-draw',
      `indices(0, 1, 2, 2, 3, 4); shifts(1, 0, 1);
       multi.multiDrawElementsInstancedWEBGL(gl.TRIANGLES, [3, 3], 0, gl.UNSIGNED_BYTE, [0, 3], 0, [2, 2], 0, 2)`,
      [6, 0],
      '4, 1, 1',
      false,
      3,
    ],
    [
      'the closing line of a loop',
      'attribute(gl, 0, 3, [-1, -0.875, 0, 0, 1, 0, 1, -0.875, 0]); gl.drawArrays(gl.LINE_LOOP, 0, 3)',
      [4, 0],
      '0, 0, 0',
      true,
      2,
    ],
  ])('%s', async (_, draw, pixel, who, isFront, primitive) => {
    const path = pageWith(LADDER + draw, NAMING);
    const debug = adapter();
    await debug.start({ program: path('index.html'), pixel }, { [path('a.frag')]: '// paint' });
    expect(await debug.values('who', 'gl_FrontFacing', 'gl_FragCoord.xy')).toEqual([
      `ivec3(${who})`,
      String(isFront),
      `vec2(${pixel[0]}.5, ${pixel[1]}.5)`,
    ]);
    if (primitive > 1) expect(debug.said).toContain(`of primitive ${primitive},`);
    expect((await debug.move('continue')).reason).toBe('end');
    expect(debug.said).not.toMatch(/differently|WebGL:|GL_INVALID/);
  });

  test('vertices are numbered through parts and instances, and those that no index names do not run', async () => {
    const draw = `indices(0, 1, 3, 4, 5, 6); shifts(1, 0, 0.25);
      multi.multiDrawElementsInstancedWEBGL(gl.TRIANGLES, [3, 3], 0, gl.UNSIGNED_BYTE, [0, 3], 0, [2, 2], 0, 2)`;
    const path = pageWith(LADDER + draw, NAMING);
    const debug = adapter();
    const at = (condition) => ({ [path('a.vert')]: { at: '// place', condition } });
    const stop = await debug.start({ program: path('index.html') }, at('who.z == 1 && shift > 0.0 && corner.y > 0.0'));
    // Two instances of vertices 0 to 3, then one of 4 to 6, then vertex 4.
    expect(stop.thread).toMatch(/vertex 12$/);
    expect(await debug.values('who', 'gl_InstanceID', 'shift')).toEqual(['ivec3(5, 1, 1)', '1', '0.25']);
    expect(debug.said).toContain('vertex 12 (index 5, instance 1, part 1 of the multi-draw)');

    const watching = (invocation) =>
      shadertap([
        'watch',
        path('index.html'),
        '--draw',
        '0',
        '--at',
        'a.vert:14',
        '--invocation',
        invocation,
        'who',
        '--json',
      ]);
    expect((await watching('7')).json().values).toEqual({ who: 'ivec3(3, 1, 0)' });
    expect((await watching('2')).stderr).toContain('No index of this draw names vertex 2');
    expect((await shadertap(['verify', path('index.html'), '--json'])).json()).toEqual({ identical: true });
  });

  test('several targets, a smaller viewport, a uniform block, an array and a texture', async () => {
    const path = pageWith(
      `const gl = context();
      const made = program(gl, VERTEX, await text('a.frag'));
      attribute(gl, 0, 3, cover());
      gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
      [gl.RGBA8, gl.RGBA32I, gl.RGBA8].forEach((format, index) => {
        gl.activeTexture(gl.TEXTURE0 + index);
        gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
        gl.texStorage2D(gl.TEXTURE_2D, 2, format, 64, 32);
        if (index < 2) gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0 + index, gl.TEXTURE_2D, gl.getParameter(gl.TEXTURE_BINDING_2D), 1);
      });
      gl.texSubImage2D(gl.TEXTURE_2D, 0, 3, 2, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array([255, 0, 255, 0]));
      gl.uniform1i(gl.getUniformLocation(made, 'picture'), 2);
      gl.uniform2iv(gl.getUniformLocation(made, 'steps'), [1, 2, 16777217, -4]);
      gl.uniformBlockBinding(made, 0, 3);
      gl.bindBufferBase(gl.UNIFORM_BUFFER, 3, buffer(gl, gl.UNIFORM_BUFFER, new Float32Array([1, 2, 3, 0.25])));
      gl.drawBuffers([gl.COLOR_ATTACHMENT0, gl.COLOR_ATTACHMENT1]);
      gl.viewport(20, 4, 8, 8);
      gl.drawArrays(gl.TRIANGLES, 0, 3);`,
      {
        'a.frag': `#version 300 es
precision highp float; precision highp int;
layout(std140) uniform Lamp { vec3 place; float power; } lamp;
uniform sampler2D picture;
uniform ivec2 steps[2];
uniform float unused;
layout(location = 0) out vec4 color;
layout(location = 1) out ivec4 numbers;
void main() {
  color = texelFetch(picture, ivec2(3, 2), 0) * lamp.power;
  numbers = ivec4(steps[1], gl_FragCoord.xy); // count
}`,
      },
    );
    const debug = adapter();
    const { id } = await debug.start({ program: path('index.html') }, { [path('a.frag')]: '// count' });
    expect(await debug.values('color', 'steps[1]', 'lamp.place', 'gl_FragCoord.xy', 'picture', 'unused * 2.0')).toEqual(
      [
        'vec4(0.25, 0.0, 0.25, 0.0)',
        'ivec2(16777217, -4)',
        'vec3(1.0, 2.0, 3.0)',
        'vec2(20.5, 8.5)',
        expect.stringContaining('texture 3, 64×32 RGBA8'),
        '<unused has no value: the shader does not use it, so the application gives it none.>',
      ],
    );
    expect(await debug.scope(id, 'Target')).toMatchObject({
      size: '32×16',
      'colour 1': 'texture 2 level 1, 32×16 RGBA32I',
      depth: 'none',
    });
    expect(await debug.scope(id, 'Attributes')).toEqual({
      corner: 'location 0, buffer 1: 3 × FLOAT, stride 0, offset 0',
    });
    expect(await debug.scope(id, 'Textures')).toEqual({ picture: 'texture 3, 64×32 RGBA8' });
    expect(await debug.scope(id, 'GL state')).toMatchObject({
      Rasterizer: { VIEWPORT: '[20, 4, 8, 8]', FRONT_FACE: 'CCW' },
      Colour: { BLEND_DST_RGB: 'ZERO' },
    });
    expect((await shadertap(['verify', path('index.html'), '--json'])).json()).toEqual({ identical: true });
  });

  test.each([
    ['the canvas', 'context()'],
    ['a multisampled canvas', "context('webgl2', { antialias: true })"],
    ...['DEPTH_COMPONENT16', 'DEPTH_COMPONENT32F', 'DEPTH24_STENCIL8'].map((format) => [
      `a multisampled framebuffer with ${format}`,
      `offscreen('${format}')`,
    ]),
  ])('in %s, a fragment that earlier draws do not hide is chosen', async (_, make) => {
    const path = pageWith(
      `function offscreen(format) {
        const gl = context();
        gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
        for (const [storage, point] of [[gl.RGBA8, gl.COLOR_ATTACHMENT0], [gl[format], format.includes('STENCIL') ? gl.DEPTH_STENCIL_ATTACHMENT : gl.DEPTH_ATTACHMENT]]) {
          gl.bindRenderbuffer(gl.RENDERBUFFER, gl.createRenderbuffer());
          gl.renderbufferStorageMultisample(gl.RENDERBUFFER, 4, storage, 8, 8);
          gl.framebufferRenderbuffer(gl.FRAMEBUFFER, point, gl.RENDERBUFFER, gl.getParameter(gl.RENDERBUFFER_BINDING));
        }
        return gl;
      }
      const gl = ${make};
      program(gl, await text('a.vert'), await text('a.frag'));
      gl.enable(gl.DEPTH_TEST);
      gl.depthFunc(gl.GREATER);
      gl.clearDepth(0);
      gl.clear(gl.DEPTH_BUFFER_BIT);
      attribute(gl, 0, 3, [...cover(0.5), ...cover(-0.5), ...cover(0), ...cover(-0.25)]);
      gl.viewport(0, 0, 7, 8);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
      gl.viewport(0, 0, 8, 8);
      gl.drawArrays(gl.TRIANGLES, 3, 9);`,
      NAMING,
    );
    const debug = adapter();
    await debug.start({ program: path('index.html'), draw: 1 }, { [path('a.frag')]: '// paint' });
    expect(await debug.values('gl_FragCoord.x', 'gl_FragCoord.z')).toEqual(['7.5', '0.5']);
  });

  test.each(['webgl', 'webgl2'])('GLSL ES 1.00 in a %s context, with instances, in both stages', async (kind) => {
    const path = pageWith(
      `const gl = context('${kind}');
      const angle = gl.getExtension('ANGLE_instanced_arrays');
      program(gl, await text('a.vert'), await text('a.frag'), (made) => gl.bindAttribLocation(made, 1, 'shift'));
      attribute(gl, 0, 3, [9, 9, 9, -1, -1, 0, -0.5, -1, 0, -1, 1, 0, -0.5, 1, 0]);
      attribute(gl, 1, 1, [0, 0.5, 1]);
      buffer(gl, gl.ELEMENT_ARRAY_BUFFER, 8);
      gl.bufferSubData(gl.ELEMENT_ARRAY_BUFFER, 0, new Uint16Array([1, 2, 3, 4]));
      angle ? angle.vertexAttribDivisorANGLE(1, 1) : gl.vertexAttribDivisor(1, 1);
      const args = [gl.TRIANGLE_STRIP, 4, gl.UNSIGNED_SHORT, 0, 3];
      angle ? angle.drawElementsInstancedANGLE(...args) : gl.drawElementsInstanced(...args);`,
      {
        'a.vert':
          'attribute vec3 corner;\nattribute float shift;\nvarying float moved;\nvoid main() {\n  moved = shift;\n  gl_Position = vec4(corner.x + shift, corner.yz, 1.0); // place\n}',
        'a.frag':
          'precision highp float;\nvarying float moved;\nvoid main() {\n  gl_FragColor = vec4(moved); // paint\n}',
      },
    );
    const debug = adapter();
    const places = {
      [path('a.vert')]: { at: '// place', condition: 'shift == 1.0 && corner.y > 0.0' },
      [path('a.frag')]: '// paint',
    };
    expect((await debug.start({ program: path('index.html'), pixel: [3, 7] }, places)).thread).toMatch(/vertex 10$/);
    expect(await debug.values('corner', 'moved')).toEqual(['vec3(-1.0, 1.0, 0.0)', '1.0']);
    expect((await debug.onward()).thread).toMatch(/draw 0: a.frag, pixel \(3, 7\)$/);
    expect(await debug.values('moved')).toEqual(['0.5']);
    expect((await shadertap(['verify', path('index.html'), '--json'])).json()).toEqual({ identical: true });
  });
});

describeWith('anyBrowser', 'a draw among others', () => {
  test.each(['webgl', 'webgl2'])(
    "gl_FragCoord.z has the polygon offset in %s, and the draw's own test stays",
    async (kind) => {
      // Depth rises by 1/16 a pixel, so a factor of 4 adds a quarter to the 1/4 + 4.5/16 of pixel 4.
      const path = pageWith(
        `const gl = context('${kind}');
      program(gl, VERTEX_100, await text('z.frag'));
      attribute(gl, 0, 3, [-1, -1, -0.5, 1, -1, 0.5, -1, 9, -0.5]);
      gl.enable(gl.DEPTH_TEST); gl.enable(gl.POLYGON_OFFSET_FILL); gl.polygonOffset(4, 0);
      gl.drawArrays(gl.TRIANGLES, 0, 3);
      console.log('drew', pixel(gl, 4, 0), gl.getParameter(gl.DEPTH_FUNC) === gl.LESS);`,
        { 'z.frag': 'precision highp float;\nvoid main() {\n  gl_FragColor = gl_FragCoord.zzzz;\n}' },
      );
      const debug = adapter();
      await debug.start({ program: path('index.html'), pixel: [4, 0] }, { [path('z.frag')]: 'gl_FragColor' });
      expect(await debug.values('gl_FragCoord.z')).toEqual(['0.78125']);
      await debug.letGo();
      await debug.hears(/drew 199,199,199,199 true/);
    },
  );

  test("a stage that two programs have alike belongs to the file beside each one's other stage", async () => {
    const vertex = NAMING['a.vert'].replace('in float shift;', 'in float shift; // alike');
    const fragment = (level) => NAMING['a.frag'].replace('8.0', level);
    const path = pageWith(
      `const gl = context();
      attribute(gl, 0, 3, cover());
      for (const name of ['bloom', 'water']) {
        program(gl, await text(name + '.vert'), await text(name + '.frag'));
        gl.drawArrays(gl.TRIANGLES, 0, 3);
      }`,
      { 'bloom.vert': vertex, 'water.vert': vertex, 'bloom.frag': fragment('2.0'), 'water.frag': fragment('4.0') },
    );
    const stop = await adapter().start({ program: path('index.html') }, { [path('water.vert')]: '// place' });
    expect(stop.thread).toMatch(/: water.frag, vertex 0/);
  });
});
