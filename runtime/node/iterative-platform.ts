// What Node adds to the iterative solver: threads, and kernels that are optimised before their first call.
import type { IterativePlatform } from "../linalg/iterative/memory/arenas.js";
import { compileOptimised } from "./compile-wasm.js";
import { hireCrew } from "./workers/kernel-jobs.js";
import type { WorkerPool } from "./workers/pool.js";

export function iterativePlatform(pool: WorkerPool, availableMemory: () => number): IterativePlatform {
  return {
    availableMemory,
    threads: pool.threads,
    shared: true,
    compile: compileOptimised,
    prepare: () => pool.start(),
    hire: (module, memory) => hireCrew(pool, { module, memory }),
    close: () => pool.close(),
  };
}
