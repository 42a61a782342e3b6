import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '../../glsl/decode.js';
import { DebugError, displayPath } from '../errors.js';

export const ASSET_BYTES = 256 * 1024 * 1024;

export interface FileRole {
  /** As in "the texture". */
  readonly what: string;
  /** What to tell the user to do if it is missing. */
  readonly wayOut: string;
  readonly mostBytes: number;
}

export function readBytes(path: string, { what, wayOut, mostBytes }: FileRole): Buffer {
  const fail = (cause: string): DebugError => new DebugError(`Cannot read ${what} ${displayPath(path)}: ${cause}`);
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw fail(`it is not a file. ${wayOut}`);
    if (stats.size > mostBytes) throw fail(`it is larger than the limit of ${mostBytes / 2 ** 20} MB.`);
    return readFileSync(path);
  } catch (error) {
    if (error instanceof DebugError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    throw fail(code === 'ENOENT' || code === 'ENOTDIR' ? `there is no such file. ${wayOut}` : `${message}.`);
  }
}

export function readText(path: string, role: FileRole): string {
  return decodeText(readBytes(path, role));
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
