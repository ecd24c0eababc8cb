import { defineConfig } from 'vitest/config';

// Apart from `npm test`, because each way downloads the dependencies anew.
export default defineConfig({
  test: {
    include: ['test/install/*.check.js'],
    testTimeout: 900_000,
    hookTimeout: 900_000,
    expect: { requireAssertions: true },
  },
});
