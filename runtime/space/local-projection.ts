// The L2 projection onto a space with no continuity, which is taken on one facet at a time.
import { Matrix, solve } from "ml-matrix";
import { ownScheme, type Scheme } from "./interpolate.js";
import type { Space } from "./space.js";

/** For a scalar element that is mapped as it is. */
export function projectionScheme(space: Space, entities: Int32Array, dataDegree: number): Scheme {
  const { element } = space;
  const { points, weights } = element.cell.quadrature(dataDegree + element.polynomialDegree);
  const table = Matrix.from1DArray(weights.length, element.size, element.tabulate(points));
  const moments = table.transpose().mulRowVector([...weights]);
  const matrix = Float64Array.from(solve(moments.mmul(table), moments).to1DArray());
  const nodal = ownScheme(space, entities, dataDegree);
  return {
    ...nodal,
    points,
    pointCount: weights.length,
    functionals: (position) => ({ ...nodal.functionals(position), matrix }),
  };
}
