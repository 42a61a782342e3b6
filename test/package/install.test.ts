import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { configurationSchemas, parseLaunchConfig } from '../../debugger/launch-config.js';
import { folderWith, ROOT } from '../support/files.js';
import { describeWith } from '../support/needs.js';

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', shell: process.platform === 'win32' });
const [debuggerEntry] = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).contributes.debuggers;

test('the schema in package.json is that of the launch fields ("npm run schema" writes it)', () => {
  expect(debuggerEntry.configurationAttributes).toEqual(configurationSchemas());
});

test('every snippet is a valid launch', () => {
  const warnings = [];
  for (const { body } of debuggerEntry.configurationSnippets) parseLaunchConfig(body, (text) => warnings.push(text));
  expect(warnings).toEqual([]);
});

describeWith('installedBrowser', 'installed outside the checkout', () => {
  function installAndWatch(spec) {
    const path = folderWith({ 'package.json': '{}', 'a.frag': 'void main() {\n  gl_FragColor = gl_FragCoord;\n}' });
    run(path(), 'npm', 'install', '--omit=optional', '--prefer-offline', spec);
    const args = ['watch', 'a.frag', '--at', '2', '--pixel', '1,2', '--json', 'gl_FragCoord.xy'];
    expect(JSON.parse(run(path(), 'npx', '--no', 'shadertap', ...args))).toEqual({
      values: { 'gl_FragCoord.xy': 'vec2(1.5, 2.5)' },
    });
    return { path, args };
  }

  /** The files that a commit would hold. Packing in the checkout would rebuild dist/ under the other tests. */
  function copyOfSources() {
    const copy = folderWith();
    const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
    for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
      cpSync(join(ROOT, file), copy(file));
    return copy;
  }

  test('from npm pack, and with no browser at all it says what to install', () => {
    const copy = copyOfSources();
    symlinkSync(join(ROOT, 'node_modules'), copy('node_modules'), 'junction');
    const { path, args } = installAndWatch(copy(run(copy(), 'npm', 'pack', '--silent').trim().split('\n').at(-1)));
    if (process.platform !== 'linux') return;
    const { status, stderr } = spawnSync(process.execPath, ['node_modules/shadertap/dist/cli.js', ...args], {
      cwd: path(),
      env: { PATH: path() },
      encoding: 'utf8',
    });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^Cannot find a browser.*Install Chrome, Edge or Chromium/),
    ]);
  });

  test('from a git URL', { timeout: 600_000 }, () => {
    const copy = copyOfSources();
    run(copy(), 'git', 'init');
    run(copy(), 'git', 'add', '.');
    run(
      copy(),
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@localhost',
      '-c',
      'commit.gpgsign=false',
      'commit',
      '-m',
      'copy',
    );
    installAndWatch(`git+${pathToFileURL(copy()).href}`);
  });
});
