import { WeakformError } from "../errors.js";
import { constructElement, entitiesOf, type Definition } from "./construct.js";
import type { Family, ReferenceElement } from "./element.js";
import { latticeValues, moments, noFunctionals, normalOf, pointValues, tangentsOf } from "./functionals.js";
import { memoise } from "./memoise.js";
import { completeSpace, nedelecSpace, raviartThomasSpace, type PolynomialSpace } from "./polynomials.js";
import { embedPoints } from "./simplex.js";

function lagrange(dimension: number, degree: number): Definition {
  return {
    mapping: "identity",
    space: completeSpace(dimension, degree, 1),
    functionals: (vertices) => latticeValues(vertices.length - 1, degree),
  };
}

/** The nodes of P in the same order, or the centroid, all owned by the cell. */
function discontinuous(dimension: number, degree: number): Definition {
  const nodesOn = (vertices: readonly number[]): number[] => {
    const { count, points } = latticeValues(vertices.length - 1, degree);
    return count === 0 ? [] : [...embedPoints(dimension, vertices, points)];
  };
  const nodes = degree === 0 ? Array(dimension).fill(1 / (dimension + 1)) : entitiesOf(dimension).flatMap(nodesOn);
  const values = pointValues(nodes.length / dimension, Float64Array.from(nodes));
  return {
    ...lagrange(dimension, degree),
    functionals: (vertices) => (vertices.length > dimension ? values : noFunctionals),
  };
}

/** Moments of the normal component up to `degree` on each facet, and moments against `interior` in the cell. */
function divergenceConforming(space: PolynomialSpace, degree: number, interior?: PolynomialSpace): Definition {
  const { dimension } = space;
  const onFacet = completeSpace(dimension - 1, degree, 1);
  return {
    mapping: "contravariant",
    space,
    functionals(vertices, dataDegree) {
      if (vertices.length === dimension) return moments(onFacet, [normalOf(dimension, vertices)], dataDegree);
      if (vertices.length < dimension || !interior) return noFunctionals;
      return moments(interior, tangentsOf(dimension, vertices), dataDegree);
    },
  };
}

function raviartThomas(dimension: number, degree: number): Definition {
  const interior = completeSpace(dimension, degree - 1, dimension);
  return divergenceConforming(raviartThomasSpace(dimension, degree), degree, interior);
}

function brezziDouglasMarini(dimension: number, degree: number): Definition {
  const interior = degree < 2 ? undefined : nedelecSpace(dimension, degree - 2);
  return divergenceConforming(completeSpace(dimension, degree, dimension), degree, interior);
}

/** Moments of the tangential components, up to `degree` on edges and one degree less in each further dimension. */
function nedelec(dimension: number, degree: number): Definition {
  return {
    mapping: "covariant",
    space: nedelecSpace(dimension, degree),
    functionals(vertices, dataDegree) {
      const entityDimension = vertices.length - 1;
      if (entityDimension === 0) return noFunctionals;
      const tests = completeSpace(entityDimension, degree + 1 - entityDimension, entityDimension);
      return moments(tests, tangentsOf(dimension, vertices), dataDegree);
    },
  };
}

const families = {
  P: { define: lagrange, lowestDegree: 1, dimensions: [1, 2, 3] },
  DG: { define: discontinuous, lowestDegree: 0, dimensions: [1, 2, 3] },
  RT: { define: raviartThomas, lowestDegree: 0, dimensions: [2, 3] },
  BDM: { define: brezziDouglasMarini, lowestDegree: 1, dimensions: [2, 3] },
  Nedelec: { define: nedelec, lowestDegree: 0, dimensions: [2, 3] },
} satisfies Record<Family, unknown>;

/** The highest degree of any family, by dimension. Beyond it equispaced nodes lose digits, and set-up is slow. */
export const MAX_ELEMENT_DEGREE: Readonly<Record<number, number>> = { 1: 20, 2: 20, 3: 12 };

/** The element of a family with the textbook index `degree`, on the reference simplex of this dimension. */
export const referenceElement = memoise((family: Family, degree: number, dimension: number): ReferenceElement => {
  const { define, lowestDegree, dimensions } = families[family];
  if (!dimensions.includes(dimension)) {
    throw new WeakformError(`${family} exists in dimensions ${dimensions.join(", ")}, not in ${dimension}`);
  }
  const highestDegree = MAX_ELEMENT_DEGREE[dimension];
  if (!Number.isInteger(degree) || degree < lowestDegree || degree > highestDegree) {
    const range = `a whole number from ${lowestDegree} to ${highestDegree}`;
    throw new WeakformError(`the degree of ${family} in ${dimension}D is ${range}, not ${degree}`);
  }
  return constructElement(family, degree, define(dimension, degree));
});
