import { createRequire } from "node:module";

const PAGE_BYTES = 4096n;
const MADV_HUGEPAGE = 14;
/** A shorter range may hold no aligned huge page. */
const MIN_BYTES = 2 ** 22;

type Advise = (bytes: Uint8Array, length: number) => void;
let advise: Advise | undefined;

/**
 * Asks Linux to back `length` bytes from the start of `buffer` with huge pages. In a virtual machine, touching fresh
 * memory in small pages can take longer than the arithmetic on it. Does nothing without the optional package koffi.
 */
export function preferHugePages(buffer: ArrayBufferLike, length = buffer.byteLength): void {
  if (length >= MIN_BYTES && process.platform === "linux") (advise ??= load())(new Uint8Array(buffer, 0, 1), length);
}

function load(): Advise {
  try {
    const koffi = createRequire(import.meta.url)("koffi");
    const madvise = koffi.load("libc.so.6").func("int madvise(uintptr_t, size_t, int)");
    return (bytes, length) => madvise((koffi.address(bytes) / PAGE_BYTES) * PAGE_BYTES, length, MADV_HUGEPAGE);
  } catch {
    return () => {};
  }
}
