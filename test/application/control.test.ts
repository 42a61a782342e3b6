import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pageWith, PATIENCE, useAdapters } from '../support/application.js';
import { ES3, lineOf } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const adapter = useAdapters();

const SHADERS = {
  'red.frag': `${ES3}\nuniform float level;\nvoid main() {\n  color = vec4(level, 0.0, 0.0, 1.0); // red\n}`,
  'blue.frag': `${ES3}\nuniform float level;\nvoid main() {\n  color = vec4(0.0, 0.0, level, 1.0); // blue\n}`,
};

/** Two red draws and a blue one in each frame. The last level is the time. */
const ANIMATION = `const gl = context();
const [red, blue] = [program(gl, VERTEX, await text('red.frag')), program(gl, VERTEX, await text('blue.frag'))];
const levels = new Map([red, blue].map((one) => [one, gl.getUniformLocation(one, 'level')]));
attribute(gl, 0, 3, cover());
function paint(made, level) {
  gl.useProgram(made);
  gl.uniform1f(levels.get(made), level);
  gl.drawArrays(gl.TRIANGLES, 0, 3); // the call
}
let shown;
eachFrame(function drawFrame(frame, time) {
  paint(red, 0.2);
  paint(red, 0.4);
  const colour = pixel(gl);
  paint(blue, time + performance.now() + (Date.now() % 4096));
  if (colour !== shown) console.log('now', (shown = colour));
});`;

async function paused(script = ANIMATION, files = SHADERS, fields = {}) {
  const path = pageWith(script, files);
  const debug = adapter();
  await debug.run({ program: path('index.html'), ...fields });
  await debug.hears(/now/);
  return { debug, path, stop: await debug.move('pause') };
}

describeWith('anyBrowser', 'a running application', () => {
  test('with no breakpoint stops on entry of its first draw, and continuing from the end lets it run', async () => {
    const debug = adapter();
    const stop = await debug.start({ program: pageWith(ANIMATION, SHADERS)('index.html') });
    expect([stop.reason, stop.thread, stop.line]).toEqual(['entry', 'frame 0, draw 0: red.frag, pixel (4, 4)', 6]);
    expect((await debug.move('continue')).reason).toBe('end');
    await debug.ask('continue');
    await debug.hears(/now 102,0,0,255/);
    await expect(debug.ask('stackTrace')).rejects.toThrow('The application is running. Pause it first.');
  });

  test("pauses at the end of a frame, with each draw's program, target and call site", async () => {
    // It has then run for longer than it takes to count as idle.
    const { debug, path, stop } = await paused(
      ANIMATION.replace('if (colour', 'if (time - (self.first ??= time) > 3200 && colour'),
    );
    expect(stop).toMatchObject({ reason: 'pause', name: expect.stringMatching(/^end of frame \d+$/) });
    const { draws, isComplete } = await debug.ask('shadertap/draws');
    const site = { function: 'paint', file: path('main.js'), line: lineOf(ANIMATION, '// the call') + 1, column: 6 };
    const common = { call: 'drawArrays', arguments: 'TRIANGLES, 0, 3', target: 'canvas, 8×8', site };
    expect(isComplete).toBe(true);
    await expect(debug.ask('shadertap/goToDraw', { frame: 0, draw: 0 })).rejects.toThrow('cannot be drawn again');
    expect(draws).toMatchObject(
      ['red.frag', 'red.frag', 'blue.frag'].map((program, draw) => ({ ...common, draw, program })),
    );
  });

  test('steps by GL call, to the next draw, to the next program and to a named function, and into a draw', async () => {
    const { debug, path } = await paused();
    const names = [];
    while (names.length < 3) names.push((await debug.move('next')).name);
    expect(names).toEqual(['useProgram(program 1)', 'uniform1f(level, 0.2)', 'drawArrays(TRIANGLES, 0, 3)']);
    const second = await debug.move('shadertap/runTo', { goal: 'draw' });
    expect(second.thread).toMatch(/draw 1: red.frag$/);
    expect(second.frames.slice(0, 3).map(({ name, source }) => [name, source.path])).toEqual(
      ['drawArrays(TRIANGLES, 0, 3)', 'paint', 'drawFrame'].map((name) => [name, path('main.js')]),
    );
    expect((await debug.ask('shadertap/draws')).draws.map(({ isExpected }) => Boolean(isExpected))).toEqual([
      false,
      false,
      true,
    ]);
    expect(await debug.scope(second.id, 'Uniforms')).toEqual({ level: '0.4' });
    expect((await debug.move('shadertap/runTo', { goal: 'program' })).thread).toMatch(/draw 2: blue.frag$/);
    expect((await debug.move('shadertap/runTo', { goal: 'program' })).thread).toMatch(/draw 0: red.frag$/);
    expect((await debug.move('stepIn')).source.path).toBe(path('red.frag'));
    expect(await debug.values('level')).toEqual(['0.2']);
    expect((await debug.move('shadertap/runTo', { goal: 'glReadPixels' })).name).toMatch(
      /^readPixels\(0, 0, 1, 1, RGBA, UNSIGNED_BYTE/,
    );
    await expect(debug.ask('shadertap/runTo', { goal: 'paint' })).rejects.toThrow('There is no GL function paint.');
    expect(await debug.values('1.0')).toEqual([
      '<Expressions are GLSL, and this stop is not in a shader. Step into a draw.>',
    ]);
  });

  test("stops at a GL function's breakpoint, and takes a change to the call's arguments", async () => {
    const { debug } = await paused();
    const { breakpoints } = await debug.ask('setFunctionBreakpoints', {
      breakpoints: [{ name: 'gl.uniform1f' }, { name: 'clear', condition: 'true' }],
    });
    expect(breakpoints.map(({ verified }) => verified)).toEqual([true, false]);
    await debug.move('continue');
    const stop = await debug.move('continue');
    expect(stop).toMatchObject({
      reason: 'function breakpoint',
      name: 'uniform1f(level, 0.4)',
      hitBreakpointIds: [breakpoints[0].id],
    });
    const [{ variablesReference }] = (await debug.ask('scopes', { frameId: stop.id })).scopes;
    await expect(debug.ask('setVariable', { variablesReference, name: 'x', value: 'much' })).rejects.toThrow(
      '"much" is neither a number nor',
    );
    const invalidated = once(debug, 'invalidated');
    expect(await debug.ask('setVariable', { variablesReference, name: 'x', value: '0.8' })).toEqual({ value: '0.8' });
    await invalidated;
    expect((await debug.ask('stackTrace')).stackFrames[0].name).toBe('uniform1f(level, 0.8)');
    await debug.ask('setFunctionBreakpoints', { breakpoints: [] });
    await debug.ask('continue');
    await debug.hears(/now 204,0,0,255\nnow 102,0,0,255/);
  });

  test('stops on a GL error, which the application still gets', async () => {
    const path = pageWith(
      `const gl = context(); gl.enable(gl.BLEND); gl.enable(gl.TEXTURE_2D); gl.flush(); console.log('got', gl.getError(), gl.getError());`,
    );
    const debug = await adapter().prepare({ program: path('index.html') });
    await debug.ask('setExceptionBreakpoints', { filters: ['glError'] });
    expect(await debug.move('configurationDone')).toMatchObject({
      reason: 'exception',
      description: 'enable(TEXTURE_2D) failed with INVALID_ENUM.',
    });
    expect((await debug.ask('exceptionInfo')).exceptionId).toBe('GL error');
    await debug.ask('continue');
    await debug.hears(/got 1280 0/);
  });

  test('draws the same frame again under a frozen clock, which steps by a sixtieth of a second', async () => {
    const { debug } = await paused();
    const level = async (move, args) => {
      await debug.move(move, args);
      return Number(
        (await debug.scope((await debug.move('shadertap/goToDraw', { draw: 2 })).frames[1].id, 'Uniforms')).level,
      );
    };
    await debug.ask('shadertap/clock', { rate: 0 });
    const frozen = await level('shadertap/runTo', { goal: 'frameEnd' });
    expect(await level('shadertap/runTo', { goal: 'frameEnd' })).toBe(frozen);
    // Three clocks are added up, one of which has whole milliseconds and wraps.
    expect(((await level('shadertap/clock', { step: true })) - frozen + 4096) % 4096).toBeCloseTo(50, -0.4);
    await expect(debug.ask('shadertap/clock', { rate: -1 })).rejects.toThrow("The clock's rate takes a number");
  });

  test("has a clock that can be slowed, beside the page's own timeline", async () => {
    const script = `const gl = context(); program(gl, VERTEX, await text('red.frag')); attribute(gl, 0, 3, cover());
      let last = [0, 0];
      eachFrame((frame, time) => {
        gl.drawArrays(gl.TRIANGLES, 0, 3);
        const now = [time, document.timeline.currentTime];
        console.log('now', ((now[0] - last[0]) / (now[1] - last[1])).toFixed(3));
        last = now;
      });`;
    const { debug } = await paused(script);
    await debug.ask('shadertap/clock', { rate: 0.25 });
    await debug.ask('continue');
    await debug.hears(/now 0.250\nnow 0.250/);
    await debug.ask('shadertap/clock', { rate: 1 });
    await debug.hears(/now 0.250\n[^]*now 1.000\nnow 1.000/);
  });

  test('takes a breakpoint while it runs, prints a logpoint without stopping, and says which lines are not GLSL', async () => {
    const { debug, path } = await paused();
    await debug.ask('continue');
    expect(await debug.breakAt(path('main.js'), '// the call')).toMatchObject([
      { verified: false, message: expect.stringContaining('not GLSL') },
    ]);
    expect(await debug.breakAt(path('red.frag'), { at: '// red', logMessage: 'level {level}' })).toMatchObject([
      { verified: true, line: 6 },
    ]);
    await debug.hears(/level 0.2\nlevel 0.4\nlevel 0.2/);
    const [[{ body }]] = await Promise.all([once(debug, 'stopped'), debug.breakAt(path('blue.frag'), '// blue')]);
    expect(body.reason).toBe('breakpoint');
  });

  test('keeps its own draw when a uniform is changed at a stop', async () => {
    const path = pageWith(ANIMATION, SHADERS);
    const debug = adapter();
    const { id } = await debug.start({ program: path('index.html'), draw: 1 });
    const { variablesReference } = (await debug.ask('scopes', { frameId: id })).scopes.find(
      ({ name }) => name === 'Uniforms',
    );
    await debug.move('setVariable', { variablesReference, name: 'level', value: '0.75' });
    await debug.move('continue');
    expect(await debug.values('color')).toEqual(['vec4(0.75, 0.0, 0.0, 1.0)']);
    await debug.ask('continue');
    await debug.hears(/now/);
    expect(debug.said).toContain('now 102,0,0,255');
    expect(debug.said).not.toContain('differently');
  });
});

describeWith('anyBrowser', 'editing a shader', () => {
  const edit = (path, from, to) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));

  test('changes the running application, which keeps its uniform locations, and a mistake changes nothing', async () => {
    const { debug, path } = await paused();
    await debug.ask('continue');
    edit(path('red.frag'), 'level, 0.0, 0.0', 'level, level * 2.0, 0.0');
    await debug.hears(/now 102,204,0,255/);
    edit(path('red.frag'), 'level * 2.0', 'nowhere');
    await debug.hears(/red.frag:6: error: 'nowhere'.*\nThe application goes on with the shader as it was/);
    edit(path('red.frag'), 'level, nowhere', '0.0, 0.2');
    await debug.hears(/now 0,51,0,255/);
    edit(path('red.frag'), '0.0, 0.2', 'level, 1.0');
    await debug.hears(/now 102,255,0,255/);
    expect(debug.said.match(/now .*/g)).toHaveLength(4);
    expect(debug.said).not.toMatch(/INVALID/);
  });

  test('gives a program that is built again from the old text the last save that was not refused', async () => {
    const { debug, path } = await paused(`const gl = context();
      const source = await text('red.frag');
      attribute(gl, 0, 3, cover());
      eachFrame(() => {
        const made = program(gl, VERTEX, source);
        gl.uniform1f(gl.getUniformLocation(made, 'level'), 0.4);
        gl.drawArrays(gl.TRIANGLES, 0, 3);
        console.log('now', pixel(gl));
      });`);
    for (const change of [
      ['level, 0.0', 'level, level * 2.0'],
      ['level * 2.0', 'nowhere'],
      ['void main', '#include <common>\nvoid main'],
    ]) {
      const reloaded = once(debug, 'shadertap/reloaded');
      edit(path('red.frag'), ...change);
      await reloaded;
      await debug.move('shadertap/runTo', { goal: 'draw' });
      await debug.move('stepIn');
      await debug.move('continue');
      expect(await debug.values('color')).toEqual(['vec4(0.4, 0.8, 0.0, 1.0)']);
      await debug.move('shadertap/runTo', { goal: 'frameEnd' });
    }
  });

  test('at a stop comes to the same place in the new text, which the held draw then uses', async () => {
    const path = pageWith(ANIMATION, SHADERS);
    const debug = adapter();
    await debug.start({ program: path('index.html'), draw: 1 }, { [path('red.frag')]: '// red' });
    const stopped = once(debug, 'stopped');
    edit(path('red.frag'), '  color = vec4(level,', '  float less = level * 0.5;\n  color = vec4(less,');
    await stopped;
    await debug.breakAt(path('red.frag'));
    await debug.move('continue');
    expect(await debug.values('less', 'color.r')).toEqual(['0.2', '0.2']);
    await debug.ask('continue');
    await debug.hears(/now/);
    expect(debug.said).toContain('now 51,0,0,255');
  });

  test('works in a template string with holes, inside what the application wrapped around it', async () => {
    const script = `const SHARE = 0.2;
const body = /* glsl */ \`
  float share = \${SHARE.toFixed(1)};
  color = vec4(share, 0.0, 0.0, 1.0);
\`;
const gl = context();
program(gl, VERTEX, ['#version 300 es', 'precision highp float; out vec4 color; void main() {', body, '}'].join('\\n'));
attribute(gl, 0, 3, cover());
let shown;
eachFrame(() => { gl.drawArrays(gl.TRIANGLES, 0, 3); if (shown !== pixel(gl)) console.log('now', (shown = pixel(gl))); });`;
    const { debug, path } = await paused(script, {});
    await debug.ask('continue');
    edit(path('main.js'), 'float share = ${SHARE.toFixed(1)};', 'float share = 3.0 * ${SHARE.toFixed(1)};');
    await debug.hears(/now 153,0,0,255/);
    edit(path('main.js'), '3.0 *', '${SHARE * 10}.0 *');
    await debug.hears(/main.js:4:\d+: the application builds its shader from this part in a way of its own/);
  });
});

describeWith('anyBrowser', 'code with no file', () => {
  test('opens as a read-only source, and takes breakpoints', async () => {
    const script = `const gl = context();
      program(gl, VERTEX, atob('${btoa(`${ES3}\nvoid main() {\n  float x = gl_FragCoord.x;\n  x *= 2.0;\n  color = vec4(x);\n}`)}'));
      attribute(gl, 0, 3, cover());
      eachFrame(() => gl.drawArrays(gl.TRIANGLES, 0, 3));`;
    const debug = adapter();
    const { source, line } = await debug.start({ program: pageWith(script)('index.html') });
    expect([source.name, line]).toEqual([expect.stringMatching(/^program-1-\w+\.frag$/), 5]);
    expect((await debug.ask('source', { sourceReference: source.sourceReference })).content).toContain('x *= 2.0;');
    expect((await debug.ask('loadedSources')).sources).toContainEqual(source);
    const { sourceReference } = source;
    expect(
      (await debug.ask('setBreakpoints', { source: { sourceReference }, breakpoints: [{ line: 7 }] })).breakpoints,
    ).toMatchObject([{ verified: true, line: 7 }]);
    await debug.move('continue');
    expect(await debug.onward()).toMatchObject({ line: 7, thread: expect.stringMatching(/^frame 1/) });
    expect(await debug.values('x')).toEqual(['9.0']);
  });
});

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
    ['has a cap on its frame rate', 'if (time - last < 30) return; last = time;', /so this frame is \d+ ms later/],
    ['goes on asking for frames, but draws only three', 'if (frame > 2) return;', /(it is started again[^]*){2}/],
  ])('comes to the frame again and again in a page that %s', async (_, guard, notice) => {
    const script = `const gl = context();
      program(gl, VERTEX, await text('red.frag'));
      attribute(gl, 0, 3, cover());
      let last = 0;
      eachFrame((frame, time) => {
        ${guard}
        uniform(gl, 'level', 1); gl.drawArrays(gl.TRIANGLES, 0, 3);
        if (last > 0 || frame === 2) console.log('now');
      });`;
    const { debug } = await paused(script, SHADERS, { timeout: 3 });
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
      .poll(() => debug.said, PATIENCE)
      .toContain('This draw has other arguments or uniforms than it had in the history');
  });
});
