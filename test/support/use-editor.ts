import { afterEach, expect } from 'vitest';
import { openEditor } from './editor.js';

export const eventually = (read) => expect.poll(read, { timeout: 90_000 });

/** Gives a function that opens an editor, which is closed after the test. */
export function useEditor() {
  const editors = [];
  afterEach(() => Promise.all(editors.splice(0).map((editor) => editor.close())));
  return async (...args) => editors[editors.push(await openEditor(...args)) - 1];
}
