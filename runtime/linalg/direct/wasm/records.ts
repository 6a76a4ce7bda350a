// The factors are a sequence of records, one for each panel:
//   the numbers of pivots and of rows; two entries of the inverse of D for each pivot;
//   a triangle for L and, unless symmetric, one for transpose(U); the record's length in bytes, in 8 bytes.
// A triangle is its row indices, padded to an even count, and then its rows without the unit diagonal.
import { Doubles, Ints } from "./arrays";
import { columns, rows, size, symmetric } from "./front";
import { inverses, lower, upper, width } from "./pivoting";
import { panelRow } from "./products";

export function triangleBytes(pivots: i32, rowCount: i32): i32 {
  return (((rowCount + 1) & ~1) << 2) + 4 * pivots * (2 * rowCount - pivots - 1);
}

/** Writes the panel just eliminated, and returns the address after it. */
export function writeRecord(record: usize, first: i32, pivots: i32): usize {
  store<i32>(record, pivots);
  store<i32>(record, size - first, 4);
  let to = record + 8;
  for (let k = 0; k < pivots; k++, to += 16) v128.store(to, v128.load(inverses.at(2 * k)));
  to = writeTriangle(to, rows, lower, first, pivots, false);
  if (!symmetric) to = writeTriangle(to, columns, upper, first, pivots, true);
  store<i32>(to, <i32>(to + 8 - record));
  return to + 8;
}

function writeTriangle(to: usize, indices: Ints, panel: Doubles, first: i32, pivots: i32, divide: bool): usize {
  const rowCount = size - first;
  for (let k = 0; k < rowCount; k += 4) v128.store(to + (k << 2), v128.load(indices.at(first + k)));
  to += ((rowCount + 1) & ~1) << 2;
  const factors = inverses;
  for (let row = 1; row < rowCount; row++) {
    const end = to + (min(row, pivots) << 3);
    let from = panel.at(panelRow(first + row, width));
    if (divide) {
      for (let factor = factors.at(0); to != end; to += 8, from += 32, factor += 16) {
        store<f64>(to, load<f64>(from) * load<f64>(factor));
      }
    } else {
      for (; to != end; to += 8, from += 32) store<f64>(to, load<f64>(from));
    }
  }
  return to;
}
