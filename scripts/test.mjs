// Installs what the checks need, then runs them all. Arguments go to vitest, and then only vitest runs.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, heading, installAndBuild, ROOT, run } from './shell.mjs';
import { installSystemPackages } from './system-packages.mjs';

const SOURCE_FOLDERS = [
  'glsl',
  'glsl-instrument',
  'host-agent',
  'debugger',
  'analysis',
  'panel',
  'dap',
  'language-server',
  'cli',
  'extension',
];
const vitestArgs = process.argv.slice(2);

installSystemPackages();
installAndBuild();
// npm drops an optional package that does not build, as this one will not have before its headers were there.
if (
  !existsSync(join(ROOT, 'node_modules/gl')) &&
  attempt('pkg-config', ['--exists', 'xi', 'xext'], { stdio: 'ignore' })
) {
  attempt('npm', ['install', '--no-save']);
}
if (process.platform !== 'win32') attempt(process.execPath, ['scripts/install-vscode.mjs']);

const checks = [
  ['Types', ['tsc']],
  ['ESLint', ['eslint', '.']],
  ['Format', ['prettier', '--check', '--log-level=warn', '.']],
  ['Import direction', ['depcruise', ...SOURCE_FOLDERS]],
];
for (const [name, command] of [...(vitestArgs.length > 0 ? [] : checks), ['Tests', ['vitest', 'run', ...vitestArgs]]]) {
  heading(name);
  run('npx', command);
}
