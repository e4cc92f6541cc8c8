import { defineConfig } from 'vitest/config';

// Loading certificates would slow each of the many commands that the tests start, and none of them needs any.
delete process.env.NODE_EXTRA_CA_CERTS;

// The tests keep out of the user's own store of runs to undo. Those that need a store make one.
process.env.CPM_UNDO = 'off';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/corpus-setup.ts'],
    tags: [{ name: 'slow', description: 'Left to `npm run test:slow`, so that `npm test` stays quick.' }],
    maxWorkers: '100%',
    // These only stop a hung test. Nothing here measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
