// Inverses of small dense matrices, stored by rows, by Gauss-Jordan elimination in place.
import { Doubles, Ints } from "../../direct/wasm/arrays";

function eliminate(matrix: Doubles, size: i32, step: i32): void {
  const pivotRow = matrix.from(step * size);
  const inverse = 1 / pivotRow[step];
  pivotRow[step] = 1;
  for (let column = 0; column < size; column++) pivotRow[column] *= inverse;
  for (let k = 0; k < size; k++) {
    const row = matrix.from(k * size);
    const factor = row[step];
    if (k == step || factor == 0) continue;
    row[step] = 0;
    for (let column = 0; column < size; column++) row[column] -= factor * pivotRow[column];
  }
}

/** For a matrix whose rows and columns are scaled alike. Returns the smallest pivot's magnitude. */
export function invertDense(matrix: Doubles, size: i32, swaps: Ints): f64 {
  let smallest: f64 = Infinity;
  for (let step = 0; step < size; step++) {
    let best = step;
    for (let k = step + 1; k < size; k++) if (abs(matrix[k * size + step]) > abs(matrix[best * size + step])) best = k;
    swaps[step] = best;
    if (best != step)
      for (let column = 0; column < size; column++) matrix.swap(step * size + column, best * size + column);
    const pivot = abs(matrix[step * size + step]);
    if (!(pivot > 0)) return 0;
    if (pivot < smallest) smallest = pivot;
    eliminate(matrix, size, step);
  }
  for (let step = size - 1; step >= 0; step--) {
    if (swaps[step] != step) for (let k = 0; k < size; k++) matrix.swap(k * size + step, k * size + swaps[step]);
  }
  return smallest;
}

/**
 * Without pivoting. `pivots` holds the diagonal, and is left with each pivot's share of it. A pivot whose share is below
 * `negligible` is replaced by the diagonal, so a semidefinite matrix gets an inverse that is right on its range.
 */
export function invertSemidefinite(matrix: Doubles, size: i32, pivots: Doubles, negligible: f64): void {
  for (let step = 0; step < size; step++) {
    const diagonal = pivots[step];
    pivots[step] = matrix[step * size + step] / diagonal;
    if (abs(pivots[step]) < negligible) matrix[step * size + step] = diagonal;
    eliminate(matrix, size, step);
  }
}
