import { expect, test } from 'vitest';
import { useEngine } from '../support/engine.js';
import { ES3 } from '../support/files.js';
import { describeWith } from '../support/needs.js';

describeWith('anyBrowser', 'selecting an invocation', () => {
  const { open, stopHere } = useEngine();
  const pixelOf = ({ session }) => session.run.invocation.pixel;

  const DISC = `${ES3}
    void main() {
      float d = distance(gl_FragCoord.xy, vec2(20.5, 150.5)) - 5.1;
      for (int i = 0; i < int(gl_FragCoord.y) * 20; i++) {
        color = vec4(i); // in the loop
      }
      color = vec4(d); // here
    }`;

  test('with nothing to go by, it is the centre', async () => {
    const run = await open(DISC, { size: [6, 9] });
    expect((await run.session.start()).reason).toBe('entry');
    expect(pixelOf(run)).toEqual([3, 4]);
  });

  test('a condition searches the whole frame for the hit nearest the centre', async () => {
    const at = await stopHere(DISC, { size: [301, 301] }, { condition: 'd < 0.0' });
    expect(pixelOf(at)).toEqual([25, 150]);
  });

  test('a hit count finds an invocation that gets that far', async () => {
    const run = await open(DISC, { size: [3, 201] });
    await run.breakAt({ at: '// in the loop', hitCondition: '3601' });
    await run.session.start();
    expect(pixelOf(run)).toEqual([1, 181]);
    await run.expectValues({ i: '3600' });
  });

  test('when no invocation hits, it says so and runs the centre to its end', async () => {
    const run = await open(DISC);
    await run.breakAt({ at: '// here', condition: 'd < -9.0' });
    expect((await run.session.start()).reason).toBe('end');
    expect(run.warnings).toEqual(['No fragment hits a breakpoint, so this is pixel (4, 4).']);
  });

  test('a condition that is added during a run, and that this pixel misses, points to a restart', async () => {
    const run = await stopHere(DISC);
    await run.session.continue();
    await run.session.reverseContinue();
    await run.breakAt({ at: '// here', condition: 'gl_FragCoord.x < 1.0' });
    expect((await run.session.continue()).reason).toBe('end');
    expect(run.notices.slice(1)).toEqual([
      'No breakpoint is hit at pixel (4, 4). Restart to search the others for a hit.',
    ]);
  });

  test('the search ends at an endless loop that only some pixels have', async () => {
    const source = `${ES3}\nvoid main() {\n  while (gl_FragCoord.x < 100.0) {}\n  color = vec4(1.0); // here\n}`;
    const run = await open(source, { size: [512, 512] });
    await run.breakAt({ at: '// here', condition: 'gl_FragCoord.x < 0.0' });
    expect((await run.session.start()).reason).toBe('exception');
    expect(pixelOf(run)[0]).toBe(99);
  });

  const SOLID = `${ES3}\nin vec3 vNormal;\nvoid main() {\n  color = vec4(vNormal, 1.0); // here\n}`;

  test('of the fragments at a pixel, the one in front is taken', async () => {
    for (const mesh of ['cube', 'sphere']) {
      const at = await stopHere(SOLID, { mesh, size: [64, 64] });
      await at.expectValues({ gl_FrontFacing: 'true', 'vNormal.z > 0.7': 'true' });
    }
  });

  test('a hidden fragment is taken when only it hits the breakpoint', async () => {
    const at = await stopHere(SOLID, { mesh: 'cube', size: [64, 64] }, { condition: 'vNormal.z < -0.5' });
    await at.expectValues({ gl_FrontFacing: 'false', 'round(vNormal.z)': '-1.0' });
  });

  test('without a depth test, the last primitive drawn is in front', async () => {
    const mesh = { mode: 'points', count: 3, attributes: { position: [0, 0, 0, 0, 5, 5], id: [7, 8, 9] } };
    const source = `${ES3}\nflat in int id;\nvoid main() {\n  color = vec4(id); // here\n}`;
    await (await stopHere(source, { mesh })).expectValues({ id: '8' });
    await (await stopHere(source, { mesh }, { condition: 'id == 7' })).expectValues({ id: '7' });
  });

  test('a pixel or vertex that does not exist is refused', async () => {
    await expect(open(SOLID, { mesh: 'sphere', pixel: [0, 0] })).rejects.toThrow('Nothing covers pixel (0, 0)');
    await expect(open(SOLID, { pixel: [8, 0] })).rejects.toThrow('outside the frame of 8×8');
    await expect(open({ 'a.vert': 'void main() { gl_Position = vec4(0.0); }' }, { invocation: 4 })).rejects.toThrow(
      'the draw has 4',
    );
  });

  test.each([
    ['#version 300 es\nin', 'transform feedback'],
    ['attribute', 'points'],
  ])('%j: the first vertex that hits is found through %s', async (head) => {
    const count = 20_000;
    const at = await stopHere(
      { 'a.vert': `${head} float weight;\nvoid main() {\n  gl_Position = vec4(weight); // here\n}` },
      {
        mesh: { mode: 'points', count, attributes: { weight: Array.from({ length: count }, (_, index) => index / 2) } },
      },
      { condition: 'weight > 9000.0' },
    );
    expect(at.session.run.invocation.index).toBe(18_001);
    await at.expectValues({ weight: '9000.5' });
    expect(await at.verify()).toEqual([]);
  });
});
