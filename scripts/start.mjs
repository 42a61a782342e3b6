// From a fresh clone to a first stop and an extension to install.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { heading, installAndBuild, ROOT, run } from './shell.mjs';

const SAMPLE = 'samples/ray-marcher.glsl';

installAndBuild();
heading('Packing the extension');
run(process.execPath, ['scripts/package.mjs']);

const line =
  readFileSync(join(ROOT, SAMPLE), 'utf8')
    .split('\n')
    .findLastIndex((text) => text.includes('travelled += gap;')) + 1;
const args = [
  'watch',
  SAMPLE,
  '--at',
  String(line),
  '--hit',
  '3',
  'i',
  'travelled',
  'gap',
  'direction',
  'normalAt(origin+travelled*direction)',
];
heading('Debugging a sample');
console.log(`$ node dist/cli.js ${args.map((arg) => (arg.includes('(') ? `"${arg}"` : arg)).join(' ')}`);
run(process.execPath, ['dist/cli.js', ...args]);

heading('To debug in VS Code');
console.log(`code --install-extension "${join(ROOT, 'shadertap.vsix')}"`);
console.log(
  `Or choose "Extensions: Install from VSIX…" in its command palette. Then open the folder samples and its ${basename(SAMPLE)}, press F9 on a line, and F5.`,
);
