// Packs the built extension: node scripts/package.mjs [OUT.vsix]
import { run } from './shell.mjs';

const flags = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links', '--skip-license'];
const out = process.argv[2] ?? 'shadertap.vsix';
run(process.execPath, ['node_modules/@vscode/vsce/vsce', 'package', ...flags, '--out', out], {
  stdio: ['ignore', 'ignore', 'inherit'],
});
