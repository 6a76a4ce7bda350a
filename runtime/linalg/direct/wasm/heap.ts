// A stack of allocations for the analysis.
import { Ints } from "./arrays";

let top: usize = 64;

/** Traps when the memory cannot grow. The bytes are not cleared. */
export function allocate(bytes: f64): usize {
  const start = top;
  const end = (<u64>start + <u64>bytes + 63) & ~63;
  const missing = <i32>(end >> 16) + 1 - memory.size();
  if (missing > 0 && memory.grow(max(missing, min(memory.size(), 4096))) < 0 && memory.grow(missing) < 0) unreachable();
  top = <usize>end;
  return start;
}

export function heapTop(): usize {
  return top;
}

/** Frees everything that was allocated since `heapTop` returned `mark`. */
export function release(mark: usize): void {
  top = mark;
}

export function ints(count: i32): Ints {
  return changetype<Ints>(allocate(4.0 * count));
}

export function zeros(count: i32): Ints {
  const array = ints(count);
  memory.fill(array.at(0), 0, count << 2);
  return array;
}
