// Forward and back substitution through a run of records. A vector holds two right-hand sides, one in each SIMD lane:
// reading the factors takes the time, so the second comes free.
import { Doubles, Ints } from "./arrays";
import { minusProduct } from "./products";
import { triangleBytes } from "./records";

function pair(vector: usize, index: i32): usize {
  return vector + (index << 4);
}

/** `second` chooses the triangle of U, to solve with the transpose. `work` has room for the pivots of a record. */
export function substituteForward(
  start: usize,
  end: usize,
  triangles: i32,
  second: bool,
  vector: usize,
  work: usize,
): void {
  for (let record = start; record != end;) {
    const pivots = load<i32>(record);
    const rowCount = load<i32>(record, 4);
    const bytes = triangleBytes(pivots, rowCount);
    const triangle = record + 8 + (pivots << 4);
    forward(changetype<Ints>(triangle + (second ? bytes : 0)), pivots, rowCount, vector, work);
    record = triangle + triangles * bytes + 8;
  }
}

function forward(indices: Ints, pivots: i32, rowCount: i32, vector: usize, work: usize): void {
  let entry = indices.at((rowCount + 1) & ~1);
  const length = pivots << 3;
  const stop = pair(work, pivots);
  let row = 0;
  while (row < rowCount) {
    if (row >= pivots && row + 4 <= rowCount) {
      let s0 = v128.load(pair(vector, indices[row]));
      let s1 = v128.load(pair(vector, indices[row + 1]));
      let s2 = v128.load(pair(vector, indices[row + 2]));
      let s3 = v128.load(pair(vector, indices[row + 3]));
      for (let known = work; known != stop; known += 16, entry += 8) {
        const value = v128.load(known);
        s0 = minusProduct(s0, v128.load64_splat(entry), value);
        s1 = minusProduct(s1, v128.load64_splat(entry + length), value);
        s2 = minusProduct(s2, v128.load64_splat(entry + 2 * length), value);
        s3 = minusProduct(s3, v128.load64_splat(entry + 3 * length), value);
      }
      v128.store(pair(vector, indices[row]), s0);
      v128.store(pair(vector, indices[row + 1]), s1);
      v128.store(pair(vector, indices[row + 2]), s2);
      v128.store(pair(vector, indices[row + 3]), s3);
      entry += 3 * length;
      row += 4;
    } else {
      let sum = v128.load(pair(vector, indices[row]));
      for (let known = work, last = pair(work, min(row, pivots)); known != last; known += 16, entry += 8) {
        sum = minusProduct(sum, v128.load64_splat(entry), v128.load(known));
      }
      v128.store(pair(vector, indices[row]), sum);
      if (row < pivots) v128.store(pair(work, row), sum);
      row++;
    }
  }
}

/** Reads what `substituteForward` left in `vector`, and writes `solution`. */
export function substituteBack(
  start: usize,
  end: usize,
  triangles: i32,
  second: bool,
  vector: usize,
  solution: usize,
  work: usize,
): void {
  for (let record = end; record != start;) {
    record -= load<i32>(record - 8);
    const pivots = load<i32>(record);
    const rowCount = load<i32>(record, 4);
    const bytes = triangleBytes(pivots, rowCount);
    const inverses = changetype<Doubles>(record + 8);
    const triangle = inverses.at(2 * pivots);
    const indices = changetype<Ints>(triangle + (second ? bytes : 0));
    let carried = f64x2.splat(0);
    for (let k = 0; k < pivots; k++) {
      const value = v128.load(pair(vector, indices[k]));
      let sum = f64x2.add(carried, f64x2.mul(value, f64x2.splat(inverses[2 * k])));
      const coupling = f64x2.splat(inverses[2 * k + 1]);
      carried = f64x2.mul(coupling, value);
      if (inverses[2 * k + 1] != 0) sum = f64x2.add(sum, f64x2.mul(coupling, v128.load(pair(vector, indices[k + 1]))));
      v128.store(pair(work, k), sum);
    }
    const other = triangle + (triangles == 2 && !second ? bytes : 0);
    back(changetype<Ints>(other), other + bytes, pivots, rowCount, solution, work);
  }
}

function back(indices: Ints, end: usize, pivots: i32, rowCount: i32, solution: usize, work: usize): void {
  const length = pivots << 3;
  const stop = pair(work, pivots);
  let row = rowCount;
  for (; row - 4 >= pivots; row -= 4) {
    const x0 = v128.load(pair(solution, indices[row - 4]));
    const x1 = v128.load(pair(solution, indices[row - 3]));
    const x2 = v128.load(pair(solution, indices[row - 2]));
    const x3 = v128.load(pair(solution, indices[row - 1]));
    end -= 4 * length;
    for (let target = work, entry = end; target != stop; target += 16, entry += 8) {
      let sum = minusProduct(v128.load(target), v128.load64_splat(entry), x0);
      sum = minusProduct(sum, v128.load64_splat(entry + length), x1);
      sum = minusProduct(sum, v128.load64_splat(entry + 2 * length), x2);
      v128.store(target, minusProduct(sum, v128.load64_splat(entry + 3 * length), x3));
    }
  }
  while (row-- > 0) {
    if (row < pivots) v128.store(pair(solution, indices[row]), v128.load(pair(work, row)));
    const value = v128.load(pair(solution, indices[row]));
    const count = min(row, pivots);
    end -= count << 3;
    for (let target = work, entry = end, last = pair(work, count); target != last; target += 16, entry += 8) {
      v128.store(target, minusProduct(v128.load(target), v128.load64_splat(entry), value));
    }
  }
}
