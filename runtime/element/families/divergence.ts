// Elements of H(div).
import type { ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import { moments, noFunctionals, normalOf, tangentsOf } from "../functionals.js";
import { completeSpace, nedelecSpace, type PolynomialSpace, raviartThomasSpace } from "../polynomials/spaces.js";

/** Moments of the normal component up to `degree` on each facet, and moments against `interior` in the cell. */
function divergenceConforming(space: PolynomialSpace, degree: number, interior?: PolynomialSpace): Definition {
  const { dimension } = space;
  const onFacet = completeSpace(dimension - 1, degree, 1);
  return {
    space,
    functionals(vertices, dataDegree) {
      if (vertices.length === dimension) return moments(onFacet, [normalOf(dimension, vertices)], dataDegree);
      if (vertices.length < dimension || !interior) return noFunctionals;
      return moments(interior, tangentsOf(dimension, vertices), dataDegree);
    },
  };
}

export function raviartThomas({ dimension }: ReferenceCell, degree: number): Definition {
  const interior = completeSpace(dimension, degree - 1, dimension);
  return divergenceConforming(raviartThomasSpace(dimension, degree), degree, interior);
}

export function brezziDouglasMarini({ dimension }: ReferenceCell, degree: number): Definition {
  const interior = degree < 2 ? undefined : nedelecSpace(dimension, degree - 2);
  return divergenceConforming(completeSpace(dimension, degree, dimension), degree, interior);
}
