// Installs code-server, the real VS Code that the end-to-end tests drive. It is large, so it has a lockfile of its own.
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, heading, installOnce, ROOT } from './shell.mjs';

const folder = join(ROOT, 'test/vscode/server');
const vscode = join(folder, 'node_modules/code-server/lib/vscode');

installOnce(folder, () => {
  heading('Installing VS Code for the end-to-end tests');
  const npm = (cwd, ...args) =>
    attempt('npm', [...args, '--loglevel=error'], {
      cwd,
      env: { ...process.env, npm_config_build_from_source: 'true' },
    });
  // Its install script would download binaries, so its steps are done here from the registry alone.
  const isInstalled =
    npm(folder, 'ci', '--ignore-scripts') &&
    npm(folder, 'rebuild', 'argon2') &&
    [vscode, join(vscode, 'extensions')].every((cwd) => npm(cwd, 'install', '--omit=dev', '--ignore-scripts'));
  if (!isInstalled) return false;
  rmSync(join(vscode, 'node_modules.asar'), { force: true });
  symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
  return true;
});
