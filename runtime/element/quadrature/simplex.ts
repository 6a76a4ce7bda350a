import { WeakformError } from "../../errors.js";
import { collapsedGaussRule } from "./gauss.js";
import { memoise } from "../memoise.js";
import { expandOrbits } from "./symmetric.js";
import { tetrahedronRules } from "./tetrahedron-rules.js";
import { triangleRules } from "./triangle-rules.js";

/** Points as `[point][axis]`, strictly inside the reference cell, and positive weights that sum to its measure. */
export interface QuadratureRule {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** Of points given as `[point][axis]`. A cell of dimension 0 has its one point, with no coordinates. */
export const pointCount = (points: ArrayLike<number>, dimension: number): number =>
  dimension === 0 ? 1 : points.length / dimension;

export const MAX_QUADRATURE_DEGREE = 60;

/**
 * A rule that is exact for polynomials up to `degree` on the reference interval, triangle or tetrahedron. It does not
 * depend on the order of the vertices, except past the tables: degree 20 on triangles and 16 on tetrahedra.
 */
export const simplexRule = memoise((dimension: number, degree: number): QuadratureRule => {
  if (dimension === 0) return { points: new Float64Array(0), weights: Float64Array.of(1) };
  if (![1, 2, 3].includes(dimension)) throw new WeakformError(`quadrature needs a dimension up to 3, not ${dimension}`);
  if (!Number.isInteger(degree) || degree < 0 || degree > MAX_QUADRATURE_DEGREE) {
    throw new WeakformError(`a quadrature degree is a whole number from 0 to ${MAX_QUADRATURE_DEGREE}, not ${degree}`);
  }
  if (dimension === 2 || dimension === 3) {
    const symmetric = (dimension === 2 ? triangleRules : tetrahedronRules).find((rule) => rule.degree >= degree);
    if (symmetric) return expandOrbits(dimension, symmetric);
  }
  return collapsedGaussRule(dimension, degree);
});

/** Gauss's rule along each axis of the reference square or cube, the first running fastest. */
export const productRule = memoise((dimension: number, degree: number): QuadratureRule => {
  const line = simplexRule(1, degree);
  const count = line.weights.length;
  const weights = new Float64Array(count ** dimension).fill(1);
  const points = new Float64Array(weights.length * dimension).map((_, entry) => {
    const point = Math.floor(entry / dimension);
    const node = Math.floor(point / count ** (entry % dimension)) % count;
    weights[point] *= line.weights[node];
    return line.points[node];
  });
  return { points, weights };
});
