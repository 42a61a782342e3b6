import { existsSync, rmdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

/** Call it before writing into a folder. Gives the function that takes away what of its path is new, and still empty. */
export function noteNewFolders(folder: string): () => void {
  const missing: string[] = [];
  for (let path = resolve(folder); !existsSync(path) && path !== dirname(path); path = dirname(path))
    missing.push(path);
  return () => {
    try {
      for (const path of missing) rmdirSync(path);
    } catch {
      // Something has been put there.
    }
  };
}
