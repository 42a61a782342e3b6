import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pngjs from 'pngjs';
import { inject } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.js');

/** Three lines, so that a test's own text starts on line 4. */
export const ES3 = '#version 300 es\nprecision highp float; precision highp int;\nout vec4 color;';

/** Writes files into a new folder, and returns a function that gives their paths. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(inject('scratch'), 'f'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name = '') => join(folder, name);
}

/** The number of the first line that holds `snippet`. */
export function lineOf(text, snippet) {
  const index = text.split('\n').findIndex((line) => line.includes(snippet));
  if (index < 0) throw new Error(`no line holds ${snippet}`);
  return index + 1;
}

/** @param pixel Gives RGBA bytes; y counts from the top, as in the file. */
export function png(width, height, pixel) {
  const image = new pngjs.PNG({ width, height });
  for (let index = 0; index < width * height; index++)
    image.data.set(pixel(index % width, Math.floor(index / width)), index * 4);
  return pngjs.PNG.sync.write(image);
}

/** For tests that run in both versions. Each is three lines, and has the output `color`. */
export const HEADS = [
  ['GLSL ES 3.00', ES3],
  ['GLSL ES 1.00', '\nprecision highp float; precision highp int;\n#define color gl_FragColor'],
];

/** Whether a command tells its progress depends on the machine's speed. */
export function withoutProgress(stderr) {
  return stderr.replace(/^.*…( \d+%)?\n/gm, '');
}
