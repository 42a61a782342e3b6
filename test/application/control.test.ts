import { once } from 'node:events';
import { expect, test } from 'vitest';
import { ANIMATION, pausing, SHADERS } from '../support/animation.js';
import { pageWith, useAdapters } from '../support/application.js';
import { ES3, lineOf } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const adapter = useAdapters();
const paused = pausing(adapter);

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
