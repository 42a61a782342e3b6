import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { configurationSchemas, parseAttachConfig, parseLaunchConfig } from '../../debugger/launch-config.js';
import { RUNS_ALL } from '../support/corpus.js';
import { folderWith, ROOT } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { FIXTURE } from '../support/traces.js';

const SCRIPT = `import { readTrace, type TraceCall } from 'shadertap';
const draws: TraceCall[] = [...readTrace('page.sttrace').calls()].filter(({ name }) => name === 'glDrawArrays');
// @ts-expect-error A call has no such field.
console.log(draws[0].colour ?? draws.length);`;

const run = (cwd, command, ...args) =>
  execFileSync(command, args, {
    cwd,
    encoding: 'utf8',
    stdio: 'pipe',
    shell: process.platform === 'win32',
    env: { ...process.env, NODE_EXTRA_CA_CERTS: process.env.CERTIFICATES_FOR_NPM },
  });
const [debuggerEntry] = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).contributes.debuggers;

test('the schema in package.json is that of the launch fields ("npm run schema" writes it)', () => {
  expect(debuggerEntry.configurationAttributes).toEqual(configurationSchemas());
});

test('every snippet is a valid configuration', () => {
  const warnings = [];
  for (const { body } of debuggerEntry.configurationSnippets)
    (body.request === 'attach' ? parseAttachConfig : parseLaunchConfig)(body, (text) => warnings.push(text));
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

  test('from npm pack, with a typed library, and with no browser at all it says what to install', () => {
    const copy = copyOfSources();
    symlinkSync(join(ROOT, 'node_modules'), copy('node_modules'), 'junction');
    const { path, args } = installAndWatch(copy(run(copy(), 'npm', 'pack', '--silent').trim().split('\n').at(-1)));
    cpSync(FIXTURE, path('page.sttrace'));
    writeFileSync(path('count.mts'), SCRIPT);
    const tsc = [
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      ...'--strict --module nodenext --target es2022'.split(' '),
    ];
    run(path(), process.execPath, ...tsc, 'count.mts');
    expect(run(path(), process.execPath, 'count.mjs')).toBe('5\n');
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

  test.runIf(RUNS_ALL)('from a git URL, with no C++ compiler', { timeout: 600_000 }, () => {
    // That also spares a minute, in which npm would build headless-gl only to throw it away.
    vi.stubEnv('CXX', 'false');
    onTestFinished(() => vi.unstubAllEnvs());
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
