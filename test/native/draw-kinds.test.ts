import { once } from 'node:events';
import { expect, test } from 'vitest';
import { shadertap, useAdapters } from '../support/application.js';
import { built, runPlainly } from '../support/native.js';
import { describeWith } from '../support/needs.js';

const adapter = useAdapters();

const gotIn = (output) => output.match(/(?<=^got ).*/gm);

describeWith('nativePrograms', "a native program's draws", () => {
  const build = () => built('test/native/programs', 'parts', ['EGL', 'GL']);
  const run = (path, kind, command, ...more) =>
    shadertap([command, 'parts', `--arg=${kind}`, ...more], { cwd: path() });

  test('each part of a multi-draw has the numbers that the driver gives it, and the program hears nothing of ours', async () => {
    const path = build();
    const plain = gotIn(runPlainly(path('parts'), ['parts'], path()));
    const debug = adapter();
    const condition = 'gl_DrawIDARB == 2 && gl_VertexID % 3 == 2';
    await debug.start(
      { program: path('parts'), args: ['parts'], cwd: path() },
      {
        [path('parts.vert')]: { at: '// vertex', condition },
        [path('parts.frag')]: { at: '// fragment', condition: 'place.x == 2 && gl_FragCoord.xy == vec2(1.5)' },
      },
    );
    for (const [draw, place] of ['2, 0, 11', '2, 30, 32', '2, 60, 62'].entries()) {
      if (draw > 0) await debug.onward();
      expect(await debug.values('place', 'gl_BaseVertexARB')).toEqual([`ivec3(${place})`, place.split(', ')[1]]);
      await debug.onward();
      // Drivers differ in whether gl_PrimitiveID starts again in each part.
      expect(plain[draw]).toContain(place);
      expect(await debug.values('seen')).toEqual([plain[draw]]);
    }
    for (const file of ['parts.vert', 'parts.frag']) await debug.breakAt(path(file));
    await Promise.all([once(debug, 'terminated'), debug.letGo()]);
    expect(gotIn(debug.said)).toEqual([...plain.slice(0, 4), 'message done']);
    const { stderr, json } = await run(path, 'parts', 'verify', '--draw=2', '--json');
    expect(json()).toEqual({ identical: true });
    expect(stderr).toContain('identical in the vertex stage and the fragment stage');
  });

  test('a multi-draw that the driver drops for its empty first part is not shown as drawn', async () => {
    const path = build();
    const drawn = gotIn(runPlainly(path('parts'), ['parts'], path()))[3];
    const { stdout, stderr } = await run(
      path,
      'parts',
      'watch',
      '--draw=3',
      '--at=parts.frag:6',
      '--pixel=1,1',
      'seen',
    );
    expect(stdout + stderr).toContain(drawn === 'ivec4(0, 0, 0, 0)' ? 'first part is empty' : `seen = ${drawn}`);
  });

  test('each viewport has its own place, depth range and scissor box', async () => {
    const path = build();
    const plain = gotIn(runPlainly(path('parts'), ['viewports'], path()));
    expect(plain.slice(0, 3).join()).toMatch(/^ivec4\(10, 0, 50, \d\),ivec4\(0, 0, 0, 0\),ivec4\(11, 1, 75, \d\)$/);
    for (const [at, x] of [
      [0, 1],
      [2, 7],
    ]) {
      const { json } = await run(
        path,
        'viewports',
        'watch',
        '--at=viewports.frag:6',
        `--pixel=${x},1`,
        'seen',
        '--json',
      );
      expect(json().values.seen).toBe(plain[at]);
    }
    const debug = adapter();
    await debug.start(
      { program: path('parts'), args: ['viewports'], cwd: path() },
      { [path('viewports.frag')]: '// fragment' },
    );
    await debug.breakAt(path('viewports.frag'));
    const fatesAt = async (x) =>
      (await debug.ask('shadertap/history', { pixel: [x, 1] })).events.at(-1).fragments.map(({ fate }) => fate);
    expect(await fatesAt(4)).toEqual(['scissor', 'scissor']);
    expect(await fatesAt(7)).toEqual(['passed', 'passed']);
  });

  test('a search for loops names the stage that has some', async () => {
    expect((await run(build(), 'viewports', 'loops')).stdout).toBe(
      'There are no loops in the fragment shader. The geometry shader has some: add --stage geometry.\n',
    );
  });

  test('a glRect has four vertices, and its fragments', async () => {
    const path = build();
    const { json } = await run(
      path,
      'rectangle',
      'watch',
      '--at=marked.vert:6',
      '--invocation=3',
      'gl_Vertex',
      'mark',
      '--json',
    );
    expect(json().values).toEqual({ gl_Vertex: 'vec4(-1.0, 1.0, 0.0, 1.0)', mark: '25.0' });
    const { stderr, status } = await run(path, 'rectangle', 'verify');
    expect(stderr).toContain('identical in the vertex stage and the fragment stage');
    expect(status).toBe(0);
  });
});
