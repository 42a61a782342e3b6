import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import transitions from 'gl-transitions';
import { expect, test } from 'vitest';
import { buildStepper } from '../../glsl-instrument/stepper.js';
import { compareWithProbe } from '../../debugger/verify/agreement.js';
import { verifyDraw } from '../../debugger/verify/verify.js';
import { sampleOf } from '../support/corpus.js';
import { useEngine } from '../support/engine.js';
import { ES3, png, ROOT } from '../support/files.js';
import { describeWith } from '../support/needs.js';

describeWith('anyBrowser', 'verify', () => {
  const { open } = useEngine();

  const images = {
    'from.png': png(16, 16, (x, y) => [x * 16, y * 16, (x ^ y) * 16, 255]),
    'to.png': png(16, 16, (x, y) => [255 - y * 16, (x * y) % 256, x * 16, 255]),
  };

  test.each(sampleOf(transitions, 4).map((transition) => [transition.name, transition]))(
    'gl-transitions: %s',
    async (_, { glsl, paramsTypes }) => {
      const extra = Object.keys(paramsTypes).filter((name) => paramsTypes[name] === 'sampler2D');
      const textures = {
        fromImage: 'from.png',
        toImage: 'to.png',
        ...Object.fromEntries(extra.map((name) => [name, 'from.png'])),
      };
      const run = await open({ 'transition.glsl': glsl, ...images }, { size: [24, 16], time: 0.4, textures });
      expect(await run.verify()).toEqual([]);
    },
  );

  test.each([
    ['ray-marcher.glsl', 'quad'],
    ['volume.frag', 'quad'],
    ['lit-mesh.frag', 'sphere'],
  ])('the sample %s', async (name, mesh) => {
    const names = [name, 'lit-mesh.vert', 'lib/shapes.glsl', 'lib/noise.glsl'];
    const files = Object.fromEntries(names.map((file) => [file, readFileSync(join(ROOT, 'samples', file), 'utf8')]));
    const run = await open(files, { mesh, size: [32, 32] });
    expect(await run.verify()).toEqual([]);
    expect(run.warnings).toEqual([]);
  });

  const shader = (value) =>
    `${ES3}\nvoid main() {\n  float x = gl_FragCoord.y > 7.0 ? ${value} : 0.0;\n  color = vec4(x);\n}`;

  test('finds a difference of one bit in one row', async () => {
    const { stages } = (await open(shader('1.0000001'))).session.stage.draw;
    const { draw } = (await open(shader('1.0'))).session.stage;
    const differences = await verifyDraw({ ...draw, stages }, 100);
    expect(differences).toContain(
      'in the stepper, at pixel (0, 7), color.x is 1.0000001 where the plain shader gives 1.0',
    );
  });

  test('finds a stepper that disagrees with a probe, and a session warns of one that disagrees with the plain shader', async () => {
    const run = await open(shader('1.0'), { pixel: [0, 7] });
    const { stage } = run.session;
    const faulty = buildStepper(stage.marked);
    Object.defineProperty(stage, 'stepper', { value: { ...faulty, text: faulty.text.replace('? 1.0 :', '? 2.0 :') } });
    await run.session.start();
    const { moment } = await run.session.continue();
    expect((await compareWithProbe(run.session.run, moment))[0]).toContain(
      'the stepper has x = 2.0, and a probe has 1.0',
    );
    expect(run.warnings).toEqual([expect.stringContaining('color.x is 2.0 where the plain shader gives 1.0')]);
  });
});
