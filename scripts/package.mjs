// Packs the built extension: node scripts/package.mjs [OUT.vsix]
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { ROOT, run } from './shell.mjs';

const out = resolve(ROOT, process.argv[2] ?? 'shadertap.vsix');

/** A .vsix has no node_modules. DuckDB is too large for dist/, and an npm install has it as a package. */
async function addDuckDb(folder) {
  const require = createRequire(import.meta.url);
  require('@duckdb/node-bindings');
  const binary = Object.keys(require.cache).find((path) => path.endsWith('duckdb.node'));
  const platform = `${process.platform}-${process.arch}`;
  const loader = `if (process.platform + '-' + process.arch !== '${platform}') throw new Error('this one is for ${platform}');
    module.exports = require('./duckdb.node');`;
  const ownBinary = {
    name: 'duckdb-binary',
    setup(bundler) {
      bundler.onResolve({ filter: /^\.\/duckdb\.node$/ }, ({ path }) => ({ path, external: true }));
      bundler.onLoad({ filter: /node-bindings[\\/]duckdb\.js$/ }, () => ({ contents: loader }));
    },
  };
  await build({
    stdin: {
      contents: `module.exports = { api: require('@duckdb/node-api'), bindings: require('@duckdb/node-bindings') };`,
      resolveDir: ROOT,
    },
    ...{
      bundle: true,
      platform: 'node',
      outfile: join(folder, 'index.cjs'),
      plugins: [ownBinary],
      logLevel: 'warning',
    },
  });
  for (const name of readdirSync(dirname(binary)).filter((one) => /duckdb\.|LICENSE/.test(one)))
    cpSync(join(dirname(binary), name), join(folder, name));
}

// It is packed from a copy, so that dist/ stays as it was built.
const copy = mkdtempSync(join(tmpdir(), 'shadertap-package-'));
process.on('exit', () => rmSync(copy, { recursive: true, force: true }));
const { files } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
for (const name of new Set(['package.json', ...files.map((pattern) => pattern.split('/')[0])]))
  cpSync(join(ROOT, name), join(copy, name), { recursive: true });
// The extension's page can show no picture and follow no link that is not on the web.
const readme = readFileSync(join(ROOT, 'README.md'), 'utf8')
  .replace(/^!\[.*\n\n/gm, '')
  .replace(/\[([^\]]+)\]\((docs\/[^)]+)\)/g, '$1 (`$2`)');
writeFileSync(join(copy, 'README.md'), readme);

if (existsSync(join(ROOT, 'node_modules/@duckdb/node-api'))) await addDuckDb(join(copy, 'dist/duckdb'));
else console.warn('DuckDB is not installed, so this extension will have no queries.');
const flags = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links', '--skip-license'];
run(process.execPath, [join(ROOT, 'node_modules/@vscode/vsce/vsce'), 'package', ...flags, '--out', out], {
  cwd: copy,
  stdio: ['ignore', 'ignore', 'inherit'],
});
