import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/shell.mjs';

const CACHE = join(ROOT, 'node_modules/.cache/editor-extensions');

export const CODE_SERVER = join(ROOT, 'test/vscode/server/node_modules/code-server/out/node/entry.js');

/** An extensions folder with the packed extension installed. That takes seconds, so the editors of one build share it. */
export function installedExtension(env) {
  const build = ['dist/extension.cjs', 'package.json'].map((name) => statSync(join(ROOT, name)).mtimeMs).join('-');
  const shared = join(CACHE, build);
  if (existsSync(shared)) return shared;
  mkdirSync(CACHE, { recursive: true });
  for (const name of readdirSync(CACHE).filter((one) => !one.startsWith(build)))
    rmSync(join(CACHE, name), { recursive: true, force: true });
  const own = mkdtempSync(`${shared}-`);
  const [vsix, data, extensions] = ['shadertap.vsix', 'data', 'extensions'].map((name) => join(own, name));
  execFileSync(process.execPath, [join(ROOT, 'scripts/package.mjs'), vsix]);
  const flags = ['--user-data-dir', data, '--extensions-dir', extensions, '--install-extension', vsix];
  execFileSync(process.execPath, [CODE_SERVER, ...flags], { env, stdio: 'pipe' });
  // Another worker may have been quicker.
  if (!existsSync(shared)) renameSync(extensions, shared);
  rmSync(own, { recursive: true });
  return shared;
}
