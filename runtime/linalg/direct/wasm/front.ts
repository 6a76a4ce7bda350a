// The front being worked on: a dense matrix by columns, of which a symmetric front uses the lower triangle.
// A contribution block is its row indices, its column indices, and then its columns (from the diagonal, if symmetric).
import { Doubles, Ints } from "./arrays";
import { BYTES, Lanes, Reals, Scalar, SHIFT, STRIP } from "./reals";

export let symmetric: bool;
export let size: i32;
/** `size` rounded up to whole strips: the distance between columns. */
export let height: i32;
export let front!: Reals;
/** The position in the elimination order of each row and column. */
export let rows!: Ints;
export let columns!: Ints;
/** For each position, its index in the front. */
let localIndices!: Ints;
let targets!: Ints;

export function openFront(isSymmetric: bool, frontSize: i32, entries: Reals, indices: Ints, local: Ints): void {
  symmetric = isSymmetric;
  size = frontSize;
  height = (size + STRIP - 1) & -STRIP;
  front = entries;
  rows = indices;
  columns = changetype<Ints>(indices.at(height));
  targets = changetype<Ints>(indices.at(2 * height));
  localIndices = local;
  const zero = f64x2.splat(0);
  for (let column = 0; column < height; column++) {
    const end = entries.at((column + 1) * height);
    for (let to = entries.at(column * height + (isSymmetric ? column & -STRIP : 0)); to != end; to += 32) {
      v128.store(to, zero);
      v128.store(to, zero, 16);
    }
  }
}

/** The `delayed` pivots come first, and `mapBlock` lists those. Then come the front's own, and its boundary, which is in `rows`. */
export function listIndices(delayed: i32, firstPivot: i32, pivots: i32): void {
  const local = localIndices;
  for (let k = 0; k < pivots; k++) rows[delayed + k] = firstPivot + k;
  for (let index = delayed, end = size; index < end; index++) {
    const position = rows[index];
    columns[index] = position;
    local[position] = index;
  }
}

/** Sets the rows and columns of the positions [first, end), from the lists of ../entries.loops.ts. */
export function addEntries(first: i32, end: i32, ends: Ints, laters: Ints, values: Doubles, shift: f64): void {
  const local = localIndices;
  const step = height;
  // A symmetric front keeps each row as a column of its lower triangle.
  const along = symmetric ? 1 : step;
  for (let position = first, list = 0; position < end; position++, list += 2) {
    const column = front.from(local[position] * step);
    const row = symmetric ? column : front.from(local[position]);
    let k = ends[list];
    for (const last = ends[list + 1]; k < last; k++) row[local[laters[k]] * along] = values[k];
    for (const last = symmetric ? k : ends[list + 2]; k < last; k++) column[local[laters[k]]] = values[k];
    if (shift != 0) column[local[position]] += shift;
  }
}

/** Prepares `addColumns` for a block. Its first `delayed` rows and columns go to the front's from `offset` on. */
export function mapBlock(indices: Ints, blockSize: i32, delayed: i32, offset: i32): void {
  for (let k = 0; k < delayed; k++) {
    rows[offset + k] = indices[k];
    columns[offset + k] = indices[blockSize + k];
    targets[k] = (offset + k) << SHIFT;
  }
  for (let k = delayed; k < blockSize; k++) targets[k] = localIndices[indices[k]] << SHIFT;
}

/** Adds the columns [first, end) of the mapped block; `values` starts at the first of them. */
export function addColumns(values: usize, blockSize: i32, blockSymmetric: bool, first: i32, end: i32): void {
  const offsets = targets;
  const stop = offsets.at(blockSize);
  const step = height;
  for (let column = first; column < end; column++) {
    const base = front.at(0) + offsets[column] * step;
    let offset = offsets.at(blockSymmetric ? column : 0);
    if (blockSymmetric && !symmetric) {
      const row = front.at(0) + offsets[column];
      for (let other = offset + 4, from = values + BYTES; other != stop; other += 4, from += BYTES) {
        Scalar.add(row + load<i32>(other) * step, from);
      }
    }
    while (offset != stop) {
      const target = load<i32>(offset);
      // The rows of a separator go to adjacent ones.
      if (stop - offset >= 4 * STRIP && load<i32>(offset + 4 * STRIP - 4) == target + 32 - BYTES) {
        const to = base + target;
        v128.store(to, Lanes.add(v128.load(to), v128.load(values)));
        v128.store(to, Lanes.add(v128.load(to, 16), v128.load(values, 16)), 16);
        offset += 4 * STRIP;
        values += 32;
      } else {
        Scalar.add(base + target, values);
        offset += 4;
        values += BYTES;
      }
    }
  }
}

/** Packs what is left after `pivots` eliminations into a block, which must start below the front. */
export function packBlock(block: Ints, pivots: i32): void {
  const blockSize = size - pivots;
  for (let k = 0; k < blockSize; k++) {
    block[k] = rows[pivots + k];
    block[blockSize + k] = columns[pivots + k];
  }
  let to = block.at(2 * blockSize);
  for (let column = pivots; column < size; column++) {
    const first = symmetric ? column : pivots;
    const end = to + ((size - first) << SHIFT);
    // May copy less than a strip too much, which the next column overwrites.
    for (let from = front.at(column * height + first); to < end; from += 32, to += 32) {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
    }
    to = end;
  }
}
