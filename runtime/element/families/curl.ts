// Elements of H(curl).
import { entityCell, type ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import { moments, noFunctionals, tangentsOf } from "../functionals.js";
import { completeSpace, nedelecSpace, productVectors, raviartThomasSpace } from "../polynomials/spaces.js";

/** Moments of the tangential components: up to `degree` on edges, and less on faces and in the cell. */
export function nedelec(cell: ReferenceCell, degree: number): Definition {
  return {
    space: cell.isProduct ? productVectors(cell.dimension, degree, degree + 1) : nedelecSpace(cell.dimension, degree),
    functionals(vertices, dataDegree) {
      const { dimension, isProduct } = entityCell(cell, vertices);
      if (dimension === 0) return noFunctionals;
      const tests = isProduct
        ? productVectors(dimension, degree, degree - 1)
        : completeSpace(dimension, degree + 1 - dimension, dimension);
      return moments(tests, tangentsOf(cell, vertices), dataDegree);
    },
  };
}

/** The second kind: complete polynomials, with moments against Raviart-Thomas functions on faces and in the cell. */
export function nedelecSecondKind(cell: ReferenceCell, degree: number): Definition {
  const { dimension } = cell;
  return {
    space: completeSpace(dimension, degree, dimension),
    functionals(vertices, dataDegree) {
      const entityDimension = vertices.length - 1;
      if (entityDimension === 0 || degree < entityDimension) return noFunctionals;
      const tests =
        entityDimension === 1
          ? completeSpace(1, degree, 1)
          : raviartThomasSpace(entityDimension, degree - entityDimension);
      return moments(tests, tangentsOf(cell, vertices), dataDegree);
    },
  };
}
