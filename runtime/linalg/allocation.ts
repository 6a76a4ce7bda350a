// The solver's large arrays are made here, so that a platform can advise the system before they are first written.
import { TooLargeError } from "./solver.js";

type Advice = (buffer: ArrayBufferLike, length?: number) => void;
let advice: Advice | undefined;

export function setAllocationAdvice(advise: Advice): void {
  advice = advise;
}

/** `length` may reach beyond the buffer, into the addresses that a WebAssembly memory keeps for growing. */
export function advised<Buffer extends ArrayBufferLike>(buffer: Buffer, length?: number): Buffer {
  advice?.(buffer, length);
  return buffer;
}

export const newInts = (length: number): Int32Array => new Int32Array(advised(new ArrayBuffer(4 * length)));
export const newDoubles = (length: number): Float64Array => new Float64Array(advised(new ArrayBuffer(8 * length)));

export const PAGE_BYTES = 65536;
const MAX_PAGES = 65536;
let addressesLeft = (): number => Infinity;

export function setAddressLimit(left: () => number): void {
  addressesLeft = left;
}

/**
 * A WebAssembly memory, and the bytes to which it can grow. It reserves those addresses at once, so where they are
 * limited it takes only a share of them.
 */
export function createMemory(shared: boolean, share = 1 / 6): { memory: WebAssembly.Memory; limit: number } {
  const maximum = Math.max(256, Math.min(MAX_PAGES, Math.floor((share * addressesLeft()) / PAGE_BYTES)));
  try {
    return { memory: new WebAssembly.Memory({ initial: 16, maximum, shared }), limit: (maximum - 1) * PAGE_BYTES };
  } catch {
    throw new TooLargeError(
      "the solver cannot reserve the 10 GiB of addresses that a WebAssembly memory takes, however little of it is used; " +
        "lift the limit on virtual memory (ulimit -v), or start Node 20.15 or later with --disable-wasm-trap-handler",
    );
  }
}
