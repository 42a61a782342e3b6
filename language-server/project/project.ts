import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { siblingOf } from '../../debugger/scene/stage-source.js';
import { codeOf, codeSpan, holds, type SourceFile } from '../../glsl/source.js';
import { FileIndex } from './file-index.js';
import { Includes, isThreeChunk } from './includes.js';
import { breathe } from './pace.js';
import { Reading } from './reading.js';
import type { Settings } from './settings.js';
import { Texts } from './texts.js';

/** Readings of files that are not open, such as a companion stage. */
const MOST_SPARE_READINGS = 8;
const MOST_INCLUDERS_TRIED = 8;

/** A text that the user sees, and the shader in which it is read: its own, or one that includes it. */
export interface View {
  readonly file: SourceFile;
  readonly reading: Reading;
}

export interface Folder {
  readonly path: string;
  readonly settings: Settings;
}

/** The user's files, each read once for as long as it and its includes stay the same. */
export class Project {
  readonly texts = new Texts();
  readonly index = new FileIndex(this.texts);
  /** The one that was used last comes last. */
  private readonly readings = new Map<string, Reading>();
  private folders: readonly Folder[] = [];

  /** @param settings For files outside every folder. */
  constructor(private settings: Settings) {}

  get folderPaths(): string[] {
    return this.folders.map(({ path }) => path);
  }

  configure(settings: Settings, folders: readonly Folder[]): void {
    const resolved = (given: Settings, from: string): Settings => ({
      ...given,
      includePaths: given.includePaths.map((path) => resolve(from, path.replace('${workspaceFolder}', from))),
    });
    this.settings = resolved(settings, folders.at(0)?.path ?? process.cwd());
    this.folders = folders
      .map(({ path, settings: own }) => ({ path, settings: resolved(own, path) }))
      .sort((a, b) => b.path.length - a.path.length);
    this.readings.clear();
  }

  settingsFor(path: string): Settings {
    return this.folderOf(path)?.settings ?? this.settings;
  }

  /** Each shader of the file, with nothing that includes it taken into account. */
  readingsOf(path: string): Reading[] {
    return this.texts.shadersIn(path).map((file) => this.readingOf(file));
  }

  async viewsOf(path: string, signal?: AbortSignal): Promise<View[]> {
    const views: View[] = [];
    for (const file of this.texts.shadersIn(path)) {
      await breathe(signal);
      views.push(await this.viewOf(file));
    }
    return views;
  }

  async viewAt(path: string, offset: number): Promise<View | undefined> {
    const file = this.texts.shadersIn(path).find((one) => holds(codeSpan(one), path, offset));
    // Inside a hole is the script's own code.
    const isInHole =
      file?.excerpt &&
      offset > file.excerpt.start &&
      /^[$\f]\f$/.test(codeOf({ file, start: offset - 1, end: offset + 1 }));
    return file && !isInHole ? this.viewOf(file) : undefined;
  }

  /** The other of the vertex and fragment stages, if none comes between: a file of the same name, or the one other whole shader in a script. */
  companionOf({ root, context: { entry, stage } }: Reading): Reading | undefined {
    const other = ({ vertex: 'fragment', fragment: 'vertex' } as const)[stage as string];
    const isAdjacent =
      other &&
      (root.excerpt ??
        !(['tessEvaluation', 'geometry'] as const).some((between) => siblingOf(root.path, stage, between)));
    const path =
      entry !== 'main' || !isAdjacent ? undefined : root.excerpt ? root.path : siblingOf(root.path, stage, other);
    const count = path ? this.texts.shadersIn(path).length : 0;
    const whole = path && count <= 4 ? this.readingsOf(path).filter(({ context }) => context.entry === 'main') : [];
    const others = whole.filter(({ context }) => context.stage === other);
    return others.length === 1 && whole.length <= 2 ? others[0] : undefined;
  }

  async includersOf(path: string): Promise<string[]> {
    const near = isThreeChunk(path) ? join(dirname(path), '..') : dirname(path);
    const isCovered = this.folderOf(path) && !/[\\/]node_modules[\\/]/.test(path);
    const folders = [...this.folderPaths, ...(isCovered || !isAbsolute(path) ? [] : [near])];
    return this.index.includersOf(
      path,
      folders,
      (from) => new Includes(this.texts, this.settingsFor(from).includePaths),
    );
  }

  private async viewOf(file: SourceFile): Promise<View> {
    const { path } = file;
    const own = (): View => ({ file, reading: this.readingOf(file) });
    const isIncludable = this.texts.shadersIn(path).length === 1;
    const includerAmong = (paths: readonly string[]): Reading | undefined => {
      for (const includer of paths) {
        const reading = this.readingsOf(includer).find((one) => one.context.entry && one.has(path));
        if (reading) return reading;
      }
      return undefined;
    };
    // A file that was a piece a moment ago is not read alone again after each edit, unless it may have become whole.
    const known = [...this.readings.values()].filter(
      (one) => one.context.entry && one.root.path !== path && one.has(path),
    );
    if (
      !isIncludable ||
      ((known.length === 0 || /\b(main|mainImage|transition)\b/.test(file.text)) && own().reading.context.entry)
    )
      return own();
    const byPreference = known
      .map(({ root }) => root.path)
      .sort((a, b) => Number(this.texts.isOpen(b)) - Number(this.texts.isOpen(a)) || a.localeCompare(b));
    const reading =
      includerAmong(byPreference) ?? includerAmong((await this.includersOf(path)).slice(0, MOST_INCLUDERS_TRIED));
    return reading ? { file, reading } : own();
  }

  private readingOf(root: SourceFile): Reading {
    const { path } = root;
    const key = `${root.excerpt?.start ?? ''} ${path}`;
    const reading = this.readings.get(key)?.updated(this.texts);
    // The old one goes first, so that the two are not in memory together.
    this.readings.delete(key);
    this.readings.set(key, reading ?? Reading.of(root, this.settingsFor(path), this.texts));
    if (!reading) this.dropSpare();
    return this.readings.get(key)!;
  }

  private dropSpare(): void {
    const isInUse = ({ root }: Reading): boolean =>
      this.texts.isOpen(root.path) && (!root.excerpt || this.texts.shadersIn(root.path).includes(root));
    const spare = [...this.readings].filter(([, reading]) => !isInUse(reading));
    for (const [key] of spare.slice(0, -MOST_SPARE_READINGS)) this.readings.delete(key);
  }

  private folderOf(path: string): Folder | undefined {
    return this.folders.find((folder) => {
      const inside = relative(folder.path, path);
      return isAbsolute(path) && !inside.startsWith('..') && !isAbsolute(inside);
    });
  }
}

/** Checks the function bodies that are left, a few at a time. */
export async function completed({ revision }: Reading, signal?: AbortSignal): Promise<void> {
  for (const symbol of revision.unchecked) {
    await breathe(signal);
    revision.body(symbol);
  }
}
