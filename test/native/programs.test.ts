import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectLinux } from '../../debugger/hosts/native.js';
import { shadertap, useAdapters } from '../support/application.js';
import { folderWith } from '../support/files.js';
import { built, builtSample, runPlainly, useDisplay } from '../support/native.js';
import { describeWith } from '../support/needs.js';
import { processesWithEnv } from '../support/processes.js';

const adapter = useAdapters();

/** Clears the breakpoints, and lets the program run to its end. */
async function finish(debug, ...paths) {
  for (const path of paths) await debug.breakAt(path);
  const ended = once(debug, 'terminated');
  await debug.letGo();
  await ended;
}

describeWith('nativePrograms', 'a native program', () => {
  const env = useDisplay();
  const kinds = () => built('test/native/programs', 'kinds', ['X11', 'dl', 'pthread']);
  const fields = (path, kind, more) => ({ program: path('kinds'), args: [kind], cwd: path(), env, ...more });

  test('the sample prints the same with stops in every stage, under its queries and transform feedback', async () => {
    const path = builtSample();
    const debug = adapter();
    const places = {
      [path('stars.vert')]: { at: 'gl_Position =', condition: 'gl_VertexID == 3' },
      [path('stars.geom')]: { at: 'EndPrimitive', condition: 'ray == 4' },
      [path('stars.frag')]: 'color =',
    };
    const first = await debug.start({ program: path('stars'), cwd: path() }, places);
    expect(first.thread).toMatch(/^frame 0, draw 0: stars.frag, pixel/);
    expect((await debug.onward()).thread).toBe('frame 0, draw 1: stars.frag, vertex 2');
    expect(await debug.values('next.radius')).toEqual(['0.45']);
    const stop = await debug.onward();
    expect(stop.thread).toBe('frame 0, draw 1: stars.frag, primitive 2');
    expect(stop.frames.at(-1)).toMatchObject({ name: 'main', source: { path: path('stars.c') } });
    expect(await debug.values('rays', 'gl_in[0].gl_Position.xy')).toEqual(['5', 'vec2(-0.5, 0.5)']);
    await debug.onward();
    expect((await debug.onward()).thread).toMatch(/^frame 1, draw 0/);
    await finish(debug, ...Object.keys(places));
    const plain = runPlainly(path('stars'), [], path());
    expect(plain).toMatch(/15 triangles, 15 captured/);
    expect(debug.said.match(/^frame \d: .*\n/gm).join('')).toBe(plain);
    expect((await shadertap(['verify', 'stars', '--json'], { cwd: path() })).json().identical).toBe(true);
  });

  test.each([
    ['immediate', 'marked.vert', 'gl_Vertex.z == 2.0', { mark: '27.0' }],
    ['immediate', 'marked.vert', 'gl_Vertex.z == 4.0', { mark: '54.0' }],
    // Under the diagonal, the third corner has 3/16 of the weight.
    ['immediate', 'marked.frag', 'gl_FragCoord.xy == vec2(7.5, 1.5)', { 'gl_Color.g': '0.1875' }],
    ['arrays', 'marked.vert', 'gl_VertexID == 2', { mark: '28.0' }],
    ['arrays', 'marked.frag', 'gl_FragCoord.xy == vec2(6.5, 6.5)', { level: '0.2', 'round(mark * 16.0)': '448.0' }],
    ['indirect', 'marked.vert', 'gl_VertexID == 3', { mark: '29.0' }],
    ['thread', 'marked.vert', 'gl_VertexID == 1', { mark: '77.0' }],
    [
      'compute',
      'double.comp',
      'was == 3',
      { 'gl_GlobalInvocationID.x': '2u', 'numbers[2]': '3', 'numbers.length()': '4' },
    ],
  ])('%s: %s stops where %s, and the program is unharmed', async (kind, file, condition, values) => {
    const path = kinds();
    const debug = adapter();
    const at = { 'marked.vert': '// vertex', 'marked.frag': '// fragment', 'double.comp': '// compute' }[file];
    expect((await debug.start(fields(path, kind), { [path(file)]: { at, condition } })).reason).toBe('breakpoint');
    expect(await debug.values(...Object.keys(values))).toEqual(Object.values(values));
    await finish(debug, path(file));
    expect(debug.said.match(/^(numbers|pixel) .*\n/gm).join('')).toBe(runPlainly(path('kinds'), [kind], path(), env));
  });

  test.each([
    ['fixed', /uses the fixed-function pipeline/],
    ['list', /is a display list/],
    ['spirv', /has a SPIR-V shader/],
    ['crash', /The program crashed with SIGSEGV/],
    ['exit', /has drawn nothing, and has ended/],
  ])('%s is named as the cause', async (kind, message) => {
    const path = kinds();
    const { status, stdout, stderr } = await shadertap(['verify', 'kinds', `--arg=${kind}`], {
      cwd: path(),
      env: { ...process.env, ...env },
    });
    expect(stdout + stderr).toMatch(message);
    expect(stdout).not.toContain('differ');
    expect(status).not.toBe(0);
  });

  test('so are a missing compiler and another platform', async () => {
    const path = kinds();
    const { stderr } = await shadertap(['draws', path('kinds')], { env: { PATH: '', XDG_CACHE_HOME: folderWith()() } });
    expect(stderr).toMatch(/there is no C compiler. Install gcc or clang/);
    expect(() => expectLinux('darwin')).toThrow('only on Linux, and this is macOS');
  });

  async function paused() {
    const path = kinds();
    const debug = adapter();
    await debug.run(fields(path, 'animation', { env: { ...env, MARK: path() } }));
    await debug.hears(/pixel 64 0 51/);
    return { debug, path, stop: await debug.move('pause') };
  }

  test('pauses with its draws listed, steps by call, and takes a change to an argument', async () => {
    const { debug, path } = await paused();
    expect((await debug.ask('shadertap/draws')).draws).toMatchObject(
      [0, 1].map((draw) => ({
        draw,
        call: 'glDrawElements',
        program: 'marked.frag',
        target: 'window, 8×8',
        site: { function: 'from_memory', file: path('kinds.c') },
      })),
    );
    expect((await debug.move('next')).name).toBe('glClear(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT)');
    await debug.ask('setFunctionBreakpoints', { breakpoints: [{ name: 'glUniform1fv' }] });
    const stop = await debug.move('continue');
    expect(stop.name).toMatch(/^glUniform1fv\(\d+, 1, \[0.2\]\)$/);
    const [{ variablesReference }] = (await debug.ask('scopes', { frameId: stop.id })).scopes;
    await debug.ask('setVariable', { variablesReference, name: 'value', value: '0.5' });
    const draw = await debug.move('shadertap/runTo', { goal: 'draw' });
    expect(await debug.scope(draw.id, 'Uniforms')).toEqual({ level: '0.5' });
    const { scopes } = await debug.ask('scopes', { frameId: draw.id });
    expect(JSON.stringify(await Promise.all(scopes.map(({ name }) => debug.scope(draw.id, name))))).toContain(
      '"DEPTH_FUNC":"LESS"',
    );
  });

  test("has a pixel's history, and a clock that can be frozen and stepped", async () => {
    const { debug } = await paused();
    await debug.ask('shadertap/clock', { rate: 0 });
    const { events } = await debug.ask('shadertap/history', { pixel: [6, 1] });
    expect(events.map(({ name, fragments }) => [name, ...fragments.map(({ fate }) => fate)])).toEqual([
      ['glClear'],
      ['glDrawElements', 'passed'],
      ['glDrawElements', 'depth'],
    ]);
    const time = async () => {
      await debug.move('shadertap/goToDraw', { draw: 1 });
      return Number((await debug.values('level'))[0]);
    };
    const frozen = await time();
    await debug.move('shadertap/runTo', { goal: 'draw' });
    expect(await time()).toBe(frozen);
    await debug.move('shadertap/clock', { step: true });
    expect((await time()) - frozen).toBeCloseTo(1 / 60, 4);
  });

  test('stops on a GL error, which the program still gets', async () => {
    const debug = await adapter().prepare(fields(kinds(), 'arrays', { stopOnEntry: false }));
    await debug.ask('setExceptionBreakpoints', { filters: ['glError'] });
    expect((await debug.move('configurationDone')).description).toBe('glEnable(FLOAT) failed with INVALID_ENUM.');
    await debug.ask('continue');
    await debug.hears(/error 1280/);
  });

  test('goes on if the debugger dies while it is held, and leaves nothing behind', async () => {
    const { debug, path } = await paused();
    await debug.move('shadertap/goToDraw', { draw: 0 });
    debug.process.kill('SIGKILL');
    writeFileSync(path('stop'), '');
    await expect.poll(() => existsSync(path('stopped'))).toBe(true);
    await expect.poll(() => processesWithEnv(`MARK=${path()}`)).toEqual([]);
  });
});
