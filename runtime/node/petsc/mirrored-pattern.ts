import { newDoubles, newInts } from "../../linalg/allocation.js";
import type { SparsityPattern } from "../../linalg/sparse.js";

/** A pattern that holds the entry (j, i) with every (i, j), so that a column can be read like a row. */
export interface MirroredPattern extends SparsityPattern {
  /** For each entry, the index of the transposed one. */
  readonly mirrors: Int32Array;
  /** If entries had to be added: where each of the given ones went. */
  readonly places?: Int32Array;
}

export function mirrorPattern(pattern: SparsityPattern): MirroredPattern {
  const { size, rowStarts, columns } = pattern;
  const mirrors = findMirrors(pattern);
  if (mirrors) return { size, rowStarts, columns, mirrors };
  const union = unite(pattern, transpose(pattern));
  return { ...union, mirrors: findMirrors(union)! };
}

/** `values` in the layout of the mirrored pattern. */
export function mirrorValues({ places, mirrors }: MirroredPattern, values: Float64Array): Float64Array {
  if (!places) return values;
  const spread = newDoubles(mirrors.length);
  for (let entry = 0; entry < places.length; entry++) spread[places[entry]] = values[entry];
  return spread;
}

/** Walking down the rows meets the entries of each column in the order in which the matching row lists them. */
function findMirrors({ size, rowStarts, columns }: SparsityPattern): Int32Array | undefined {
  const mirrors = newInts(rowStarts[size]);
  const next = rowStarts.slice(0, size);
  for (let row = 0; row < size; row++) {
    for (let entry = next[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const column = columns[entry];
      const mirror = next[column]++;
      if (column < row || mirror >= rowStarts[column + 1] || columns[mirror] !== row) return undefined;
      mirrors[entry] = mirror;
      mirrors[mirror] = entry;
    }
  }
  return mirrors;
}

function transpose({ size, rowStarts, columns }: SparsityPattern): SparsityPattern {
  const starts = new Int32Array(size + 1);
  const rows = newInts(rowStarts[size]);
  for (let entry = 0; entry < rows.length; entry++) starts[columns[entry]]++;
  for (let column = 0; column < size; column++) starts[column + 1] += starts[column];
  for (let row = size - 1; row >= 0; row--) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) rows[--starts[columns[entry]]] = row;
  }
  return { size, rowStarts: starts, columns: rows };
}

function unite(given: SparsityPattern, added: SparsityPattern): SparsityPattern & { places: Int32Array } {
  const { size } = given;
  const places = newInts(given.rowStarts[size]);
  const rowStarts = new Int32Array(size + 1);
  const columns = newInts(2 * places.length);
  for (let row = 0, length = 0, first = 0, second = 0; row < size; row++) {
    for (;;) {
      const a = first < given.rowStarts[row + 1] ? given.columns[first] : size;
      const b = second < added.rowStarts[row + 1] ? added.columns[second] : size;
      if (a === size && b === size) break;
      if (a <= b) places[first++] = length;
      if (b <= a) second++;
      columns[length++] = Math.min(a, b);
    }
    rowStarts[row + 1] = length;
  }
  return { size, rowStarts, columns: columns.subarray(0, rowStarts[size]), places };
}
