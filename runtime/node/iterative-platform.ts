// What Node adds to the iterative solver: threads, and kernels that are optimised before their first call.
import { setFlagsFromString } from "node:v8";
import type { IterativePlatform } from "../linalg/iterative/memory/arenas.js";
import { createJobs } from "./workers/kernel-jobs.js";
import type { WorkerPool } from "./workers/pool.js";

/** V8 optimises a function only for its next call, and most kernels of the setup are called once, for long. */
function compileOptimised(binary: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  const flags = ["liftoff", "wasm-lazy-compilation", "wasm-loop-unrolling"];
  for (const flag of flags) setFlagsFromString(`--no-${flag}`);
  try {
    return new WebAssembly.Module(binary);
  } finally {
    for (const flag of flags) setFlagsFromString(`--${flag}`);
  }
}

export function iterativePlatform(pool: WorkerPool, availableMemory: () => number): IterativePlatform {
  return {
    availableMemory,
    threads: pool.threads,
    shared: true,
    compile: compileOptimised,
    prepare: () => pool.start(),
    hire(module, memory) {
      const script = new URL("./workers/kernel-jobs.js", import.meta.url);
      return pool.open(script, { module, memory }, createJobs({ module, memory }));
    },
    close: () => pool.close(),
  };
}
