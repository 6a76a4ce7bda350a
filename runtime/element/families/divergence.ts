// Elements of H(div).
import type { ReferenceCell } from "../cell.js";
import type { Definition } from "../construct.js";
import { moments, noFunctionals, normalOf, tangentsOf } from "../functionals.js";
import {
  completeSpace,
  nedelecSpace,
  type PolynomialSpace,
  productVectors,
  raviartThomasSpace,
  scalarSpace,
} from "../polynomials/spaces.js";

/** Moments of the normal component up to `degree` on each facet, and moments against `interior` in the cell. */
function divergenceConforming(
  cell: ReferenceCell,
  space: PolynomialSpace,
  degree: number,
  interior?: PolynomialSpace,
): Definition {
  const onFacet = scalarSpace(cell.facet, degree);
  return {
    space,
    functionals(vertices, dataDegree) {
      if (vertices.length === cell.facet.vertexCount) return moments(onFacet, [normalOf(cell, vertices)], dataDegree);
      if (vertices.length < cell.vertexCount || !interior) return noFunctionals;
      return moments(interior, tangentsOf(cell, vertices), dataDegree);
    },
  };
}

export function raviartThomas(cell: ReferenceCell, degree: number): Definition {
  const { dimension } = cell;
  const [space, interior] = cell.isProduct
    ? [productVectors(dimension, degree + 1, degree), productVectors(dimension, degree - 1, degree)]
    : [raviartThomasSpace(dimension, degree), completeSpace(dimension, degree - 1, dimension)];
  return divergenceConforming(cell, space, degree, interior);
}

export function brezziDouglasMarini(cell: ReferenceCell, degree: number): Definition {
  const { dimension } = cell;
  if (dimension === 1) return raviartThomas(cell, degree - 1);
  const interior = degree < 2 ? undefined : nedelecSpace(dimension, degree - 2);
  return divergenceConforming(cell, completeSpace(dimension, degree, dimension), degree, interior);
}
