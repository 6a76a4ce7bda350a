// What Node lends to the heaps.
import { shared } from "../heap/binaries.generated.js";
import type { HeapPlatform } from "../heap/heap.js";
import { addressesLeft } from "./address-space.js";
import { compileOptimised } from "./compile-wasm.js";
import { collectGarbage } from "./large-buffers.js";

let module: WebAssembly.Module | undefined;

export const nodeHeaps: HeapPlatform = {
  // Where addresses are limited, they are left to the solver.
  load: () => (addressesLeft() < Infinity ? undefined : (module ??= compileOptimised(Buffer.from(shared, "base64")))),
  collectGarbage,
};
