// The jobs of a session are the functions of a WebAssembly module on a shared memory.
import type { Crew } from "../../heap/crew.js";
import type { Jobs } from "./board.js";
import type { WorkerPool } from "./pool.js";

export interface KernelContext {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
}

export const createJobs = ({ module, memory }: KernelContext): Jobs =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as Jobs;

/** The pool's threads, each with an instance of the module on the memory. */
export function hireCrew(pool: WorkerPool, context: KernelContext): Crew {
  return pool.open(new URL("./kernel-jobs.js", import.meta.url), context, createJobs(context));
}
