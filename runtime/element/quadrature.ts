import { WeakformError } from "../errors.js";
import { collapsedGaussRule } from "./gauss.js";
import { memoise } from "./memoise.js";

/** Points as `[point][axis]`, strictly inside the reference simplex, and positive weights that sum to its measure. */
export interface QuadratureRule {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

export const MAX_QUADRATURE_DEGREE = 60;

/** A rule that is exact for polynomials up to `degree` on the reference interval, triangle or tetrahedron. */
export const quadratureRule = memoise((dimension: number, degree: number): QuadratureRule => {
  if (![1, 2, 3].includes(dimension)) throw new WeakformError(`quadrature needs dimension 1, 2 or 3, not ${dimension}`);
  if (!Number.isInteger(degree) || degree < 0 || degree > MAX_QUADRATURE_DEGREE) {
    throw new WeakformError(`a quadrature degree is a whole number from 0 to ${MAX_QUADRATURE_DEGREE}, not ${degree}`);
  }
  return collapsedGaussRule(dimension, degree);
});
