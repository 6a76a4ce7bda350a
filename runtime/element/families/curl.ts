// Elements of H(curl).
import type { ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import { moments, noFunctionals, tangentsOf } from "../functionals.js";
import { completeSpace, nedelecSpace, raviartThomasSpace } from "../polynomials/spaces.js";

/** Moments of the tangential components, up to `degree` on edges and one degree less in each further dimension. */
export function nedelec({ dimension }: ReferenceCell, degree: number): Definition {
  return {
    space: nedelecSpace(dimension, degree),
    functionals(vertices, dataDegree) {
      const entityDimension = vertices.length - 1;
      if (entityDimension === 0) return noFunctionals;
      const tests = completeSpace(entityDimension, degree + 1 - entityDimension, entityDimension);
      return moments(tests, tangentsOf(dimension, vertices), dataDegree);
    },
  };
}

/** The second kind: complete polynomials, with moments against Raviart-Thomas functions on faces and in the cell. */
export function nedelecSecondKind({ dimension }: ReferenceCell, degree: number): Definition {
  return {
    space: completeSpace(dimension, degree, dimension),
    functionals(vertices, dataDegree) {
      const entityDimension = vertices.length - 1;
      if (entityDimension === 0 || degree < entityDimension) return noFunctionals;
      const tests = entityDimension === 1 ? completeSpace(1, degree, 1) : raviartThomasSpace(entityDimension, degree - entityDimension);
      return moments(tests, tangentsOf(dimension, vertices), dataDegree);
    },
  };
}
