import { basename, dirname } from 'node:path';
import { GLSL_MARK } from '../../debugger/sources/mark.js';
import { holdsScripts } from '../../debugger/sources/snippets.js';
import { filesUnder } from '../../debugger/sources/workspace.js';
import type { Includes } from './includes.js';
import { breathe } from './pace.js';
import { stampOf, tryReading, type Texts } from './texts.js';

/** A script that is larger is a bundle. */
const MOST_SCRIPT_BYTES = 512 * 1024;
const INCLUDE = /#[ \t]*include[ \t]*(["<])([^">\r\n]+)/g;

interface Inclusion {
  readonly name: string;
  readonly style: 'quotes' | 'angles';
}

/** The files under some folders that hold GLSL, and what each includes. It keeps none of their text. */
export class FileIndex {
  private readonly known = new Map<string, { stamp: string; inclusions: Inclusion[] | undefined }>();
  private readonly scans = new Map<string, { generation: number; paths: Promise<string[]> }>();

  constructor(private readonly texts: Texts) {}

  async shaderFiles(folders: readonly string[]): Promise<string[]> {
    const saved = await Promise.all(folders.map((folder) => this.scan(folder)));
    const open = this.texts.openPaths.filter((path) => this.texts.shadersIn(path).length > 0);
    return [...new Set([...open, ...saved.flat()])];
  }

  /** Directly or through others. Those that include it directly come first. */
  async includersOf(
    path: string,
    folders: readonly string[],
    includesFor: (path: string) => Includes,
  ): Promise<string[]> {
    const files = (await this.shaderFiles(folders)).map((from) => ({ from, inclusions: this.inclusionsOf(from) }));
    const found = new Set([path]);
    for (const included of found) {
      const stems = [basename(included), basename(dirname(included))].map(stemOf);
      for (const { from, inclusions } of files) {
        const means = ({ name, style }: Inclusion): boolean =>
          stems.includes(stemOf(name)) && includesFor(from).find(name, style, from) === included;
        if (inclusions.some(means)) found.add(from);
      }
    }
    return [...found].slice(1);
  }

  private inclusionsOf(path: string): Inclusion[] {
    return (
      (this.texts.isOpen(path) ? inclusionsIn(path, this.texts.get(path)!.text) : this.known.get(path)?.inclusions) ??
      []
    );
  }

  private scan(folder: string): Promise<string[]> {
    const { generation } = this.texts;
    if (this.scans.get(folder)?.generation !== generation)
      this.scans.set(folder, { generation, paths: this.list(folder) });
    return this.scans.get(folder)!.paths;
  }

  private async list(folder: string): Promise<string[]> {
    const paths: string[] = [];
    for (const path of filesUnder([folder])) {
      await breathe();
      const { size, stamp } = stampOf(path);
      if (this.known.get(path)?.stamp !== stamp) {
        const file = holdsScripts(path) && size > MOST_SCRIPT_BYTES ? undefined : tryReading(path);
        this.known.set(path, { stamp, inclusions: file && inclusionsIn(path, file.text) });
      }
      if (this.known.get(path)!.inclusions) paths.push(path);
    }
    return paths;
  }
}

function stemOf(name: string): string {
  return /([^\\/.]*)[^\\/]*$/.exec(name)![1];
}

/** Undefined for a script with no GLSL. */
function inclusionsIn(path: string, text: string): Inclusion[] | undefined {
  if (holdsScripts(path) && !GLSL_MARK.test(text)) return undefined;
  // A copy, since a slice would keep the whole text alive.
  return [...text.matchAll(INCLUDE)].map(([, mark, name]) => ({
    name: structuredClone(name),
    style: mark === '"' ? 'quotes' : 'angles',
  }));
}
