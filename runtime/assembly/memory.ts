import { WeakformError } from "../errors.js";

/** Asking the system takes longer than a smaller allocation does. */
const SMALLEST_CHECKED = 2 ** 28;

/** Comes before each large allocation, since an operating system that runs out of memory gives no error. */
export function checkMemory(availableMemory: (() => number) | undefined, needed: number, task: string): void {
  const available = needed > SMALLEST_CHECKED ? (availableMemory?.() ?? Infinity) : Infinity;
  if (needed <= available) return;
  const [need, have] = [needed, available].map((bytes) => `${(bytes / 2 ** 30).toFixed(1)} GiB`);
  throw new WeakformError(`${task} needs ${need} of memory, and ${have} is available; use a coarser mesh`);
}
