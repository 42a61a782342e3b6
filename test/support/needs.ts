import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { findInstalledBrowser, findOnPath } from '../../debugger/hosts/find-browser.js';
import { SYSTEM_PACKAGES } from '../../scripts/system-packages.mjs';
import { ROOT } from './files.js';

const has = (path) => existsSync(join(ROOT, path));
const apt = (group) => `sudo apt-get install ${SYSTEM_PACKAGES[group].join(' ')}`;
const hasLibrary = (name) =>
  process.platform === 'linux' && String(spawnSync('/sbin/ldconfig', ['-p']).stdout).includes(name);
const hasEmbedded = process.platform === 'linux' && process.arch === 'x64' && has('node_modules/@sparticuz/chromium');

const NEEDS = {
  anyBrowser: [Boolean(findInstalledBrowser()) || hasEmbedded, apt('browser')],
  installedBrowser: [Boolean(findInstalledBrowser()), apt('browser')],
  embeddedBrowser: [hasEmbedded, 'npm ci, on Linux x64'],
  headlessGl: [
    has('node_modules/gl/build/Release/webgl.node') &&
      Boolean(process.platform !== 'linux' || process.env.DISPLAY || findOnPath('Xvfb')),
    `${apt('headlessGl')} && npm ci`,
  ],
  native: [hasLibrary('libEGL.so.1'), apt('native')],
  nativePrograms: [
    ['cc', 'Xvfb', 'glmark2', 'glmark2-es2'].every((name) => findOnPath(name)) && existsSync('/usr/include/EGL/egl.h'),
    apt('nativePrograms'),
  ],
  vscode: [has('test/vscode/server/node_modules/.installed-from'), 'node scripts/install-vscode.mjs'],
  linux: [process.platform === 'linux', 'the tests on Linux'],
};

/** A group that is skipped, with the command that would mend that, where the machine lacks something. CI skips nothing. */
export function describeWith(needs, name, body) {
  const commands = [needs]
    .flat()
    .filter((need) => !NEEDS[need][0])
    .map((need) => NEEDS[need][1]);
  if (commands.length === 0 || process.env.CI) return describe(name, body);
  console.warn(`Skipping "${name}". To include it, run: ${commands.join('; ')}`);
  return describe.skip(name, body);
}
