import { readdirSync, statSync, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { DebugError } from '../errors.js';
import { readText } from '../files/read-file.js';
import { fileIdentity } from '../files/shader-reader.js';
import { isShaderPath } from '../scene/stage-source.js';
import { holdsScripts, snippetsIn, type Snippet } from './snippets.js';

/** A folder is looked through only so far. A file with a breakpoint is read wherever it is. */
const MOST_ENTRIES = 20_000;
const MOST_SCANNED_BYTES = 512 * 1024;
const ROLE = { what: 'the file', wayOut: '', mostBytes: 16 * 2 ** 20 };
const BUILD_OUTPUT = /[\\/](dist|build|out)[\\/]/;

interface Version {
  /** The first revision that had it. */
  readonly since: number;
  readonly text: string;
  readonly snippets: readonly Snippet[];
}

/** The user's files that an application's shaders may have come from, as they are and as they were. */
export class Workspace {
  /** Changes whenever a shader may match differently. */
  revision = 0;
  /** By each file's identity; the newest version comes first. */
  private readonly files = new Map<string, { path: string; versions: Version[] }>();
  private preferred = new Set<string>();

  constructor(roots: readonly string[]) {
    for (const path of filesUnder(roots)) {
      if ((statSync(path, { throwIfNoEntry: false })?.size ?? Infinity) <= MOST_SCANNED_BYTES) this.read(path);
    }
  }

  get paths(): string[] {
    return [...this.files.values()].filter(({ versions }) => versions[0].snippets.length > 0).map(({ path }) => path);
  }

  get snippets(): Snippet[] {
    return [...this.files.values()].flatMap(({ versions }) => versions[0].snippets);
  }

  /** Of every version that there had been by a revision, the newest first. Undefined if no file has changed at all. */
  versionsUpTo(revision: number): Snippet[] | undefined {
    const files = [...this.files.values()];
    if (files.every(({ versions }) => versions.length === 1)) return undefined;
    return files.flatMap(({ versions }) =>
      versions.flatMap(({ since, snippets }) => (since <= revision ? snippets : [])),
    );
  }

  /** The revisions that brought a new version of a file, the newest first. */
  get saves(): number[] {
    const all = [...this.files.values()].flatMap(({ versions }) => versions.map(({ since }) => since));
    return [...new Set(all)].filter((since) => since > 0).sort((a, b) => b - a);
  }

  snippetsOf(path: string): readonly Snippet[] {
    return this.files.get(fileIdentity(path))?.versions[0].snippets ?? [];
  }

  /** Those with breakpoints. Of two files with the same text, they are the ones that it is taken to come from. */
  prefer(paths: readonly string[]): void {
    const before = [...this.preferred].join();
    for (const path of paths) if (!this.files.has(fileIdentity(path))) this.read(path);
    this.preferred = new Set([
      ...this.preferred,
      ...paths.flatMap((path) => this.files.get(fileIdentity(path))?.path ?? []),
    ]);
    if ([...this.preferred].join() !== before) this.revision++;
  }

  /** Reads the files again that hold GLSL, or have held it. */
  refresh(): void {
    for (const { path, versions } of this.files.values())
      if (versions.some(({ snippets }) => snippets.length > 0)) this.read(path);
    this.revision++;
  }

  hasTwin({ file, units }: Snippet): boolean {
    const isSame = (other: Snippet): boolean =>
      other.units.length === units.length && other.units.every(({ key }, at) => key === units[at].key);
    return this.snippets.some((other) => other.file.path !== file.path && isSame(other));
  }

  /**
   * Lower for the likelier source.
   * @param partner The file that the other stage comes from.
   */
  rank({ file, form }: Snippet, partner?: string): number {
    if (form === 'quoted') return 4;
    if (partner !== undefined && withoutStage(partner) === withoutStage(file.path)) return -1;
    if (this.preferred.has(file.path)) return 0;
    return BUILD_OUTPUT.test(file.path) ? 3 : form === 'file' ? 1 : 2;
  }

  /** What a snippet had become by a revision. Undefined if its file had not been saved again, or it is gone. */
  successorOf(snippet: Snippet, revision: number): Snippet | undefined {
    const { versions } = this.files.get(fileIdentity(snippet.file.path))!;
    const own = versions.findIndex(({ snippets }) => snippets.includes(snippet));
    const now = versions.slice(0, own).find(({ since }) => since <= revision)?.snippets;
    const then = versions[own].snippets;
    if (!now) return undefined;
    if (now.length === then.length) return now[then.indexOf(snippet)];
    const keys = new Set(snippet.units.map(({ key }) => key));
    const shared = ({ units }: Snippet): number => units.filter(({ key }) => keys.has(key)).length;
    return now.filter((other) => shared(other) * 2 > snippet.units.length).sort((a, b) => shared(b) - shared(a))[0];
  }

  private read(path: string): void {
    try {
      const text = readText(path, ROLE);
      const { versions = [] } = this.files.get(fileIdentity(path)) ?? {};
      if (versions.at(0)?.text === text) return;
      const snippets = snippetsIn(path, text);
      const since = versions.length === 0 ? 0 : this.revision + 1;
      this.files.set(fileIdentity(path), {
        path,
        versions: [{ text: snippets.length > 0 ? text : '', snippets, since }, ...versions],
      });
    } catch (error) {
      // A file that cannot be read matches nothing, and its breakpoints say so.
      if (!(error instanceof DebugError)) throw error;
    }
  }
}

/** Those nearest to a root come first. */
export function* filesUnder(roots: readonly string[]): Generator<string> {
  const folders = new Set(roots);
  let seen = 0;
  for (const folder of folders) {
    for (const entry of entriesOf(folder)) {
      const path = join(folder, entry.name);
      if (++seen > MOST_ENTRIES) return;
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (entry.isDirectory()) folders.add(path);
      else if (isShaderPath(path) || holdsScripts(path)) yield path;
    }
  }
}

/** The same for `water.vert` and `water.frag`, and for `water/vertex.glsl` and `water/fragment.glsl`. */
function withoutStage(path: string): string {
  return isShaderPath(path) ? path.replace(/[a-z]+(\.glsl)?$/i, '') : path;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
