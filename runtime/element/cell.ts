// The reference cells: their topology, their quadrature, and how they are cut into smaller ones.
import { type QuadratureRule, simplexRule } from "./quadrature/simplex.js";

export type CellShape = "point" | "interval" | "triangle" | "tetrahedron";

export interface ReferenceCell {
  readonly shape: CellShape;
  readonly dimension: number;
  /** `[vertex][axis]`. Vertex 0 is the origin, and vertex `axes[i]` the i-th unit vector. */
  readonly vertices: readonly (readonly number[])[];
  readonly axes: readonly number[];
  /** By dimension, the increasing vertices of each entity. */
  readonly entities: readonly (readonly (readonly number[])[])[];
  readonly vertexCount: number;
  readonly facetCount: number;
  /** By dimension, the reference cell of those entities; the last is this cell. */
  readonly entityCells: readonly ReferenceCell[];
  readonly facet: ReferenceCell;
  readonly measure: number;
  readonly centroid: Float64Array;
  /** Affine images of the cell that tile it, whatever the order of its vertices: their `[vertex][axis]`, and their shares. */
  readonly pieces: readonly { readonly corners: Float64Array; readonly share: number }[];
  /** Exact for polynomials up to `degree`, as this cell counts degrees. */
  quadrature(degree: number): QuadratureRule;
  /** The degree that is left after that many derivatives along each axis; negative if nothing is. */
  degreeAfter(degree: number, derivative: readonly number[]): number;
}

const digits = (word: string): number[] => [...word].map(Number);

/** An entity is written as its vertices. A piece is written as its corners, each the mean of some vertices. */
function defineSimplex(
  shape: CellShape,
  lower: ReferenceCell | undefined,
  entities: string[],
  pieces: string[],
): ReferenceCell {
  const dimension = entities.length - 1;
  const vertices = Array.from({ length: dimension + 1 }, (_, vertex) =>
    Array.from({ length: dimension }, (_, axis) => Number(vertex === axis + 1)),
  );
  const mean = (among: readonly number[]): number[] =>
    vertices[0].map((_, axis) => among.reduce((sum, vertex) => sum + vertices[vertex][axis], 0) / among.length);
  const entityCells = [...(lower?.entityCells ?? [])];
  const cell: ReferenceCell = {
    shape,
    dimension,
    vertices,
    axes: vertices[0].map((_, axis) => axis + 1),
    entities: entities.map((words) => words.split(" ").map(digits)),
    vertexCount: dimension + 1,
    facetCount: dimension + 1,
    entityCells,
    facet: lower as ReferenceCell,
    measure: lower ? lower.measure / dimension : 1,
    centroid: Float64Array.from(mean([...vertices.keys()])),
    pieces: pieces.map((words) => {
      const corners = words.split(" ").map(digits);
      // A piece with a corner at a tetrahedron's centroid is half as large as the others.
      const share = 1 / 2 ** dimension / (corners[0].length > 2 ? 2 : 1);
      return { corners: Float64Array.from(corners.flatMap(mean)), share };
    }),
    quadrature: (degree) => simplexRule(dimension, degree),
    degreeAfter: (degree, derivative) => derivative.reduce((left, count) => left - count, degree),
  };
  entityCells.push(cell);
  return cell;
}

// Facet i of a triangle or tetrahedron is opposite vertex i.
const point = defineSimplex("point", undefined, ["0"], []);
const interval = defineSimplex("interval", point, ["0 1", "01"], ["0 01", "1 01"]);
const triangle = defineSimplex(
  "triangle",
  interval,
  ["0 1 2", "12 02 01", "012"],
  ["0 01 02", "1 01 12", "2 02 12", "01 02 12"],
);
// No diagonal of the inner octahedron is special, so each of its faces is joined to the centroid.
const corners = ["01 02 03", "01 12 13", "02 12 23", "03 13 23"];
const tetrahedron = defineSimplex(
  "tetrahedron",
  triangle,
  ["0 1 2 3", "23 13 12 03 02 01", "123 023 013 012", "0123"],
  [
    ...corners.map((face, vertex) => `${vertex} ${face}`),
    ...[...corners, "12 13 23", "02 03 23", "01 03 13", "01 02 12"].map((face) => `0123 ${face}`),
  ],
);

export const referenceCells: Readonly<Record<CellShape, ReferenceCell>> = { point, interval, triangle, tetrahedron };

export const simplex = (dimension: number): ReferenceCell => tetrahedron.entityCells[dimension];

/** The reference cell of the entity with these vertices. */
export function entityCell(cell: ReferenceCell, vertices: readonly number[]): ReferenceCell {
  return cell.entityCells.find(({ vertexCount }) => vertexCount === vertices.length) as ReferenceCell;
}

/** The image of points of `from` under the affine map that takes its vertices to `corners`, given as `[vertex][axis]`. */
export function mapPoints(from: ReferenceCell, corners: ArrayLike<number>, points: Float64Array): Float64Array {
  const dimension = corners.length / from.vertexCount;
  const count = from.dimension === 0 ? 1 : points.length / from.dimension;
  const mapped = new Float64Array(count * dimension);
  for (let index = 0; index < count; index++) {
    for (let axis = 0; axis < dimension; axis++) {
      let value = corners[axis];
      for (let along = 0; along < from.dimension; along++)
        value +=
          points[index * from.dimension + along] * (corners[from.axes[along] * dimension + axis] - corners[axis]);
      mapped[index * dimension + axis] = value;
    }
  }
  return mapped;
}

/** Maps points of an entity's own reference cell onto that entity of the cell. */
export function embedPoints(cell: ReferenceCell, vertices: readonly number[], points: Float64Array): Float64Array {
  return mapPoints(
    entityCell(cell, vertices),
    vertices.flatMap((vertex) => cell.vertices[vertex]),
    points,
  );
}

/** The vertices, each moved that fraction of the way to the centroid. */
export function insetVertices({ vertices, centroid }: ReferenceCell, fraction: number): number[] {
  return vertices.flatMap((vertex) => vertex.map((value, axis) => value + fraction * (centroid[axis] - value)));
}

/** The trapezoidal rule. */
export function vertexRule({ vertices, measure }: ReferenceCell): QuadratureRule {
  return {
    points: Float64Array.from(vertices.flat()),
    weights: Float64Array.from(vertices, () => measure / vertices.length),
  };
}
