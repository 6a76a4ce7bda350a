// The front being worked on: a dense matrix by columns, of which a symmetric front uses the lower triangle.
// A contribution block is its row indices, its column indices, and then its columns (from the diagonal, if symmetric).
import { Doubles, Ints } from "./arrays";

export let symmetric: bool;
export let size: i32;
/** `size` rounded up to a multiple of 4: the distance between columns. */
export let height: i32;
export let front!: Doubles;
/** The position in the elimination order of each row and column. */
export let rows!: Ints;
export let columns!: Ints;
/** For each position, its index in the front. */
let localIndices!: Ints;
let targets!: Ints;

export function openFront(isSymmetric: bool, frontSize: i32, entries: Doubles, indices: Ints, local: Ints): void {
  symmetric = isSymmetric;
  size = frontSize;
  height = (size + 3) & ~3;
  front = entries;
  rows = indices;
  columns = changetype<Ints>(indices.at(height));
  targets = changetype<Ints>(indices.at(2 * height));
  localIndices = local;
  const zero = f64x2.splat(0);
  for (let column = 0; column < height; column++) {
    const end = entries.at((column + 1) * height);
    for (let to = entries.at(column * height + (isSymmetric ? column & ~3 : 0)); to != end; to += 32) {
      v128.store(to, zero);
      v128.store(to, zero, 16);
    }
  }
}

/** Prepares `addColumns` for a block. Its first `delayed` rows and columns go to the front's from `offset` on. */
export function mapBlock(indices: Ints, blockSize: i32, delayed: i32, offset: i32): void {
  for (let k = 0; k < delayed; k++) {
    rows[offset + k] = indices[k];
    columns[offset + k] = indices[blockSize + k];
    targets[k] = (offset + k) << 3;
  }
  for (let k = delayed; k < blockSize; k++) targets[k] = localIndices[indices[k]] << 3;
}

/** Adds the columns [first, end) of the mapped block; `values` starts at the first of them. */
export function addColumns(values: usize, blockSize: i32, first: i32, end: i32): void {
  const offsets = targets;
  const stop = offsets.at(blockSize);
  for (let column = first; column < end; column++) {
    const base = front.at(0) + offsets[column] * height;
    for (let offset = offsets.at(symmetric ? column : 0); offset != stop; offset += 4, values += 8) {
      const to = base + load<i32>(offset);
      store<f64>(to, load<f64>(to) + load<f64>(values));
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
    const end = to + ((size - first) << 3);
    // May copy up to three entries too many, which the next column overwrites.
    for (let from = front.at(column * height + first); to < end; from += 32, to += 32) {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
    }
    to = end;
  }
}
