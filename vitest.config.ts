import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** vitest starts with the largest files. These are small and slow, and would leave one worker alone at the end. */
const SLOW = /debian|fidelity|random-programs|verify|package|vscode.(traces|query)/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/scratch.ts',
    // These only end a test that hangs. Speed is measured in bench/.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 90_000 } },
    maxWorkers: 2,
    // Loading and warming up the engine for each file would take two minutes in all.
    isolate: false,
    // Extra certificates double the time in which Node starts, and only npm needs them.
    env: { NODE_EXTRA_CA_CERTS: '', CERTIFICATES_FOR_NPM: process.env.NODE_EXTRA_CA_CERTS ?? '' },
    sequence: { sequencer: SlowFirst },
  },
});
