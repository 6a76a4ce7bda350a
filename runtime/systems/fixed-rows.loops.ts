// The loop of fixed-rows.ts.
import type { Bytes, BytesOut, int, Ints } from "../heap/types.js";

/** Marks the rows that are fixed or have a fixed column, and returns the number of their entries. */
export function markRowsNearFixed(
  start: int,
  end: int,
  rowStarts: Ints,
  columns: Ints,
  fixed: Bytes,
  marks: BytesOut,
): int {
  let count = 0;
  for (let row = start; row < end; row++) {
    let found = fixed[row];
    for (let entry = rowStarts[row], last = rowStarts[row + 1]; entry < last; entry++) found |= fixed[columns[entry]];
    marks[row] = found;
    count += found * (rowStarts[row + 1] - rowStarts[row]);
  }
  return count;
}
