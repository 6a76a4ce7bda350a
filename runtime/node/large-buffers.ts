import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { preferHugePages } from "./huge-pages.js";

const BYTES_PER_COLLECTION = 2 ** 25;
let uncollected = 0;
let collect: (() => void) | undefined;

/**
 * Prepares a buffer that the solver is about to fill.
 *
 * Large buffers push V8 over its heap limit, and a background compilation then waits for a garbage collection. If the
 * event loop runs empty at that moment, Node waits for the compilation, for ever (github.com/nodejs/node/issues/54918).
 * So a collection is scheduled to come first.
 */
export function adviseLargeBuffer(buffer: ArrayBufferLike, length?: number): void {
  preferHugePages(buffer, length);
  if (uncollected >= BYTES_PER_COLLECTION) return;
  uncollected += buffer.byteLength;
  if (uncollected >= BYTES_PER_COLLECTION) setImmediate(collectGarbage);
}

export function collectGarbage(): void {
  uncollected = 0;
  collect ??= globalThis.gc;
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
    setFlagsFromString("--no-expose-gc");
  }
  collect();
}
