import { newInts } from "../allocation.js";
import type { SparsityPattern } from "../sparse.js";

/** The entries below the diagonal in the order of elimination, by columns. LU reads the rest from the rows. */
export interface LowerColumns {
  /** By the position of the column. */
  readonly starts: Int32Array;
  /** Two numbers for each entry: its row, and its index in the pattern. */
  readonly entries: Int32Array;
}

export function listLowerColumns(pattern: SparsityPattern, positions: Int32Array): LowerColumns {
  const starts = newInts(pattern.size + 1);
  countEntries(pattern, positions, starts);
  for (let position = 0; position < pattern.size; position++) starts[position + 1] += starts[position];
  const entries = newInts(starts[pattern.size]);
  placeEntries(pattern, positions, starts, entries);
  return { starts, entries };
}

function countEntries({ size, rowStarts, columns }: SparsityPattern, positions: Int32Array, counts: Int32Array): void {
  for (let row = 0; row < size; row++) {
    const position = positions[row];
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const other = positions[columns[entry]];
      // Adds 2 if `other` is earlier, without a branch that cannot be predicted.
      counts[other] += ((other - position) >> 31) & 2;
    }
  }
}

/** Moves `ends` down to the starts. */
function placeEntries(
  { size, rowStarts, columns }: SparsityPattern,
  positions: Int32Array,
  ends: Int32Array,
  entries: Int32Array,
): void {
  for (let row = 0; row < size; row++) {
    const position = positions[row];
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const other = positions[columns[entry]];
      if (other >= position) continue;
      const place = (ends[other] -= 2);
      entries[place] = row;
      entries[place + 1] = entry;
    }
  }
}
