// Vector elements that are mapped component by component, with degrees of freedom along the directions of walls.
import { WeakformError } from "../../errors.js";
import { type ReferenceCell, embedPoints } from "../cell.js";
import type { Definition, EntityFunctionals } from "../construct.js";
import type { Combination, PhysicalCell, TracePart } from "../element.js";
import { acrossTangents, axesOf, edgesOf, means, noFunctionals, unit } from "../functionals.js";
import { joinSpaces, timesEach } from "../polynomials/spaces.js";
import { bubbleSpace } from "./bubbles.js";
import { lagrange } from "./lagrange.js";

const normalOn = (cell: PhysicalCell, facet: readonly number[]): number[] => {
  const edges = edgesOf(cell, facet);
  // The diagonals of a quadrilateral give its mean normal.
  return unit(acrossTangents(edges.length < 3 ? edges : [edges[2], ...edgesOf(cell, facet.slice(1, 3))]));
};

/** The directions in which a condition holds. */
function directionsOf(cell: PhysicalCell, facet: readonly number[], part?: TracePart): number[][] {
  if (part === "normal") return [normalOn(cell, facet)];
  if (part === "tangent") return edgesOf(cell, facet).map(unit);
  return axesOf(cell.vertices[0].length).filter((_, axis) => part === undefined || part === axis);
}

/** Each degree of freedom of a scalar element, for each component in turn. */
function byComponent(scalar: EntityFunctionals, dimension: number): EntityFunctionals {
  return (vertices, dataDegree) => {
    const { count, pointCount, points, weights } = scalar(vertices, dataDegree);
    const spread = new Float64Array(weights.length * dimension * dimension);
    weights.forEach((weight, entry) => {
      const [dof, point] = [Math.floor(entry / pointCount), entry % pointCount];
      for (let axis = 0; axis < dimension; axis++)
        spread[((dof * dimension + axis) * pointCount + point) * dimension + axis] = weight;
    });
    return { count: count * dimension, pointCount, points, weights: spread };
  };
}

/** The vectors of a scalar element as one element, so that a space can turn each node's components to fit a wall. */
export function framedVectors(reference: ReferenceCell, scalar: Definition): Definition {
  const { dimension } = reference;
  const space = timesEach(scalar.space, axesOf(dimension));
  const functionals = byComponent(scalar.functionals, dimension);
  const owners = reference.entities.flat().flatMap((vertices) => {
    const { count, pointCount, points, weights } = scalar.functionals(vertices, 0);
    const embedded = count > 0 ? embedPoints(reference, vertices, points) : points;
    return Array.from({ length: count }, (_, dof) => {
      const own = weights.subarray(dof * pointCount, (dof + 1) * pointCount);
      const place = new Float64Array(dimension).map((_, axis) =>
        own.reduce((sum, weight, point) => sum + weight * embedded[point * dimension + axis], 0),
      );
      return { vertices, place };
    });
  });
  const identity = Float64Array.from(axesOf(space.functions.length).flat());
  const determined = (cell: PhysicalCell, local: number, part?: TracePart): Combination[] => {
    const facet = reference.entities[dimension - 1][local];
    const directions = directionsOf(cell, facet, part);
    return owners.flatMap(({ vertices, place }, node) =>
      vertices.every((vertex) => facet.includes(vertex))
        ? directions.map((weights) => ({ first: node * dimension, weights, place }))
        : [],
    );
  };
  return { space, functionals, physical: { basis: () => identity, functionals: () => functionals, determined } };
}

/** Linear vectors and a normal bubble on each facet, whose degree of freedom is the mean of the normal component. */
export function bernardiRaugel(reference: ReferenceCell): Definition {
  const { dimension, vertexCount } = reference;
  const facets = reference.entities[dimension - 1];
  const linear = lagrange(reference, 1);
  const span = framedVectors(reference, {
    space: joinSpaces(linear.space, ...facets.map((facet) => bubbleSpace(dimension, facet))),
    functionals: (vertices, dataDegree) =>
      vertices.length === dimension
        ? means(dimension - 1, [[1]], dataDegree)
        : linear.functionals(vertices, dataDegree),
  });
  const [atVertices, width] = [vertexCount * dimension, span.space.functions.length];

  const basis = (cell: PhysicalCell): Float64Array => {
    const matrix = new Float64Array((atVertices + facets.length) * width);
    for (let dof = 0; dof < atVertices; dof++) matrix[dof * width + dof] = 1;
    facets.forEach((facet, local) => {
      const normal = normalOn(cell, facet);
      for (let axis = 0; axis < dimension; axis++) {
        // The facet's mean is its flux along the normal, and that of its vertices across it.
        const mean = atVertices + local * dimension + axis;
        matrix[(atVertices + local) * width + mean] = normal[axis];
        for (const vertex of facet) {
          for (let other = 0; other < dimension; other++)
            matrix[(vertex * dimension + other) * width + mean] =
              (Number(other === axis) - normal[axis] * normal[other]) / dimension;
        }
      }
    });
    return matrix;
  };
  const functionals =
    (cell: PhysicalCell): EntityFunctionals =>
    (vertices, dataDegree) => {
      if (vertices.length === dimension) return means(dimension - 1, [normalOn(cell, vertices)], dataDegree);
      return vertices.length === 1 ? span.functionals(vertices, dataDegree) : noFunctionals;
    };
  const determined = (cell: PhysicalCell, local: number, part?: TracePart): Combination[] => {
    const [normal, directions] = [normalOn(cell, facets[local]), directionsOf(cell, facets[local], part)];
    const seen = Math.hypot(
      ...directions.map((direction) => direction.reduce((sum, entry, axis) => sum + entry * normal[axis], 0)),
    );
    if (seen > 1e-6 && seen < 1 - 1e-9)
      throw new WeakformError(
        "one component of a field in BernardiRaugel can be set only on walls along or across its axis; set dot(u, n) or all of u",
      );
    const nodal = facets[local].flatMap((vertex) =>
      directions.map((weights) => ({ first: vertex * dimension, weights })),
    );
    return seen > 0.5 ? [...nodal, { first: atVertices + local, weights: [1] }] : nodal;
  };
  return { ...span, physical: { basis, functionals, determined } };
}
