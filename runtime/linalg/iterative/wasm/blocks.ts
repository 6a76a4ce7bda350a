// What static condensation needs: parts of a matrix in another numbering, and the inverse of a diagonal of blocks.
import { Doubles, Ints } from "../../direct/wasm/arrays";
import { invertDense } from "./dense";
import { Output, Rows } from "./rows";

/** The listed rows. `places`, if any, renumbers the columns, and drops those for which it holds -1. */
export function selectRows(start: i32, end: i32, output: Output, matrix: Rows, rows: Ints, places: Ints): i32 {
  const columns = matrix.columns;
  const values = matrix.values;
  let at = output.first;
  for (let row = start; row < end; row++) {
    const last = matrix.starts[rows[row] + 1];
    let entry = matrix.starts[rows[row]];
    if (at + last - entry > output.limit) return -1;
    for (; entry < last; entry++) {
      const place = changetype<usize>(places) ? places[columns[entry]] : columns[entry];
      output.columns[at] = place;
      output.values[at] = values[entry];
      at += <i32>(place >= 0);
    }
    output.starts[row + 1] = at;
  }
  return at;
}

/**
 * Block k begins at `firsts[k]`, and the inverses have their starts already. `work` holds size × (size + 1) doubles.
 * Returns the smallest pivot, relative to the largest entry of its block after scaling by `scales` on both sides.
 */
export function invertBlocks(
  start: i32,
  end: i32,
  work: Doubles,
  firsts: Ints,
  matrix: Rows,
  scales: Doubles,
  inverses: Rows,
): f64 {
  let smallest: f64 = Infinity;
  for (let block = start; block < end; block++) {
    const first = firsts[block];
    const size = firsts[block + 1] - first;
    const own = scales.from(first);
    let largest: f64 = 0;
    for (let k = 0; k < size * size; k++) work[k] = 0;
    for (let i = 0; i < size; i++) {
      for (let entry = matrix.starts[first + i], last = matrix.starts[first + i + 1]; entry < last; entry++) {
        const j = matrix.columns[entry] - first;
        const value = own[i] * matrix.values[entry] * own[j];
        work[i * size + j] = value;
        if (abs(value) > largest) largest = abs(value);
      }
    }
    smallest = min(smallest, invertDense(work, size, changetype<Ints>(work.at(size * size))) / largest);
    for (let i = 0, at = inverses.starts[first]; i < size; i++) {
      for (let j = 0; j < size; j++) {
        inverses.columns[at] = first + j;
        inverses.values[at++] = own[i] * work[i * size + j] * own[j];
      }
    }
  }
  return smallest;
}
