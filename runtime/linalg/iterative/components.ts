import type { FieldRange } from "../solver.js";
import type { SparsityPattern } from "../sparse.js";

const SAMPLED_ROWS = 500;

/** Whether one component of a field meets another, by a sample of its rows. If none does, each is a problem of its own. */
export function componentsCouple(
  { rowStarts, columns }: Omit<SparsityPattern, "size">,
  { start, end, blockSize }: Omit<FieldRange, "name">,
): boolean {
  for (let row = start; row < end; row += 1 + blockSize * Math.floor((end - start) / blockSize / SAMPLED_ROWS)) {
    const own = columns.subarray(rowStarts[row], rowStarts[row + 1]);
    if (own.some((column) => column >= start && column < end && (column - row) % blockSize !== 0)) return true;
  }
  return false;
}
