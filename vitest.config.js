import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    maxWorkers: 2,
    maxConcurrency: 2,
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
    // Node loads the built package itself, at full speed.
    server: { deps: { external: [/\/dist\//] } },
  },
});
