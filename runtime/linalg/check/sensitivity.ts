// What the rounding of a matrix's entries does to the solution of a nearly singular system.
import { newDoubles } from "../allocation.js";
import type { FieldRange, WeakMode } from "../solver.js";
import type { SparseMatrix } from "../sparse.js";
import { dot, maxNorm, multiply } from "../vectors.js";
import { computeResidual, emptyResidual } from "./residual.js";

/** What rounding leaves of a sum of terms of these sizes. On a uniform mesh some of it does not average out. */
export function likelyRounding(terms: Float64Array): number {
  return Number.EPSILON * (terms.reduce((sum, term) => sum + term, 0) / 32 + 2 * Math.sqrt(dot(terms, terms)));
}

/** The likely error of one field of x, relative to that field. */
export function roundingError(
  { left, right, stiffness }: WeakMode,
  matrix: SparseMatrix,
  x: Float64Array,
  { start, end }: FieldRange,
): number {
  const image = emptyResidual(matrix);
  computeResidual(matrix, x, newDoubles(matrix.size), image);
  const amplitude = likelyRounding(multiply(left.map(Math.abs), image.terms)) / Math.abs(stiffness);
  return (amplitude * maxNorm(right.subarray(start, end))) / maxNorm(x.subarray(start, end));
}
