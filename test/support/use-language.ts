import { afterEach, expect } from 'vitest';
import { folderWith } from './files.js';
import { LanguageClient } from './language.js';

/** Gives a function that starts a server on some files. It must end cleanly after the test, and log no failure. */
export function useLanguage() {
  const clients = [];
  afterEach(async () => {
    for (const client of clients.splice(0)) expect([await client.stop(), client.errors]).toEqual([0, []]);
  });
  return async (files, settings) =>
    clients[clients.push(await LanguageClient.start(folderWith(files)(), settings)) - 1];
}

export const errorsAmong = (problems) => problems.filter((problem) => / error: /.test(problem));
