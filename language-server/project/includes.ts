import { readdirSync, type Dirent } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { displayPath } from '../../debugger/errors.js';
import { findInclude, includeFolders } from '../../debugger/files/shader-reader.js';
import { isShaderPath } from '../../debugger/scene/stage-source.js';
import type { Completion } from '../../glsl/editing/completion.js';
import type { IncludeReader, SourceFile } from '../../glsl/source.js';
import type { Texts } from './texts.js';

type Style = 'quotes' | 'angles';

const CHUNK_SUFFIX = '.glsl.js';

export function isThreeChunk(path: string): boolean {
  return path.endsWith(CHUNK_SUFFIX) && /^Shader(Chunk|Lib)$/.test(basename(dirname(path)));
}

/** Finds what the debugger would, and three.js's chunks too. It remembers what it was asked. */
export class Includes implements IncludeReader {
  private readonly asked = new Map<
    string,
    { name: string; style: Style; from: string; found: ReturnType<Includes['find']> }
  >();

  constructor(
    private readonly texts: Texts,
    private readonly includePaths: readonly string[],
  ) {}

  /** Whether a file has appeared or gone, so that some name now means another. */
  get isOutdated(): boolean {
    const pathOf = (found: string | object): string => (typeof found === 'string' ? found : '');
    return [...this.asked.values()].some(
      ({ name, style, from, found }) => pathOf(this.find(name, style, from)) !== pathOf(found),
    );
  }

  include(name: string, style: Style, from: SourceFile): SourceFile | { searched: string } {
    const key = `${style} ${name} ${from.path}`;
    if (!this.asked.has(key))
      this.asked.set(key, { name, style, from: from.path, found: this.find(name, style, from.path) });
    const { found } = this.asked.get(key)!;
    if (typeof found !== 'string') return found;
    return this.texts.shadersIn(found).at(0) ?? { searched: `${displayPath(found)}, which cannot be read as GLSL` };
  }

  find(name: string, style: Style, from: string): string | { searched: string } {
    const exists = (path: string): boolean => this.texts.exists(path);
    const found = findInclude(name, style, from, this.includePaths, exists);
    if (typeof found === 'string' || style === 'quotes') return found;
    return (
      this.chunkFolders(from)
        .map((folder) => join(folder, name + CHUNK_SUFFIX))
        .find(exists) ?? found
    );
  }

  /** @param folder What has been typed, up to its last slash. */
  list(folder: string, style: Style, from: string): Completion[] {
    const { own, all } = includeFolders(style, from, this.includePaths);
    const files = all.flatMap((root) =>
      entriesOf(resolve(root, folder)).flatMap((entry): Completion[] => {
        const { name } = entry;
        const rank = own.includes(root) ? 0 : 1;
        if (name.startsWith('.') || name === 'node_modules' || resolve(root, folder, name) === from) return [];
        if (entry.isFile())
          return isShaderPath(name) || /\.(h|inc|glsli)$/.test(name) ? [{ label: name, kind: 'file', rank }] : [];
        // Of the hundreds of packages in a project, few hold shaders.
        const isPackage = folder === '' && rank > 0;
        return isPackage && !/glsl|shader|lygia/i.test(name) ? [] : [{ label: name, kind: 'folder', rank }];
      }),
    );
    const chunks = (style === 'angles' && folder === '' ? this.chunkFolders(from).flatMap(entriesOf) : []).map(
      ({ name }): Completion => ({
        label: basename(name, CHUNK_SUFFIX),
        kind: 'file',
        detail: 'three.js chunk',
        rank: 1,
      }),
    );
    return [...new Map([...chunks, ...files.reverse()].map((item) => [item.label, item])).values()];
  }

  private chunkFolders(from: string): string[] {
    const { own, all } = includeFolders('angles', from, []);
    return [
      ...(isThreeChunk(from) ? [join(dirname(from), '../ShaderChunk')] : []),
      ...all.slice(own.length).map((packages) => join(packages, 'three/src/renderers/shaders/ShaderChunk')),
    ];
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
