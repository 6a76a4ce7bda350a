// Forward and back substitution through a run of records. A vector holds two right-hand sides, in its first SIMD lanes:
// the second comes almost free. Where there is only one, the lanes run along the rows of the larger records instead.
import { Ints } from "./arrays";
import { BYTES, Lanes, Reals, Scalar, SHIFT } from "./reals";
import { triangleBytes } from "./records";

/** From this many pivots, and as many rows below them. */
const WIDE = 8;
const CACHED_BYTES: usize = 1 << 19;
let alone: bool;

export function expectLoads(count: i32): void {
  alone = count == 1;
}

function pair(vector: usize, index: i32): usize {
  return vector + (index << 4);
}

/** `second` chooses the triangle of U, to solve with the transpose. `work` has room for twice the pivots of a record. */
export function substituteForward(start: usize, end: usize, second: bool, vector: usize, work: usize): void {
  for (let record = start; record != end;) {
    const pivots = <i32>load<u16>(record);
    const triangles = <i32>load<u16>(record, 2);
    const rowCount = load<i32>(record, 4);
    const bytes = triangleBytes(pivots, rowCount);
    const triangle = record + 8 + 2 * BYTES * pivots;
    forward(changetype<Ints>(triangle + (triangles == 2 && second ? bytes : 0)), pivots, rowCount, vector, work);
    record = triangle + triangles * bytes + 8;
  }
}

function forward(indices: Ints, pivots: i32, rowCount: i32, vector: usize, work: usize): void {
  let entry = indices.at((rowCount + 1) & ~1);
  const length = pivots << SHIFT;
  const stop = pair(work, pivots);
  let row = 0;
  while (row < rowCount) {
    if (row == pivots && alone && pivots >= WIDE && rowCount - pivots >= WIDE) {
      // The last row is left out, since a row is read up to the end of a SIMD vector.
      const count = (rowCount - pivots - 1) & ~3;
      forwardAlone(entry, changetype<Ints>(indices.at(row)), pivots, count, vector, work);
      entry += count * length;
      row += count;
    } else if (row >= pivots && row + 4 <= rowCount) {
      let s0 = v128.load(pair(vector, indices[row]));
      let s1 = v128.load(pair(vector, indices[row + 1]));
      let s2 = v128.load(pair(vector, indices[row + 2]));
      let s3 = v128.load(pair(vector, indices[row + 3]));
      for (let known = work; known != stop; known += 16, entry += BYTES) {
        const value = v128.load(known);
        s0 = Lanes.minusProduct(s0, Lanes.loadSplat(entry), value);
        s1 = Lanes.minusProduct(s1, Lanes.loadSplat(entry + length), value);
        s2 = Lanes.minusProduct(s2, Lanes.loadSplat(entry + 2 * length), value);
        s3 = Lanes.minusProduct(s3, Lanes.loadSplat(entry + 3 * length), value);
      }
      v128.store(pair(vector, indices[row]), s0);
      v128.store(pair(vector, indices[row + 1]), s1);
      v128.store(pair(vector, indices[row + 2]), s2);
      v128.store(pair(vector, indices[row + 3]), s3);
      entry += 3 * length;
      row += 4;
    } else {
      let sum = v128.load(pair(vector, indices[row]));
      for (let known = work, last = pair(work, min(row, pivots)); known != last; known += 16, entry += BYTES) {
        sum = Lanes.minusProduct(sum, Lanes.loadSplat(entry), v128.load(known));
      }
      v128.store(pair(vector, indices[row]), sum);
      if (row < pivots) v128.store(pair(work, row), sum);
      row++;
    }
  }
}

function forwardAlone(entry: usize, indices: Ints, pivots: i32, count: i32, vector: usize, work: usize): void {
  const length = pivots << SHIFT;
  const start = pair(work, pivots);
  const stop = start + ((length + 15) & ~15);
  v128.store(stop - 16, f64x2.splat(0));
  for (let k = 0; k < pivots; k++) Scalar.copy(start + (k << SHIFT), pair(work, k));
  for (let row = 0; row < count; row += 4, entry += 4 * length) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let known = start, from = entry; known != stop; known += 16, from += 16) {
      const values = v128.load(known);
      s0 = Lanes.minusProduct(s0, v128.load(from), values);
      s1 = Lanes.minusProduct(s1, v128.load(from + length), values);
      s2 = Lanes.minusProduct(s2, v128.load(from + 2 * length), values);
      s3 = Lanes.minusProduct(s3, v128.load(from + 3 * length), values);
    }
    addTotal(pair(vector, indices[row]), s0);
    addTotal(pair(vector, indices[row + 1]), s1);
    addTotal(pair(vector, indices[row + 2]), s2);
    addTotal(pair(vector, indices[row + 3]), s3);
  }
}

/** The lanes after the first are not used. */
function addTotal(target: usize, sums: v128): void {
  v128.store(target, Lanes.add(v128.load(target), Lanes.total(sums)));
}

/** The processor fetches ahead only for a forward walk. The sum that this returns keeps the loads from being dropped. */
function fetch(start: usize, end: usize, second: bool): i32 {
  let sum = 0;
  for (let record = start; record != end;) {
    const pivots = <i32>load<u16>(record);
    const triangles = <i32>load<u16>(record, 2);
    const bytes = triangleBytes(pivots, load<i32>(record, 4));
    const triangle = record + 8 + 2 * BYTES * pivots;
    const wanted = triangle + (triangles == 2 && !second ? bytes : 0);
    for (let line = wanted; line < wanted + bytes; line += 64) sum += load<i32>(line);
    record = triangle + triangles * bytes + 8;
  }
  return sum;
}

/** Reads what `substituteForward` left in `vector`, and writes `solution`. */
export function substituteBack(
  start: usize,
  end: usize,
  second: bool,
  vector: usize,
  solution: usize,
  work: usize,
): void {
  if (end - start < CACHED_BYTES) store<i32>(work, fetch(start, end, second));
  for (let record = end; record != start;) {
    record -= load<i32>(record - 8);
    const pivots = <i32>load<u16>(record);
    const triangles = <i32>load<u16>(record, 2);
    const rowCount = load<i32>(record, 4);
    const bytes = triangleBytes(pivots, rowCount);
    const inverses = changetype<Reals>(record + 8);
    const triangle = inverses.at(2 * pivots);
    const indices = changetype<Ints>(triangle + (triangles == 2 && second ? bytes : 0));
    let carried = f64x2.splat(0);
    for (let k = 0; k < pivots; k++) {
      const value = v128.load(pair(vector, indices[k]));
      let sum = Lanes.add(carried, Lanes.times(value, Lanes.splat(inverses[2 * k])));
      const coupling = Lanes.splat(inverses[2 * k + 1]);
      carried = Lanes.times(coupling, value);
      if (inverses[2 * k + 1] != 0)
        sum = Lanes.add(sum, Lanes.times(coupling, v128.load(pair(vector, indices[k + 1]))));
      v128.store(pair(work, k), sum);
    }
    const other = triangle + (triangles == 2 && !second ? bytes : 0);
    back(changetype<Ints>(other), other + bytes, pivots, rowCount, solution, work);
  }
}

function back(indices: Ints, end: usize, pivots: i32, rowCount: i32, solution: usize, work: usize): void {
  const length = pivots << SHIFT;
  const stop = pair(work, pivots);
  let row = rowCount;
  if (alone && pivots >= WIDE && rowCount - pivots >= WIDE) {
    const count = (rowCount - pivots) & ~3;
    row -= count;
    end -= count * length;
    backAlone(end, changetype<Ints>(indices.at(row)), pivots, count, solution, work);
  }
  for (; row - 4 >= pivots; row -= 4) {
    const x0 = v128.load(pair(solution, indices[row - 4]));
    const x1 = v128.load(pair(solution, indices[row - 3]));
    const x2 = v128.load(pair(solution, indices[row - 2]));
    const x3 = v128.load(pair(solution, indices[row - 1]));
    end -= 4 * length;
    for (let target = work, entry = end; target != stop; target += 16, entry += BYTES) {
      let sum = Lanes.minusProduct(v128.load(target), Lanes.loadSplat(entry), x0);
      sum = Lanes.minusProduct(sum, Lanes.loadSplat(entry + length), x1);
      sum = Lanes.minusProduct(sum, Lanes.loadSplat(entry + 2 * length), x2);
      v128.store(target, Lanes.minusProduct(sum, Lanes.loadSplat(entry + 3 * length), x3));
    }
  }
  while (row-- > 0) {
    if (row < pivots) v128.store(pair(solution, indices[row]), v128.load(pair(work, row)));
    const value = v128.load(pair(solution, indices[row]));
    const count = min(row, pivots);
    end -= count << SHIFT;
    for (let target = work, entry = end, last = pair(work, count); target != last; target += 16, entry += BYTES) {
      v128.store(target, Lanes.minusProduct(v128.load(target), Lanes.loadSplat(entry), value));
    }
  }
}

function backAlone(entry: usize, indices: Ints, pivots: i32, count: i32, solution: usize, work: usize): void {
  const length = pivots << SHIFT;
  const start = pair(work, pivots);
  const stop = start + ((length + 15) & ~15);
  for (let sum = start; sum != stop; sum += 16) v128.store(sum, f64x2.splat(0));
  for (let row = count - 4; row >= 0; row -= 4) {
    const x0 = Lanes.loadSplat(pair(solution, indices[row]));
    const x1 = Lanes.loadSplat(pair(solution, indices[row + 1]));
    const x2 = Lanes.loadSplat(pair(solution, indices[row + 2]));
    const x3 = Lanes.loadSplat(pair(solution, indices[row + 3]));
    for (let target = start, from = entry + row * length; target != stop; target += 16, from += 16) {
      let sum = Lanes.minusProduct(v128.load(target), v128.load(from), x0);
      sum = Lanes.minusProduct(sum, v128.load(from + length), x1);
      sum = Lanes.minusProduct(sum, v128.load(from + 2 * length), x2);
      v128.store(target, Lanes.minusProduct(sum, v128.load(from + 3 * length), x3));
    }
  }
  for (let k = 0; k < pivots; k++) Scalar.add(pair(work, k), start + (k << SHIFT));
}
