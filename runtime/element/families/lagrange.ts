// Scalar elements whose degrees of freedom are values, at points or in the mean.
import { embedPoints, type ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import { latticeValues, means, noFunctionals, pointValues } from "../functionals.js";
import { completeSpace } from "../polynomials/spaces.js";

export function lagrange({ dimension }: ReferenceCell, degree: number): Definition {
  return {
    space: completeSpace(dimension, degree, 1),
    functionals: (vertices) => latticeValues(vertices.length - 1, degree),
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
  const values = pointValues(nodes.length / cell.dimension, nodes);
  return { space, functionals: (vertices) => (vertices.length === cell.vertexCount ? values : noFunctionals) };
}

/** Crouzeix and Raviart's: linear, with its mean on each facet. */
export function crouzeixRaviart({ dimension }: ReferenceCell): Definition {
  return {
    space: completeSpace(dimension, 1, 1),
    functionals: (vertices, dataDegree) => (vertices.length === dimension ? means(dimension - 1, [[1]], dataDegree) : noFunctionals),
  };
}
