import { newDoubles } from "../allocation.js";
import type { SparseMatrix } from "../sparse.js";

export interface Residual {
  /** b - A x */
  readonly vector: Float64Array;
  /** |b| + |A| |x|, the size of the terms that cancel in each row. */
  readonly terms: Float64Array;
}

export const emptyResidual = (size: number): Residual => ({
  vector: newDoubles(size),
  terms: newDoubles(size),
});

export function computeResidual(
  matrix: SparseMatrix,
  x: Float64Array,
  b: Float64Array,
  { vector, terms }: Residual,
): void {
  const { size, rowStarts, columns, values } = matrix;
  for (let row = 0; row < size; row++) {
    let sum = b[row];
    let magnitude = Math.abs(sum);
    let entry = rowStarts[row];
    const end = rowStarts[row + 1];
    // Each turn of a loop costs V8 as much as an entry.
    for (; entry < end - 3; entry += 4) {
      const first = values[entry] * x[columns[entry]];
      const second = values[(entry + 1) | 0] * x[columns[(entry + 1) | 0]];
      const third = values[(entry + 2) | 0] * x[columns[(entry + 2) | 0]];
      const fourth = values[(entry + 3) | 0] * x[columns[(entry + 3) | 0]];
      sum -= first + second + (third + fourth);
      magnitude += Math.abs(first) + Math.abs(second) + (Math.abs(third) + Math.abs(fourth));
    }
    for (; entry < end; entry++) {
      const product = values[entry] * x[columns[entry]];
      sum -= product;
      magnitude += Math.abs(product);
    }
    vector[row] = sum;
    terms[row] = magnitude;
  }
}

/** Also writes -A y into `image`, for little more than one pass over the matrix. */
export function computeResiduals(
  { size, rowStarts, columns, values }: SparseMatrix,
  x: Float64Array,
  b: Float64Array,
  { vector, terms }: Residual,
  y: Float64Array,
  image: Float64Array,
): void {
  for (let row = 0; row < size; row++) {
    let sum = b[row];
    let magnitude = Math.abs(sum);
    let other = 0;
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const value = values[entry];
      const column = columns[entry];
      const product = value * x[column];
      sum -= product;
      magnitude += Math.abs(product);
      other -= value * y[column];
    }
    vector[row] = sum;
    terms[row] = magnitude;
    image[row] = other;
  }
}

export interface PreciseMatrix extends SparseMatrix {
  /** By how much each stored diagonal entry is too large. */
  readonly diagonalErrors?: Float64Array;
}

const SPLITTER = 2 ** 27 + 1;

/** As if in twice the precision: the rounding errors of products (Dekker) and sums (Knuth) are carried along. */
export function computePreciseResidual(
  matrix: PreciseMatrix,
  x: Float64Array,
  b: Float64Array,
  { vector, terms }: Residual,
): void {
  const { size, rowStarts, columns, values, diagonalErrors } = matrix;
  for (let row = 0; row < size; row++) {
    let sum = b[row];
    let error = diagonalErrors ? diagonalErrors[row] * x[row] : 0;
    let magnitude = Math.abs(sum);
    for (let entry = rowStarts[row], end = rowStarts[row + 1]; entry < end; entry++) {
      const u = -values[entry];
      const v = x[columns[entry]];
      const uHigh = SPLITTER * u - (SPLITTER * u - u);
      const vHigh = SPLITTER * v - (SPLITTER * v - v);
      const product = u * v;
      const next = sum + product;
      const added = next - sum;
      error += uHigh * vHigh - product + uHigh * (v - vHigh) + (u - uHigh) * vHigh + (u - uHigh) * (v - vHigh);
      error += sum - (next - added) + (product - added);
      sum = next;
      magnitude += Math.abs(product);
    }
    vector[row] = sum + error;
    terms[row] = magnitude;
  }
}
