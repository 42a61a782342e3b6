import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DebugError } from '../errors.js';
import { assetPath } from './assets.js';
import { findOnPath } from './find-browser.js';

/** `dlsym` must end in a tail call, which needs the optimizer. */
const FLAGS = ['-O2', '-shared', '-fPIC', '-fvisibility=hidden', '-Wl,-Bsymbolic', '-w'];

/** The library that goes into a native program. It is compiled once for each version of its source. */
export async function preloadLibrary(inform: (text: string) => void): Promise<string> {
  const sources = readdirSync(assetPath('preload'))
    .sort()
    .map((name) => join(assetPath('preload'), name));
  const hash = sources
    .reduce((sum, path) => sum.update(readFileSync(path)), createHash('sha1').update(process.arch))
    .digest('hex');
  const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'shadertap');
  const library = join(folder, `preload-${hash.slice(0, 12)}.so`);
  if (existsSync(library)) return library;

  const compiler = process.env.CC || ['cc', 'gcc', 'clang'].map((name) => findOnPath(name)).find(Boolean);
  if (!compiler)
    throw new DebugError(
      'A native program needs a small library, which is compiled on first use, and there is no C compiler. Install gcc or clang.',
    );
  inform('Compiling the library that goes into native programs. This is done once.');
  const partial = `${library}.${process.pid}`;
  try {
    mkdirSync(folder, { recursive: true });
    await promisify(execFile)(compiler, [
      ...FLAGS,
      ...sources.filter((path) => path.endsWith('.c')),
      '-o',
      partial,
      '-ldl',
      '-lpthread',
    ]);
    renameSync(partial, library);
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: string };
    throw new DebugError(
      `The library for native programs could not be compiled by ${compiler} into ${folder}: ${(stderr || message).trim().slice(0, 500)}`,
    );
  }
  return library;
}
