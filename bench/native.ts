import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { findOnPath } from '../debugger/hosts/find-browser.js';
import { startDisplayIfNeeded } from '../debugger/hosts/headless-gl.js';
import { Adapter } from '../test/support/adapter.js';
import { median, report, saved } from './measure.js';

const ROUNDS = 9;
/** A small window makes frames short, and so the share of interception large. `ideas` makes the most calls. */
const SCENES = ['shading', 'bump', 'jellyfish', 'ideas'];
const ARGS = ['--size=200x200', ...SCENES.map((scene) => `--benchmark=${scene}:duration=1`)];

export async function native() {
  const [glmark2, apitrace] = ['glmark2', 'apitrace'].map((name) => findOnPath(name));
  if (!glmark2) return console.log('Skipping native programs: install glmark2-x11.');
  const display = await startDisplayIfNeeded({}, '640x480');
  const folder = dirname(saved('').program);
  const run = async (command, args) =>
    (await promisify(execFile)(command, args, { env: { ...process.env, ...display?.env } })).stdout;
  const ways = {
    plain: () => run(glmark2, ARGS),
    control: () => run(glmark2, ARGS),
    async shadertap() {
      const adapter = new Adapter();
      await adapter.open({ program: glmark2, args: ARGS, env: display?.env, cwd: folder, stopOnEntry: false });
      await Promise.all([once(adapter, 'terminated'), adapter.ask('configurationDone')]);
      await adapter.close();
      return adapter.output.join('');
    },
    ...(apitrace && {
      apitrace: () => run(apitrace, ['trace', '-o', join(folder, 'glmark2.trace'), glmark2, ...ARGS]),
    }),
  };
  const rates = Object.fromEntries(Object.keys(ways).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++)
    for (const [name, way] of Object.entries(ways))
      rates[name].push([...(await way()).matchAll(/FPS: (\d+)/g)].map(([, rate]) => Number(rate)));
  await display?.stop();

  // Each run is held against the plain one of its own round, since the machine's speed drifts.
  const ratios = (name) =>
    SCENES.map((_, scene) => median(rates[name].map((one, round) => one[scene] / rates.plain[round][scene])));
  const mean = (name) => ratios(name).reduce((sum, ratio) => sum + ratio) / SCENES.length;
  const details = (name) =>
    `${name} ${mean(name).toFixed(2)} (${ratios(name)
      .map((ratio) => ratio.toFixed(2))
      .join(', ')})`;
  console.log(
    `glmark2's frames a second: ${SCENES.map((scene, at) => `${scene} ${median(rates.plain.map((one) => one[at]))}`).join(', ')}`,
  );
  report(
    "glmark2's frame rate, idle ÷ plain",
    mean('shadertap'),
    { atLeast: 0.95 },
    Object.keys(ways).slice(1).map(details).join('; '),
  );
}
