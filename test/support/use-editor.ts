import { afterEach } from 'vitest';
import { openEditor } from './editor.js';

/** Gives a function that opens an editor, which is closed after the test. */
export function useEditor() {
  const editors = [];
  afterEach(async ({ task }) => {
    // vitest does not tell why a try failed if a later one passes.
    if (task.result.state === 'fail') console.warn(task.result.errors.at(-1).stack);
    await Promise.all(editors.splice(0).map((editor) => editor.close()));
  });
  return async (...args) => editors[editors.push(await openEditor(...args)) - 1];
}
