import { once } from 'node:events';
import { dirname } from 'node:path';
import { findOnPath } from '../debugger/hosts/find-browser.js';
import { Adapter } from '../test/support/adapter.js';
import { frameRates, ratiosOf, run } from './glmark.js';
import { report } from './measure.js';

/** `ideas` makes the most calls. */
const SCENES = ['shading', 'bump', 'jellyfish', 'ideas'];

export async function native() {
  if (!findOnPath('glmark2')) return console.log('Skipping native programs: install glmark2-x11.');
  const ways = {
    plain: run,
    control: run,
    async shadertap(program, args, env) {
      const adapter = new Adapter();
      await adapter.open({ program, args, env, cwd: dirname(program), stopOnEntry: false });
      await Promise.all([once(adapter, 'terminated'), adapter.ask('configurationDone')]);
      await adapter.close();
      return adapter.output.join('');
    },
    ...(findOnPath('apitrace') && {
      apitrace: (program, args, env) => run('apitrace', ['trace', '-o', `${program}.trace`, program, ...args], env),
    }),
  };
  const rates = [];
  // A small window makes frames short, and so the share of interception large.
  for (const scene of SCENES) rates.push(await frameRates(ways, scene, '200x200', 8));
  const { mean, text } = ratiosOf(rates);
  report("glmark2's frame rate, idle ÷ plain", mean('shadertap'), { atLeast: 0.95 }, `${SCENES.join(', ')}: ${text}`);
}
