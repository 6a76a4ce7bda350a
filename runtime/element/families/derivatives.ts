// Morley's, Hermite's and Argyris's elements, whose degrees of freedom hold derivatives. The physical basis follows from
// writing each reference degree of freedom in terms of the physical ones.
import { embedPoints, type ReferenceCell, simplex } from "../cell.js";
import { constructElement, type Definition, type EntityFunctionals } from "../construct.js";
import type { Combination, PhysicalCell, TracePart } from "../element.js";
import { acrossTangents, axesOf, edgesOf, noFunctionals, normalOf, unit } from "../functionals.js";
import { multiIndices } from "../polynomials/orthonormal.js";
import { lagrange } from "./lagrange.js";

interface Design {
  readonly degree: number;
  /** The highest derivative at a vertex. */
  readonly order: number;
  /**
   * For an element with the normal derivative at each edge's midpoint: the derivative along the edge there is the sum of
   * these weights times the derivatives of each order at its end, and likewise, mirrored, at its start.
   */
  readonly alongEdge?: readonly number[];
  readonly centroid?: boolean;
}

/** The counts of each derivative up to an order: the value, x, y, xx, xy, yy. */
export const jetOf = (dimension: number, order: number): number[][] =>
  Array.from({ length: order + 1 }, (_, each) => multiIndices(dimension, each)).flat();

/** The derivative along none, one or two vectors, as weights of the partial derivatives of that order. */
export function along(...[a, b]: (readonly number[])[]): number[] {
  if (b === undefined) return a === undefined ? [1] : [...a];
  return [a[0] * b[0], a[0] * b[1] + a[1] * b[0], a[1] * b[1]];
}

const MIDPOINT = Float64Array.of(0.5);
const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, entry, axis) => sum + entry * b[axis], 0);

function define(reference: ReferenceCell, { degree, order, alongEdge, centroid }: Design): Definition {
  const { dimension, vertexCount } = reference;
  const edges = alongEdge ? reference.entities[1] : [];
  const atVertex = jetOf(dimension, order);
  const jet = jetOf(dimension, Math.max(order, 1));
  const orderOf = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count);
  const firstOf = (vertex: number, own: number): number => vertex * atVertex.length + jetOf(dimension, own - 1).length;
  const firstEdge = vertexCount * atVertex.length;
  const size = firstEdge + edges.length + Number(centroid ?? false);

  // On the polynomials of this degree, a derivative at a point is a combination of the values at Lagrange's nodes.
  const traits = { mapping: "identity", continuity: "value", trace: "value", name: "P", degree } as const;
  const nodal = constructElement(reference, traits, lagrange(reference, degree));
  const slopeAt = (edge: readonly number[]): Float64Array => {
    const [x, y] = axesOf(2).map((counts) => nodal.tabulate(embedPoints(reference, edge, MIDPOINT), counts));
    return x.map((value, node) => dot([value, y[node]], normalOf(simplex(2), edge)));
  };
  const rows = [
    ...reference.vertices.flatMap((vertex) =>
      atVertex.map((counts) => nodal.tabulate(Float64Array.from(vertex), counts)),
    ),
    ...edges.map(slopeAt),
    ...(centroid ? [nodal.tabulate(reference.centroid)] : []),
  ];
  const all = {
    count: size,
    pointCount: size,
    points: nodal.interpolation(degree).points,
    weights: Float64Array.from(rows.flatMap((row) => [...row])),
  };

  const basis = (cell: PhysicalCell): Float64Array => {
    const matrix = new Float64Array(size * size);
    const axes = edgesOf(cell, reference.entities[dimension][0]);
    /** Adds a derivative at a vertex to a reference degree of freedom. */
    const add = (dof: number, factor: number, vertex: number, vectors: number[][]): void =>
      along(...vectors).forEach((weight, entry) => {
        matrix[(firstOf(vertex, vectors.length) + entry) * size + dof] +=
          (factor * weight) / cell.sizes[vertex] ** vectors.length;
      });
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      atVertex.forEach((counts, entry) =>
        add(
          vertex * atVertex.length + entry,
          1,
          vertex,
          counts.flatMap((count, axis) => new Array(count).fill(axes[axis])),
        ),
      );
    }
    edges.forEach((edge, local) => {
      const [dof, [tangent], [x, y]] = [firstEdge + local, edgesOf(cell, edge), normalOf(simplex(2), edge)];
      const direction = tangent.map((_, axis) => x * axes[0][axis] + y * axes[1][axis]);
      const square = dot(tangent, tangent);
      matrix[dof * size + dof] = dot(direction, acrossTangents([tangent])) / square;
      alongEdge?.forEach((weight, own) => {
        const [factor, vectors] = [(weight * dot(direction, tangent)) / square, new Array(own).fill(tangent)];
        add(dof, factor, edge[1], vectors);
        add(dof, own % 2 === 0 ? -factor : factor, edge[0], vectors);
      });
    });
    if (centroid) matrix[size * size - 1] = 1;
    return matrix;
  };

  const functionals =
    (cell: PhysicalCell): EntityFunctionals =>
    (vertices) => {
      const at = (points: Float64Array, own: number[][]): ReturnType<EntityFunctionals> => ({
        count: own.length,
        pointCount: 1,
        points,
        weights: Float64Array.from(own.flatMap((row) => jet.map((_, entry) => row[entry] ?? 0))),
      });
      if (vertices.length === 1) {
        const scaled = axesOf(atVertex.length).map((row, entry) =>
          row.map((one) => one * cell.sizes[vertices[0]] ** orderOf(jet[entry])),
        );
        return at(new Float64Array(0), scaled);
      }
      if (vertices.length === vertexCount) return centroid ? at(reference.centroid, [[1]]) : noFunctionals;
      return alongEdge ? at(MIDPOINT, [[0, ...acrossTangents(edgesOf(cell, vertices))]]) : noFunctionals;
    };

  const determined = (cell: PhysicalCell, local: number, part?: TracePart): Combination[] => {
    const facet = reference.entities[dimension - 1][local];
    const tangents = edgesOf(cell, facet).map(unit);
    const across = part === "slope" ? [dimension === 1 ? [1] : acrossTangents(tangents)] : [];
    const derivatives = [
      across,
      ...tangents.flatMap((tangent) => [
        [...across, tangent],
        [...across, tangent, tangent],
      ]),
    ];
    const nodal = facet.flatMap((vertex) =>
      derivatives
        .filter(({ length }) => length <= order)
        .map((vectors) => ({ first: firstOf(vertex, vectors.length), weights: along(...vectors) })),
    );
    return part === "slope" && alongEdge ? [...nodal, { first: firstEdge + local, weights: [1] }] : nodal;
  };

  return {
    space: lagrange(reference, degree).space,
    functionals: (vertices) => (vertices.length === vertexCount ? all : noFunctionals),
    physical: { basis, functionals, determined },
  };
}

export const morley = (cell: ReferenceCell): Definition => define(cell, { degree: 2, order: 0, alongEdge: [1] });

export const hermite = (cell: ReferenceCell): Definition =>
  define(cell, { degree: 3, order: 1, centroid: cell.dimension === 2 });

export const argyris = (cell: ReferenceCell): Definition =>
  define(cell, { degree: 5, order: 2, alongEdge: [15 / 8, -7 / 16, 1 / 32] });
