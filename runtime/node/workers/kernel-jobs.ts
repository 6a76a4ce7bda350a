// The jobs of a session are the functions of a WebAssembly module on a shared memory.
import type { Jobs } from "./board.js";

export interface KernelContext {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
}

export const createJobs = ({ module, memory }: KernelContext): Jobs =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as Jobs;
