import { expect, test } from 'vitest';
import { pausing, SHADERS } from '../support/animation.js';
import { useAdapters } from '../support/application.js';
import { ES3 } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const adapter = useAdapters();
const paused = pausing(adapter);

describeWith('anyBrowser', "a pixel's history", () => {
  const fragment = (version) =>
    version === 300
      ? `${ES3}\nuniform vec4 paint;\nvoid main() {\n  if (paint.a == 0.0) discard;\n  color = paint;\n}`
      : 'precision highp float;\nuniform vec4 paint;\nvoid main() {\n  if (paint.a == 0.0) discard;\n  gl_FragColor = paint;\n}';
  const scene = (kind, options, repeat) => `const gl = context('${kind}', { stencil: true, ...${options} });
    program(gl, ${kind === 'webgl' ? 'VERTEX_100' : 'VERTEX'}, await text('a.frag'));
    const away = [0.9, 0.9, 0, 1, 0.9, 0, 0.9, 1, 0];
    const backwards = [-1, -1, -0.9, -1, 3, -0.9, 3, -1, -0.9];
    attribute(gl, 0, 3, [...cover(0), ...away, ...cover(0.5), ...backwards, ...cover(-0.25), ...cover(-0.5), ...cover(-0.75)]);
    const draw = (paint, first, count) => (uniform(gl, 'paint', ...paint), gl.drawArrays(gl.TRIANGLES, first * 3, count * 3));
    const under = (capability, work) => (gl.enable(capability), work(), gl.disable(capability));
    gl.enable(gl.DEPTH_TEST); gl.enable(gl.CULL_FACE); gl.blendFunc(gl.ONE, gl.ONE);
    gl.scissor(6, 6, 2, 2); gl.stencilFunc(gl.EQUAL, 1, 0xff); gl.clearColor(0, 0, 0.2, 1);
    ${repeat}(() => {
      gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
      draw([0.4, 0, 0, 1], 0, 1);
      draw([1, 1, 1, 1], 1, 1);
      under(gl.BLEND, () => draw([0, 0.2, 0, 1], 2, 4));
      draw([1, 1, 1, 0], 6, 1);
      under(gl.STENCIL_TEST, () => draw([1, 1, 1, 1], 6, 1));
      under(gl.SCISSOR_TEST, () => (draw([1, 1, 1, 1], 6, 1), gl.clear(gl.COLOR_BUFFER_BIT)));
      console.log('now', pixel(gl, 2, 2));
    });`;
  const bytes = (color) => color?.map((value) => Math.round(value * 255)).join();

  test.each([
    ['WebGL 2', 'webgl2', '{}', 'eachFrame'],
    ['WebGL 2 with multisampling', 'webgl2', '{ antialias: true }', 'eachFrame'],
    ['WebGL 1, on a page that draws once', 'webgl', '{}', 'setTimeout'],
  ])('has each clear and fragment, with its colours and its fate, in %s', async (_, kind, options, repeat) => {
    const { debug } = await paused(scene(kind, options, repeat), { 'a.frag': fragment(kind === 'webgl' ? 100 : 300) });
    const { events } = await debug.ask('shadertap/history', { pixel: [2, 2] });
    const told = events.map(({ name, draw, after, fragments, note }) => [
      draw ?? name,
      bytes(after),
      ...fragments.map((one) => `${one.primitive} ${one.fate} ${bytes(one.before)} ${bytes(one.after)}`),
      ...(note ? [note] : []),
    ]);
    expect(told).toEqual([
      ['clear', '0,0,51,255'],
      [0, '102,0,0,255', '0 passed 0,0,51,255 102,0,0,255'],
      [
        2,
        '102,102,0,255',
        '0 depth 102,0,0,255 102,0,0,255',
        '1 culling 102,0,0,255 102,0,0,255',
        '2 passed 102,0,0,255 102,51,0,255',
        '3 passed 102,51,0,255 102,102,0,255',
      ],
      ...['discard', 'stencil', 'scissor'].map((fate, index) => [
        3 + index,
        '102,102,0,255',
        `0 ${fate} 102,102,0,255 102,102,0,255`,
      ]),
    ]);
    expect(new Set(debug.said.match(/now .*/g))).toEqual(new Set(['now 102,102,0,255']));
    expect(debug.said.includes('it is started again')).toBe(repeat === 'setTimeout');

    await debug.move('shadertap/goToDraw', { draw: 2, pixel: [2, 2], primitive: 2 });
    expect(await debug.values('gl_FragCoord.xyz', 'paint.g')).toEqual(['vec3(2.5, 2.5, 0.375)', '0.2']);
    expect(debug.said).not.toMatch(/other arguments|INVALID/);
    await expect(debug.ask('shadertap/history', { pixel: [8, 0] })).rejects.toThrow(
      'The pixel (8, 0) is outside the target of 8×8.',
    );
  });

  test.each([
    ['has a cap on its frame rate', 'if (time - last < 30) return; last = time;', /so this frame is \d+ ms later/, {}],
    [
      'goes on asking for frames, but draws only three',
      'if (frame > 2) return;',
      /(it is started again[^]*){2}/,
      { timeout: 5 },
    ],
  ])('comes to the frame again and again in a page that %s', async (_, guard, notice, fields) => {
    const script = `const gl = context();
      program(gl, VERTEX, await text('red.frag'));
      attribute(gl, 0, 3, cover());
      let last = 0;
      eachFrame((frame, time) => {
        ${guard}
        uniform(gl, 'level', 1); gl.drawArrays(gl.TRIANGLES, 0, 3);
        if (last > 0 || frame === 2) console.log('now');
      });`;
    const { debug } = await paused(script, SHADERS, fields);
    for (const pixel of [
      [1, 1],
      [2, 2],
    ])
      expect((await debug.ask('shadertap/history', { pixel })).events.map(({ draw }) => draw)).toEqual([0]);
    expect(debug.said).toMatch(notice);
  });

  test('says so when the frame that comes again is not the same, and when only some samples are covered', async () => {
    const script = `const gl = context('webgl2', { antialias: true });
      program(gl, VERTEX, await text('red.frag'));
      attribute(gl, 0, 3, [...cover(), -1, -1, 0, -0.9, -1, 0, -0.9, 9, 0]);
      eachFrame((frame) => {
        uniform(gl, 'level', 1 / (frame + 2)); gl.drawArrays(gl.TRIANGLES, 0, 3);
        uniform(gl, 'level', 1); gl.drawArrays(gl.TRIANGLES, 3, 3);
        console.log('now');
      });`;
    const { debug } = await paused(script);
    const { events } = await debug.ask('shadertap/history', { pixel: [0, 0] });
    expect(events[1]).toMatchObject({ draw: 1, fragments: [], note: expect.stringContaining('multisampled') });
    await debug.move('shadertap/goToDraw', { draw: 0, pixel: [0, 0], primitive: 0 });
    await expect
      .poll(() => debug.said)
      .toContain('This draw has other arguments or uniforms than it had in the history');
  });
});
