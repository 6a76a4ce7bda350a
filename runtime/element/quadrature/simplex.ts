import { WeakformError } from "../../errors.js";
import { collapsedGaussRule } from "./gauss.js";
import { memoise } from "../memoise.js";
import { expandOrbits } from "./symmetric.js";
import { tetrahedronRules } from "./tetrahedron-rules.js";
import { triangleRules } from "./triangle-rules.js";

/** Points as `[point][axis]`, strictly inside the reference simplex, and positive weights that sum to its measure. */
export interface QuadratureRule {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

export const MAX_QUADRATURE_DEGREE = 60;

/**
 * A rule that is exact for polynomials up to `degree` on the reference interval, triangle or tetrahedron. It does not
 * depend on the order of the vertices, except past the tables: degree 20 on triangles and 16 on tetrahedra.
 */
export const simplexRule = memoise((dimension: number, degree: number): QuadratureRule => {
  if (![1, 2, 3].includes(dimension)) throw new WeakformError(`quadrature needs dimension 1, 2 or 3, not ${dimension}`);
  if (!Number.isInteger(degree) || degree < 0 || degree > MAX_QUADRATURE_DEGREE) {
    throw new WeakformError(`a quadrature degree is a whole number from 0 to ${MAX_QUADRATURE_DEGREE}, not ${degree}`);
  }
  if (dimension === 2 || dimension === 3) {
    const symmetric = (dimension === 2 ? triangleRules : tetrahedronRules).find((rule) => rule.degree >= degree);
    if (symmetric) return expandOrbits(dimension, symmetric);
  }
  return collapsedGaussRule(dimension, degree);
});
