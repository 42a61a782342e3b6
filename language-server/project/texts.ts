import { statSync } from 'node:fs';
import { DebugError } from '../../debugger/errors.js';
import { isFile, readText } from '../../debugger/files/read-file.js';
import { holdsScripts, markedExcerpts } from '../../debugger/sources/snippets.js';
import { LIMITS } from '../../glsl/limits.js';
import { sourceFile, type SourceFile } from '../../glsl/source.js';

const ROLE = { what: 'the file', wayOut: '', mostBytes: LIMITS.fileBytes };

export function readSource(path: string): SourceFile {
  return sourceFile(path, readText(path, ROLE));
}

/** Changes when the file does. */
export function stampOf(path: string): { size: number; stamp: string } {
  try {
    const { size, mtimeMs, ctimeMs } = statSync(path);
    return { size, stamp: `${size} ${mtimeMs} ${ctimeMs}` };
  } catch {
    return { size: 0, stamp: '' };
  }
}

/** The text of each file: the editor's where it is open, and else the disk's. It is the same object until it changes. */
export class Texts {
  /** Counts the times that the disk may have changed. */
  generation = 0;
  private readonly opened = new Map<string, { file: SourceFile; isScript: boolean }>();
  private readonly saved = new Map<string, { file: SourceFile | undefined; stamp: string }>();
  private readonly excerpts = new WeakMap<SourceFile, SourceFile[]>();

  get openPaths(): string[] {
    return [...this.opened.keys()];
  }

  isOpen(path: string): boolean {
    return this.opened.has(path);
  }

  set(path: string, text: string, isScript = holdsScripts(path)): void {
    const known = this.opened.get(path)?.file ?? this.saved.get(path)?.file;
    this.opened.set(path, { file: known?.text === text ? known : sourceFile(path, text), isScript });
  }

  close(path: string): void {
    this.opened.delete(path);
  }

  refresh(): void {
    this.generation++;
    for (const [path, { stamp }] of this.saved) if (stampOf(path).stamp !== stamp) this.saved.delete(path);
  }

  exists(path: string): boolean {
    return this.opened.has(path) || isFile(path);
  }

  /** Undefined if it cannot be read. */
  get(path: string): SourceFile | undefined {
    if (!this.opened.has(path) && !this.saved.has(path))
      this.saved.set(path, { ...stampOf(path), file: tryReading(path) });
    return (this.opened.get(path) ?? this.saved.get(path))!.file;
  }

  /** A shader file itself, or the GLSL templates of a script. */
  shadersIn(path: string): readonly SourceFile[] {
    const file = this.get(path);
    if (!file || !(this.opened.get(path)?.isScript ?? holdsScripts(path))) return file ? [file] : [];
    if (!this.excerpts.has(file)) this.excerpts.set(file, markedExcerpts(file));
    return this.excerpts.get(file)!;
  }
}

export function tryReading(path: string): SourceFile | undefined {
  try {
    return readSource(path);
  } catch (error) {
    if (error instanceof DebugError) return undefined;
    throw error;
  }
}
