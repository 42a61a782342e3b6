import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { startDisplayIfNeeded } from '../../debugger/hosts/headless-gl.js';
import { decodeMessage, encodeMessage } from '../../host-agent/protocol.js';
import { APPS, openPlainly, serve, shadertap, useAdapters } from '../support/application.js';
import { ROOT } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const adapter = useAdapters();
const reportIn = (text) => JSON.parse(/REPORT (.*)\n/.exec(text)[1]);

async function plainReport(url) {
  const { lines } = await openPlainly(url);
  await expect.poll(() => lines.join('\n')).toContain('REPORT');
  return reportIn(`${lines.join('\n')}\n`);
}

/** Asks as the panel does. */
async function panelOf(debug) {
  const socket = new WebSocket((await debug.ask('shadertap/panel')).url.replace('http', 'ws'));
  await once(socket, 'open');
  onTestFinished(() => socket.terminate());
  let lastId = 0;
  return (method, args = {}) =>
    new Promise((resolve, reject) => {
      const id = ++lastId;
      socket.on('message', function listen(bytes) {
        const message = decodeMessage(bytes);
        if (message.id !== id || message.kind === 'progress') return;
        socket.off('message', listen);
        if (message.kind === 'result') resolve(message.result);
        else reject(new Error(message.message));
      });
      socket.send(encodeMessage({ id, method, args }));
    });
}

/** All that touches GL at a stop in a fragment: its variables, the state, the pictures, the textures, and a vertex. */
async function rummage(debug, panel, { id }, { vertices = true } = {}) {
  for (const scope of (await debug.ask('scopes', { frameId: id })).scopes)
    if (scope.expensive || scope.name === 'Locals') await debug.children(scope);
  await panel('picture');
  for (const { choice } of await panel('images')) await panel('storedImage', choice);
  if (!vertices) return;
  await panel('select', { invocation: { stage: 'vertex', index: 0 } });
  await panel('vertices');
}

async function finish(debug) {
  await debug.letGo();
  await debug.hears(/REPORT .*\n/);
  expect(debug.said).not.toMatch(/differently|passed over|INVALID_OPERATION/);
  return reportIn(debug.said);
}

async function expectEveryProgramVerified(program, names) {
  const { json, stderr } = await shadertap(['verify', program, '--json'], { cwd: ROOT });
  expect(json()).toEqual({ identical: true });
  const verified = [
    ...stderr.matchAll(/^frame \d+, draw \d+, (.*): identical in the vertex stage and the fragment stage$/gm),
  ];
  expect(verified.map(([, name]) => name).sort()).toEqual(names.sort());
}

describeWith('installedBrowser', 'an application is as it would have been', () => {
  test('with queries and transform feedback active across each held draw', async () => {
    const url = `${await serve(ROOT)}/test/apps/state.html`;
    const plain = await plainReport(url);
    // Three draws of two triangles a frame; only frame 2 shows nothing.
    expect(plain.more.results).toEqual([1, 6, 1, 6, 0, 6]);
    expect(plain.more.buffers[0].floats.slice(12, 20)).toEqual([50, 1.5, 54, 1.5, 50, 1.5, 50, 3.5]);
    expect(plain.more.floats[0]).not.toEqual(plain.more.floats[1]);
    expect(plain.frames[0].state.errors).toEqual([0x501]);

    const debug = adapter();
    const script = join(APPS, 'state.js');
    const places = { [script]: [{ at: '// place', condition: 'gl_InstanceID == 1' }, '// paint'] };
    const stops = [await debug.start({ program: url, webRoot: ROOT }, places)];
    const panel = await panelOf(debug);
    expect(await debug.values('kept', 'tint')).toEqual(['vec2(-1.0, 3.5)', 'vec4(0.5, 0.5, 0.5, 0.5)']);
    await panel('vertices');
    expect(await debug.scope(stops[0].id, 'GL state')).toMatchObject({
      'Transform feedback': { TRANSFORM_FEEDBACK_ACTIVE: 'true', TRANSFORM_FEEDBACK_PAUSED: 'false' },
      'Active queries': 'query 1 (ANY_SAMPLES_PASSED), query 2 (TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)',
      'Pending errors': 'INVALID_VALUE',
      Extensions: 'OES_draw_buffers_indexed',
    });
    // A vertex of each of the nine draws, and a fragment of the five that cover any pixel.
    while (stops.length < 14) {
      stops.push(await debug.onward());
      if (stops.at(-1).thread.includes('pixel')) await rummage(debug, panel, stops.at(-1), { vertices: false });
    }
    expect(stops.at(-1).thread).toMatch(/^frame 2, draw 2: .*pixel/);
    expect(await finish(debug)).toEqual(plain);
  });

  test("after a pixel's history, and an extension that only Shadertap needs stays hidden", async () => {
    const url = `${await serve(ROOT)}/test/apps/state.html`;
    const debug = adapter();
    await debug.start({ program: url, draw: 0 });
    // The check against the plain shader renders floats.
    await debug.move('continue');
    const { events } = await debug.ask('shadertap/history', { pixel: [5, 5] });
    expect(events.map(({ name, fragments }) => [name, ...fragments.map(({ fate }) => fate)])).toEqual([
      ['clear'],
      ['drawArraysInstanced', 'passed', 'passed'],
    ]);
    expect(await finish(debug)).toEqual(await plainReport(url));
  });

  test("three.js, after a stop in its lighting code, which shows the scene's own numbers", async () => {
    const url = `${await serve(ROOT)}/test/apps/three.html`;
    const chunk = join(
      ROOT,
      'node_modules/three/src/renderers/shaders/ShaderChunk/lights_physical_pars_fragment.glsl.js',
    );
    const debug = adapter();
    const stop = await debug.start(
      { program: url, webRoot: ROOT, pixel: [32, 32] },
      { [chunk]: 'vec3 irradiance = dotNL * directLight.color;' },
    );
    expect(stop.thread).toMatch(/MeshPhysicalMaterial/);
    expect(stop.source.path).toBe(chunk);
    expect(stop.frames.slice(0, 3).map(({ name }) => name)).toEqual([
      'RE_Direct_Physical',
      'main',
      'drawElements(TRIANGLES, 6, UNSIGNED_SHORT, 0)',
    ]);
    expect(stop.frames[2].source.path).toBe(join(APPS, 'three.js'));
    const [dotNL, ...exact] = await debug.values(
      'dotNL',
      'directLight.color',
      'geometryNormal',
      'material.diffuseColor',
      'material.clearcoat',
    );
    expect(Number(dotNL)).toBeCloseTo(0.8, 6);
    expect(exact).toEqual(['vec3(2.0, 1.0, 0.5)', 'vec3(0.0, 0.0, 1.0)', 'vec3(0.5, 0.75, 1.0)', '0.5']);
    await rummage(debug, await panelOf(debug), stop);
    await debug.breakAt(chunk);
    const plain = await plainReport(url);
    expect(new Set(plain.frames.map(({ hash }) => hash)).size).toBe(3);
    expect(await finish(debug)).toEqual(plain);
  });

  test('PixiJS, after stops in a masked batch and in a filter', async () => {
    const url = `${await serve(ROOT)}/test/apps/pixi.html`;
    const debug = adapter();
    const stop = await debug.start({ program: url, draw: 1 });
    const panel = await panelOf(debug);
    await rummage(debug, panel, stop);
    await rummage(debug, panel, await debug.move('shadertap/goToDraw', { draw: 4 }));
    const plain = await plainReport(url);
    expect(plain.frames[0].colors).toBeGreaterThan(100);
    expect(await finish(debug)).toEqual(plain);
  });
});

describeWith('headlessGl', 'regl on headless-gl', () => {
  const script = join(APPS, 'regl.mjs');

  test('is as it would have been, after stops in its template strings', async () => {
    const display = await startDisplayIfNeeded({});
    onTestFinished(() => display?.stop());
    const plain = reportIn(
      execFileSync(process.execPath, [script], { env: { ...process.env, ...display?.env } }).toString(),
    );
    const debug = adapter();
    await debug.start(
      { program: script, pixel: [20, 4] },
      { [script]: [{ at: '// place', condition: 'tile.z == 0.5' }, '// light'] },
    );
    expect(await debug.values('tile', 'corner')).toEqual(['vec3(0.5, 0.5, 0.5)', 'vec2(-1.0, -1.0)']);
    const stop = await debug.onward();
    expect(await debug.values('lit')).toEqual(['0.375']);
    const panel = await panelOf(debug);
    await rummage(debug, panel, stop);
    await rummage(debug, panel, await debug.move('shadertap/goToDraw', { draw: 1 }));
    const exited = once(debug, 'exited');
    expect(await finish(debug)).toEqual(plain);
    expect((await exited)[0].body.exitCode).toBe(0);
  });

  test('has programs that all pass verify', () => expectEveryProgramVerified(script, ['program 1', 'program 2']));
});

describeWith('anyBrowser', 'every distinct program passes verify in both stages', () => {
  test('three.js', { timeout: 600_000 }, () =>
    expectEveryProgramVerified('test/apps/three.html', [
      ...['MeshDepthMaterial', 'MeshDepthMaterial', 'MeshPhysicalMaterial', 'MeshLambertMaterial', 'MeshPhongMaterial'],
      ...['VignetteShader', 'OutputShader'],
    ]),
  );

  test('PixiJS', () =>
    expectEveryProgramVerified('test/apps/pixi.html', [
      'batch',
      'color-matrix-filter',
      'blur-horizontal-pass-filter',
      'blur-vertical-pass-filter',
    ]));
});
