import { defineConfig } from "vitest/config";

// These start browsers, MPI or installs, or solve large problems. Without them `npm test` stays under ten minutes.
const slowFiles = [
  "test/cli/package.test.ts",
  "test/playground/page.test.ts",
  "test/runtime/linalg/iterative/safety.test.ts",
  "test/runtime/linalg/rough-factors.test.ts",
  "test/runtime/node/petsc-forms.test.ts",
  "test/runtime/node/petsc-processes.test.ts",
  "test/runtime/space/element-studies.test.ts",
];

export default defineConfig({
  test: {
    maxWorkers: 2,
    maxConcurrency: 2,
    include: ["test/**/*.test.ts"],
    exclude: process.env.WEAKFORM_SLOW ? [] : slowFiles,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
    // Node loads the built package itself, at full speed.
    server: { deps: { external: [/\/dist\//] } },
  },
});
