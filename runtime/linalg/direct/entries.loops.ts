// The loops of entries.ts and lower-columns.ts. A position is an index into the order of elimination.
import type { Doubles, DoublesOut, int, Ints, IntsOut } from "../../heap/types.js";

const PREFETCHED_ROWS = 128;

/**
 * Lists the scaled entries that enter the fronts with the positions from `start` on, as long as `capacity` surely holds
 * them, and returns the position after the last. Each has the rest of its row and then, `withLower`, of its column: no more
 * than `longest` each. `ends` gets where those lists end, from its second place on, and `laters` the other positions.
 */
export function gatherEntries(
  start: int,
  end: int,
  capacity: int,
  longest: int,
  order: Ints,
  positions: Ints,
  rowStarts: Ints,
  columns: Ints,
  values: Doubles,
  rowScales: Doubles,
  columnScales: Doubles,
  withLower: boolean,
  lowerStarts: Ints,
  lowerEntries: Ints,
  ends: IntsOut,
  laters: IntsOut,
  scaled: DoublesOut,
): int {
  let at = 0;
  for (let position = start, prefetched = start; position < end; position++) {
    if (at + 2 * longest >= capacity) return position;
    if (position === prefetched) {
      // The rows lie all over the matrix. Touching them in one tight loop overlaps the cache misses.
      let sum: number = 0;
      for (; prefetched < end && prefetched < position + PREFETCHED_ROWS; prefetched++) {
        const first = rowStarts[order[prefetched]];
        const last = rowStarts[order[prefetched] + 1] - 1;
        if (last < first) continue;
        sum += rowScales[order[prefetched]] + values[first] + values[(first + last) >>> 1] + values[last];
        sum += columns[first] ^ columns[last];
      }
      scaled[capacity] = sum;
    }
    const unknown = order[position];
    const scale = rowScales[unknown];
    for (let entry = rowStarts[unknown], last = rowStarts[unknown + 1]; entry < last; entry++) {
      const other = columns[entry];
      const later = positions[other];
      laters[at] = later;
      scaled[at] = scale * values[entry] * columnScales[other];
      // Keeps it unless it is earlier, without a branch that cannot be predicted.
      at += 1 + ((later - position) >> 31);
    }
    ends[2 * (position - start) + 1] = at;
    if (withLower) {
      const columnScale = columnScales[unknown];
      for (let k = lowerStarts[position], last = lowerStarts[position + 1]; k < last; k += 2, at++) {
        const row = lowerEntries[k];
        laters[at] = positions[row];
        scaled[at] = rowScales[row] * values[lowerEntries[k + 1]] * columnScale;
      }
    }
    ends[2 * (position - start) + 2] = at;
  }
  return end;
}

/** Leaves in `ends`, which are zeros, where each column's list ends. A position of `size` has none and is in none. */
export function countLowerEntries(size: int, rowStarts: Ints, columns: Ints, positions: Ints, ends: IntsOut): void {
  for (let row = 0; row < size; row++) {
    const position = positions[row];
    if (position === size) continue;
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const other = positions[columns[entry]];
      ends[other] += ((other - position) >> 31) & 2;
    }
  }
  for (let position = 0; position < size; position++) ends[position + 1] += ends[position];
}

/** Moves `ends` down to the starts. */
export function placeLowerEntries(
  size: int,
  rowStarts: Ints,
  columns: Ints,
  positions: Ints,
  ends: IntsOut,
  entries: IntsOut,
): void {
  for (let row = 0; row < size; row++) {
    const position = positions[row];
    if (position === size) continue;
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const other = positions[columns[entry]];
      if (other >= position) continue;
      const place = ends[other] - 2;
      ends[other] = place;
      entries[place] = row;
      entries[place + 1] = entry;
    }
  }
}

export function invertOrder(size: int, order: Ints, positions: IntsOut): void {
  for (let position = 0; position < size; position++) positions[order[position]] = position;
}
