// What the other scripts share. It uses only Node, since it runs before anything is installed.
import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

// On Windows npm is a batch file, which only a shell can run.
const needsShell = (command) => process.platform === 'win32' && (command === 'npm' || command === 'npx');

export function attempt(command, args, options = {}) {
  return spawnSync(command, args, { cwd: ROOT, stdio: 'inherit', shell: needsShell(command), ...options }).status === 0;
}

export function inBackground(command, args, stdio = 'pipe') {
  const child = spawn(command, args, { cwd: ROOT, stdio, shell: needsShell(command) });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk));
  return new Promise((resolve) => child.on('close', (code) => resolve({ hasPassed: code === 0, output })));
}

export function run(command, args, options) {
  if (attempt(command, args, options)) return;
  console.error(`\nFailed: ${command} ${args.join(' ')}`);
  process.exit(1);
}

export function heading(text) {
  console.log(`\n== ${text}`);
}

/** Runs `install` unless the folder's packages were already installed from this very lockfile. Tells whether it did. */
export function installOnce(folder, install) {
  const stampFile = join(folder, 'node_modules', '.installed-from');
  const stamp = createHash('sha256')
    .update(readFileSync(join(folder, 'package-lock.json')))
    .digest('hex');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return false;
  if (install() !== false) writeFileSync(stampFile, stamp);
  return true;
}

export function installAndBuild() {
  heading('Installing and building');
  // An install builds too. JOBS lets node-gyp compile headless-gl on every core.
  const env = { JOBS: 'max', ...process.env };
  if (
    !installOnce(ROOT, () => run('npm', ['ci', '--include=dev', '--include=optional'], { env })) ||
    !existsSync(join(ROOT, 'dist'))
  )
    run(process.execPath, ['scripts/build.mjs']);
}
