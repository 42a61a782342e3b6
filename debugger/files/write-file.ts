/** Output takes a file's place only once it is whole. */
import { mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { DebugError, displayPath } from '../errors.js';
import { noteNewFolders } from './new-folders.js';

const CAUSES: Readonly<Record<string, string>> = {
  ...{
    EACCES: 'there is no permission',
    EISDIR: 'it is a folder',
    ENOSPC: 'the disk is full',
    EROFS: 'the disk is read-only',
  },
  ...{ ENOTDIR: 'part of its path is a file', EEXIST: 'part of its path is a file' },
};

export function cannotWrite(path: string, error: unknown): DebugError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new DebugError(
    `Cannot write ${displayPath(path)}: ${CAUSES[code] ?? message.split(',')[0]}. Choose another place for it.`,
  );
}

/** Makes the folder, and gives a name in it to write to first. */
export function partialPathFor(path: string): string {
  try {
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw cannotWrite(path, error);
  }
  return join(dirname(path), `.${basename(path)}.${process.pid}.partial`);
}

/** @param write Is given where to write each of the files, which are in one folder. None takes its place unless all could be written. */
export async function writeWhole(
  paths: readonly string[],
  write: (partials: string[]) => void | Promise<void>,
): Promise<void> {
  const removeNewFolders = noteNewFolders(dirname(paths[0]));
  const partials = paths.map(partialPathFor);
  try {
    await write(partials);
    partials.forEach((partial, index) => renameSync(partial, paths[index]));
  } catch (error) {
    for (const partial of partials) rmSync(partial, { force: true });
    removeNewFolders();
    throw error instanceof Error && 'syscall' in error ? cannotWrite(paths[0], error) : error;
  }
}

export function writeFileWhole(path: string, contents: string | Uint8Array): Promise<void> {
  return writeWhole([path], ([partial]) => writeFileSync(partial, contents));
}
