import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** vitest starts with the largest files. These are small and slow, and would leave one worker alone at the end. */
const SLOW = /debian|fidelity|random-programs|verify|package|vscode.traces/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These only end a test that hangs. Speed is measured in bench/.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    sequence: { sequencer: SlowFirst },
  },
});
