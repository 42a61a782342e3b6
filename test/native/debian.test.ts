import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { findOnPath } from '../../debugger/hosts/find-browser.js';
import { shadertap, useAdapters } from '../support/application.js';
import { sampleOf } from '../support/corpus.js';
import { folderWith } from '../support/files.js';
import { runPlainly, useDisplay } from '../support/native.js';
import { describeWith } from '../support/needs.js';

const adapter = useAdapters();
const SHADERS = '/usr/share/glmark2/shaders';
const PROGRAMS = ['glmark2', 'glmark2-es2'];
const SCENES = ['shading', 'bump', 'loop', 'function', 'terrain', 'jellyfish'];

describeWith('nativePrograms', "Debian's own programs", () => {
  const env = useDisplay();
  const run = (args) => shadertap([...args, '--json'], { cwd: folderWith()(), env: { ...process.env, ...env } });

  test('es2gears passes verify, and shows values', async () => {
    const program = `/usr/bin/${readdirSync('/usr/bin').find((name) => name.startsWith('es2gears_x11'))}`;
    expect((await run(['verify', program])).json().identical).toBe(true);
    const debug = adapter();
    await debug.start({ program, env, cwd: folderWith()(), stage: 'vertex' });
    // Its first gear is red.
    expect(await debug.values('MaterialColor')).toEqual(['vec4(0.8, 0.1, 0.0, 1.0)']);
  });

  // The sample has each scene once, and the programs by turns.
  const pairs = SCENES.flatMap((scene, at) => [at, at + 1].map((turn) => [PROGRAMS[turn % 2], scene]));

  test.each(sampleOf(pairs, 2))('%s passes verify in the scene %s', async (name, scene) => {
    const { json, stderr } = await run([
      'verify',
      findOnPath(name),
      '--arg=--size=96x96',
      `--arg=--benchmark=${scene}`,
    ]);
    expect(json()).toMatchObject({ identical: true });
    expect(stderr).toContain('identical in the vertex stage and the fragment stage');
  });

  test.each(PROGRAMS)('%s --validate gives the same verdicts after stops in its own shader files', async (name) => {
    const args = [
      '--validate',
      ...['shading:shading=phong', ...SCENES.filter((scene) => scene !== 'terrain')].map(
        (scene) => `--benchmark=${scene}`,
      ),
    ];
    const verdicts = (text) => text.match(/Validation: \w+/g);
    const debug = adapter();
    const file = `${SHADERS}/light-basic.vert`;
    const stop = await debug.start(
      { program: findOnPath(name), args, env, webRoot: SHADERS },
      { [file]: 'Color = vec4(diffuse' },
    );
    expect(stop.source.path).toBe(file);
    const [diffuse, again, length] = (await debug.values('diffuse', 'max(dot(N, L), 0.0)', 'length(N)')).map(Number);
    expect(diffuse).toBeCloseTo(again, 5);
    expect(length).toBeCloseTo(1, 5);
    await debug.breakAt(file);
    const ended = once(debug, 'terminated');
    await debug.letGo();
    await ended;
    expect(verdicts(debug.said)).toEqual(verdicts(runPlainly(name, args, SHADERS, env)));
    expect(verdicts(debug.said)).toContain('Validation: Success');
  });
});
