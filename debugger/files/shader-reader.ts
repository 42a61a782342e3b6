import { realpathSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { LIMITS } from '../../glsl/limits.js';
import { sourceFile, type IncludeReader, type SourceFile } from '../../glsl/source.js';
import { displayPath } from '../errors.js';
import { isFile, readText } from './read-file.js';

/** Reads each shader file from disk once, so that a run sees one version of it. */
export class ShaderReader implements IncludeReader {
  private readonly files = new Map<string, SourceFile>();

  constructor(private readonly includePaths: readonly string[]) {}

  get paths(): string[] {
    return [...this.files.keys()];
  }

  /** @param field The launch field that named the file. */
  read(path: string, field: string): SourceFile {
    if (!this.files.has(path)) {
      const role = { what: 'the shader', wayOut: `Correct the path in "${field}".`, mostBytes: LIMITS.fileBytes };
      this.files.set(path, sourceFile(path, readText(path, role)));
    }
    return this.files.get(path)!;
  }

  include(name: string, style: 'quotes' | 'angles', from: SourceFile): SourceFile | { searched: string } {
    const found = findInclude(name, style, from.path, this.includePaths);
    return typeof found === 'string' ? this.read(found, '#include') : found;
  }
}

/** The folders in which an `#include` in the file `from` looks, and of those the ones that are not packages'. */
export function includeFolders(
  style: 'quotes' | 'angles',
  from: string,
  includePaths: readonly string[],
): { own: string[]; all: string[] } {
  const here = dirname(from);
  const own = style === 'quotes' ? [here, ...includePaths] : [...includePaths, here];
  // A linked package finds its own dependencies from where it really is.
  return { own, all: [...own, ...packageFolders(here), ...packageFolders(dirname(realPath(from)))] };
}

export function findInclude(
  name: string,
  style: 'quotes' | 'angles',
  from: string,
  includePaths: readonly string[],
  exists = isFile,
): string | { searched: string } {
  const { own, all } = includeFolders(style, from, includePaths);
  const portable = name.replaceAll('\\', '/');
  const names = extname(portable) ? [portable] : [portable, `${portable}.glsl`, `${portable}/index.glsl`];
  const path = all
    .flatMap((folder) => names.map((candidate) => resolve(folder, candidate)))
    .find((candidate) => exists(candidate));
  return path ?? { searched: `${own.map(displayPath).join(', ')} and node_modules` };
}

function packageFolders(folder: string): string[] {
  const parent = dirname(folder);
  return [join(folder, 'node_modules'), ...(parent === folder ? [] : packageFolders(parent))];
}

function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

/** Equal for two paths of one file, through links and differences of case on Windows. */
export function fileIdentity(path: string): string {
  return process.platform === 'win32' ? realPath(path).toLowerCase() : realPath(path);
}
