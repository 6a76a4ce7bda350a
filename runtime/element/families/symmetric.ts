// Elements of symmetric tensors.
import { type ReferenceCell, simplex } from "../cell.js";
import type { Definition } from "../construct.js";
import { axesOf, joinFunctionals, moments, noFunctionals, normalOf, tangentsOf } from "../functionals.js";
import { completeSpace, type PolynomialSpace, timesEach } from "../polynomials/spaces.js";

const square = (vector: readonly number[]): number[] => vector.flatMap((left) => vector.map((right) => left * right));

/** The squares of an entity's edges, which span the symmetric tensors along it. */
function edgeSquares(dimension: number, vertices: readonly number[]): number[][] {
  return vertices.flatMap((_, first) => tangentsOf(simplex(dimension), vertices.slice(first))).map(square);
}

function symmetricSpace({ dimension, entities }: ReferenceCell, degree: number): PolynomialSpace {
  return timesEach(completeSpace(dimension, degree, 1), edgeSquares(dimension, entities[dimension][0]));
}

/** Moments of the tangential-tangential part, up to `degree` on edges and one degree less in each further dimension. */
export function regge(cell: ReferenceCell, degree: number): Definition {
  return {
    space: symmetricSpace(cell, degree),
    functionals(vertices, dataDegree) {
      const [directions, entityDimension] = [edgeSquares(cell.dimension, vertices), vertices.length - 1];
      if (entityDimension === 0) return noFunctionals;
      return moments(
        completeSpace(entityDimension, degree + 1 - entityDimension, directions.length),
        directions,
        dataDegree,
      );
    },
  };
}

/** Hellan, Herrmann and Johnson's; in 3D as Pechstein and Schöberl extend it. */
export function hellanHerrmannJohnson(cell: ReferenceCell, degree: number): Definition {
  const { dimension } = cell;
  const gradients = [new Array<number>(dimension).fill(-1), ...axesOf(dimension)];
  // In 3D two directions are left that no facet sees. These span them, whatever the order of the vertices.
  const pair = (other: number): number[] => square(gradients[0].map((entry, axis) => entry + gradients[other][axis]));
  const unseen = dimension === 3 ? [2, 3].map((other) => pair(1).map((entry, slot) => entry - pair(other)[slot])) : [];
  return {
    space: symmetricSpace(cell, degree),
    functionals(vertices, dataDegree) {
      if (vertices.length < dimension) return noFunctionals;
      if (vertices.length === dimension)
        return moments(completeSpace(dimension - 1, degree, 1), [square(normalOf(cell, vertices))], dataDegree);
      return joinFunctionals(
        moments(completeSpace(dimension, degree - 1, gradients.length), gradients.map(square), dataDegree),
        moments(completeSpace(dimension, degree, unseen.length), unseen, dataDegree),
      );
    },
  };
}
