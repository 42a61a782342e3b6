// Bundles every entry point into dist/. Libraries are bundled too, so an install needs none of them.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { writeDeclarations } from './declarations.mjs';
import { generateGlBindings } from './gl-bindings.mjs';
import { generateNativeTable, writeLibrarySource } from './native-bindings.mjs';

const common = {
  bundle: true,
  outdir: 'dist',
  metafile: true,
  logLevel: 'warning',
  minifyWhitespace: true,
  minifySyntax: true,
};
const node = {
  ...common,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: ['vscode', 'bufferutil', 'utf-8-validate'],
};
// Bundled CommonJS libraries call require, which an ES module lacks.
const requireShim =
  "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);";

/** Bundles koffi's binary for this machine's Linux, if it is that. koffi itself looks for it at run time. */
const koffiBinary = {
  name: 'koffi-binary',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^@koromix\/koffi-/ }, ({ path }) => {
      const binary = resolve('node_modules', path, `linux_${process.arch}`, 'koffi.node');
      return existsSync(binary) ? { path: binary } : { path, external: true };
    }),
};

await generateGlBindings();
generateNativeTable();
rmSync('dist', { recursive: true, force: true });
writeLibrarySource('dist/preload');
for (const name of ['replay.c', 'replay.js']) cpSync(`analysis/export/${name}`, `dist/export/${name}`);
const results = await Promise.all([
  build({
    ...node,
    format: 'esm',
    splitting: true,
    chunkNames: 'chunk-[hash]',
    banner: { js: requireShim },
    entryPoints: {
      cli: 'cli/main.ts',
      library: 'analysis/library.ts',
      'agent-node': 'host-agent/entries/node.ts',
      warden: 'debugger/hosts/warden.ts',
    },
  }),
  build({
    ...node,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    entryPoints: {
      extension: 'extension/main.ts',
      'shadertap-agent-preload': 'host-agent/entries/preload.ts',
      'player-headless-gl': 'host-agent/entries/player-node.ts',
    },
  }),
  build({
    ...node,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    alias: { koffi: './node_modules/koffi/index.cjs' },
    loader: { '.node': 'copy' },
    plugins: [koffiBinary],
    entryPoints: {
      'agent-native': 'host-agent/entries/native.ts',
      'player-native': 'host-agent/entries/player-native.ts',
      'agent-native-program': 'host-agent/entries/native-program.ts',
    },
  }),
  build({
    ...common,
    format: 'iife',
    entryPoints: {
      'agent-browser': 'host-agent/entries/browser.ts',
      'agent-webview': 'host-agent/entries/webview.ts',
      'shadertap-agent-devtools': 'host-agent/entries/devtools.ts',
      'shadertap-agent-player': 'host-agent/entries/player-page.ts',
      'shadertap-agent-attach': 'host-agent/entries/attach.ts',
    },
  }),
  build({
    ...common,
    format: 'iife',
    minify: true,
    loader: { '.ttf': 'file' },
    entryPoints: { panel: 'panel/ui/main.tsx', report: 'panel/ui/report/main.tsx' },
  }),
]);

writeDeclarations('analysis/library.ts', 'dist/types');

const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const libraries = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
const notices = [...libraries].sort().map((folder) => {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
});
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices.join(`\n${'-'.repeat(80)}\n\n`));
