import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/**
 * vitest starts with the largest files. These are small and slow, and would leave one worker alone at the end.
 * The editor's are apart, so that only one worker packs the extension.
 */
const SLOW = ['vscode/query', 'fidelity', 'debian', 'package/', 'vscode/', 'random-programs', 'verify', 'checklist'];

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => [...SLOW, ''].findIndex((name) => moduleId.split('/test/').at(-1).includes(name));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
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
