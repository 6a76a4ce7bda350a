import { setFlagsFromString } from "node:v8";

/**
 * V8 optimises a function only once it has run for a while, and then only for its next call, but most of ours are called
 * once, for long. So all are optimised at once: before this returns, or `meanwhile` on V8's own threads.
 */
export function compileOptimised(binary: Uint8Array<ArrayBuffer>, meanwhile = false): WebAssembly.Module {
  const flags = [meanwhile ? "wasm-dynamic-tiering" : "liftoff", "wasm-lazy-compilation", "wasm-loop-unrolling"];
  // Each turn of a loop would test for an overflow of the stack, which only recursion can cause.
  if (!meanwhile) flags.push("wasm-stack-checks");
  for (const flag of flags) setFlagsFromString(`--no-${flag}`);
  try {
    return new WebAssembly.Module(binary);
  } finally {
    for (const flag of flags) setFlagsFromString(`--${flag}`);
  }
}
