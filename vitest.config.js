import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: 'test/support/global-setup.js',
    maxWorkers: 3,
    // No module is replaced and there are no singletons, so files can share the modules that a worker has loaded.
    isolate: false,
    // Generous: they catch a hang, and say nothing about speed.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 100 } },
  },
});
