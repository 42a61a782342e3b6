// What the other scripts share. It uses only Node, since it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export function attempt(command, args, options = {}) {
  // On Windows npm is a batch file, which only a shell can run.
  const shell = process.platform === 'win32' && (command === 'npm' || command === 'npx');
  return spawnSync(command, args, { cwd: ROOT, stdio: 'inherit', shell, ...options }).status === 0;
}

export function run(command, args, options) {
  if (attempt(command, args, options)) return;
  console.error(`\nFailed: ${command} ${args.join(' ')}`);
  process.exit(1);
}

export function heading(text) {
  console.log(`\n== ${text}`);
}

/** Runs `install` unless the folder's packages were already installed from this very lockfile. */
export function installOnce(folder, install) {
  const stampFile = join(folder, 'node_modules', '.installed-from');
  const stamp = createHash('sha256')
    .update(readFileSync(join(folder, 'package-lock.json')))
    .digest('hex');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;
  if (install() !== false) writeFileSync(stampFile, stamp);
}

export function installAndBuild() {
  heading('Installing and building');
  installOnce(ROOT, () => run('npm', ['ci', '--include=dev', '--include=optional']));
  run(process.execPath, ['scripts/build.mjs']);
}
