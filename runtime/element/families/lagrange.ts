// Scalar elements whose degrees of freedom are values, at points or in the mean.
import { embedPoints, entityCell, type ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import { latticeValues, means, moments, noFunctionals, pointValues } from "../functionals.js";
import { boxIndices } from "../polynomials/legendre.js";
import { completeSpace, scalarSpace } from "../polynomials/spaces.js";
import { pointCount } from "../quadrature/simplex.js";

export function lagrange(cell: ReferenceCell, degree: number): Definition {
  return {
    space: scalarSpace(cell, degree),
    functionals: (vertices) => latticeValues(entityCell(cell, vertices), degree),
  };
}

/** The nodes of P in the same order, or the centroid, all owned by the cell. */
export function discontinuous(cell: ReferenceCell, degree: number): Definition {
  const { space, functionals } = lagrange(cell, degree);
  const nodesOn = (vertices: readonly number[]): number[] => {
    const { count, points } = functionals(vertices, degree);
    return count === 0 ? [] : [...embedPoints(cell, vertices, points)];
  };
  const nodes = degree === 0 ? cell.centroid : Float64Array.from(cell.entities.flat().flatMap(nodesOn));
  const values = pointValues(pointCount(nodes, cell.dimension), nodes);
  return { space, functionals: (vertices) => (vertices.length === cell.vertexCount ? values : noFunctionals) };
}

/** Of total degree k on any cell. Its degrees of freedom are moments, as no nodes suit every symmetry of a square. */
export function totalDegree(cell: ReferenceCell, degree: number): Definition {
  if (!cell.isProduct) return discontinuous(cell, degree);
  const all = scalarSpace(cell, degree);
  const totals = boxIndices(cell.axes.map(() => degree)).map((index) => index.reduce((sum, own) => sum + own));
  const space = { ...all, functions: all.functions.filter((_, member) => totals[member] <= degree) };
  return {
    space,
    functionals: (vertices, dataDegree) =>
      vertices.length === cell.vertexCount ? moments(space, [[1]], dataDegree) : noFunctionals,
  };
}

/** Crouzeix and Raviart's: linear, with its mean on each facet. */
export function crouzeixRaviart({ dimension }: ReferenceCell): Definition {
  return {
    space: completeSpace(dimension, 1, 1),
    functionals: (vertices, dataDegree) =>
      vertices.length === dimension ? means(dimension - 1, [[1]], dataDegree) : noFunctionals,
  };
}
