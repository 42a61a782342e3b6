import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 10;
let sliceStart = performance.now();

/** Long work calls this between its steps, so that messages are read and answered meanwhile. */
export async function breathe(signal?: AbortSignal): Promise<void> {
  if (performance.now() - sliceStart > SLICE_MS) {
    // A message takes one turn to be read, and another to be handled.
    await setImmediate();
    await setImmediate();
    sliceStart = performance.now();
  }
  signal?.throwIfAborted();
}
