import { statSync, watch, type FSWatcher } from 'node:fs';
import { dirname } from 'node:path';

/** A save is often several writes, or a rename. */
const SETTLE_MS = 100;

/** Calls `onChange` after any of the files has changed. Returns the function that stops watching. */
export function watchFiles(paths: readonly string[], onChange: () => void): () => void {
  const stamp = (): string =>
    paths
      .map((path) => statSync(path, { throwIfNoEntry: false }))
      .map((stats) => `${stats?.mtimeMs} ${stats?.size}`)
      .join();
  let last = stamp();
  let timer: NodeJS.Timeout | undefined;
  const check = (): void => {
    const [before, now] = [last, (last = stamp())];
    if (now !== before) onChange();
  };
  const settle = (): void => {
    clearTimeout(timer);
    timer = setTimeout(check, SETTLE_MS);
  };
  // Folders are watched, since a save may replace the file itself.
  const watchers = [...new Set(paths.map((path) => dirname(path)))].flatMap((folder): FSWatcher[] => {
    try {
      return [watch(folder, settle).on('error', () => undefined)];
    } catch {
      return [];
    }
  });
  return () => {
    clearTimeout(timer);
    for (const watcher of watchers) watcher.close();
  };
}
