// Installs what the checks need, then runs them all. Arguments but --all go to vitest, and then only vitest runs.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, heading, inBackground, installAndBuild, ROOT } from './shell.mjs';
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
if (process.argv.includes('--all')) process.env.SHADERTAP_ALL_CASES = '1';
const vitestArgs = process.argv.slice(2).filter((argument) => argument !== '--all');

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

// The checks take turns beside the tests, which leave a good part of the processor idle.
const verdicts = (async () => {
  const all = [];
  for (const [name, command] of vitestArgs.length > 0 ? [] : checks)
    all.push({ name, ...(await inBackground('npx', command)) });
  return all;
})();
heading('Tests');
const failed = (await inBackground('npx', ['vitest', 'run', ...vitestArgs], 'inherit')).hasPassed ? [] : ['Tests'];
for (const { name, hasPassed, output } of await verdicts) {
  heading(name);
  process.stdout.write(output);
  if (!hasPassed) failed.push(name);
}
if (failed.length > 0) {
  console.error(`\nFailed: ${failed.join(', ')}`);
  process.exitCode = 1;
}
