import { zerosBeside } from "../../heap/heap.js";
import { overRows, rowLoops, type SparseMatrix } from "../sparse.js";
import { multiply } from "../vectors.js";

export interface Residual {
  /** b - A x */
  readonly vector: Float64Array;
  /** |b| + |A| |x|, the size of the terms that cancel in each row. */
  readonly terms: Float64Array;
}

export const emptyResidual = ({ size, values }: SparseMatrix): Residual => ({
  vector: zerosBeside(values, Float64Array, size),
  terms: zerosBeside(values, Float64Array, size),
});

export function computeResidual(matrix: SparseMatrix, x: Float64Array, b: Float64Array, residual: Residual): void {
  overRows(rowLoops.subtractRowProducts, matrix, x, b, residual.vector, residual.terms);
}

/** Also writes -A y into `image`. */
export function computeResiduals(
  matrix: SparseMatrix,
  x: Float64Array,
  b: Float64Array,
  { vector, terms }: Residual,
  y: Float64Array,
  image: Float64Array,
): void {
  overRows(rowLoops.subtractTwoRowProducts, matrix, x, b, vector, terms, y, image);
}

export interface PreciseMatrix extends SparseMatrix {
  /** By how much each stored diagonal entry is too large. */
  readonly diagonalErrors?: Float64Array;
}

/** As if in twice the precision. */
export function computePreciseResidual(
  matrix: PreciseMatrix,
  x: Float64Array,
  b: Float64Array,
  { vector, terms }: Residual,
): void {
  if (matrix.diagonalErrors) multiply(matrix.diagonalErrors, x, vector);
  else vector.fill(0);
  overRows(rowLoops.subtractRowProductsPrecisely, matrix, x, b, vector, terms);
}
