import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { startDisplayIfNeeded } from '../../debugger/hosts/headless-gl.js';
import { folderWith, ROOT } from './files.js';

/** A copy of a folder, with its C program compiled. */
export function built(folder, name, libraries) {
  const path = folderWith();
  cpSync(join(ROOT, folder), path(), { recursive: true });
  execFileSync('cc', ['-g', '-w', '-o', name, `${name}.c`, ...libraries.map((library) => `-l${library}`)], {
    cwd: path(),
  });
  return path;
}

export const builtSample = () => built('samples/native', 'stars', ['EGL', 'GL']);

/** Gives the environment that has an X display, once the tests run. */
export function useDisplay() {
  const env = {};
  let display;
  beforeAll(async () => Object.assign(env, (display = await startDisplayIfNeeded({}, '1024x768'))?.env));
  afterAll(() => display?.stop());
  return env;
}

export function runPlainly(program, args, cwd, env) {
  return execFileSync(program, args, { cwd, env: { ...process.env, ...env }, encoding: 'utf8', stdio: 'pipe' });
}
