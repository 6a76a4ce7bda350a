// The factors are a sequence of records, one for each panel:
//   the numbers of pivots and of triangles (16 bits each) and of rows; two entries of the inverse of D for each pivot;
//   a triangle for L and, unless symmetric, one for transpose(U); the record's length in bytes, in 8 bytes.
// A triangle is its row indices, padded to an even count, and then its rows without the unit diagonal.
import { Ints } from "./arrays";
import { columns, rows, size, symmetric } from "./front";
import { inverses, lower, upper, width } from "./pivoting";
import { panelRow } from "./products";
import { BYTES, Reals, Scalar, SHIFT } from "./reals";

export function triangleBytes(pivots: i32, rowCount: i32): i32 {
  return (((rowCount + 1) & ~1) << 2) + (BYTES / 2) * pivots * (2 * rowCount - pivots - 1);
}

/** Writes the panel just eliminated, and returns the address after it. */
export function writeRecord(record: usize, first: i32, pivots: i32): usize {
  store<u16>(record, pivots);
  store<u16>(record, symmetric ? 1 : 2, 2);
  store<i32>(record, size - first, 4);
  for (let k = 0; k < 2 * pivots; k++) Scalar.copy(record + 8 + (k << SHIFT), inverses.at(k));
  let to = writeTriangle(record + 8 + 2 * BYTES * pivots, rows, lower, first, pivots, false);
  if (!symmetric) to = writeTriangle(to, columns, upper, first, pivots, true);
  store<i32>(to, <i32>(to + 8 - record));
  return to + 8;
}

function writeTriangle(to: usize, indices: Ints, panel: Reals, first: i32, pivots: i32, divide: bool): usize {
  const rowCount = size - first;
  for (let k = 0; k < rowCount; k += 4) v128.store(to + (k << 2), v128.load(indices.at(first + k)));
  to += ((rowCount + 1) & ~1) << 2;
  const factors = inverses;
  for (let row = 1; row < rowCount; row++) {
    const end = to + (min(row, pivots) << SHIFT);
    let from = panel.at(panelRow(first + row, width));
    if (divide) {
      for (let factor = factors.at(0); to != end; to += BYTES, from += 32, factor += 2 * BYTES) {
        Scalar.product(to, from, factor);
      }
    } else {
      for (; to != end; to += BYTES, from += 32) Scalar.copy(to, from);
    }
  }
  return to;
}
