// The reference cells: their topology, their quadrature, and how they are cut into smaller ones.
import { pointCount, productRule, type QuadratureRule, simplexRule } from "./quadrature/simplex.js";

export type CellShape = "point" | "interval" | "triangle" | "quadrilateral" | "tetrahedron" | "hexahedron";

export interface ReferenceCell {
  readonly shape: CellShape;
  readonly dimension: number;
  /** Whether it is a square or a cube. Their vertices are in lexicographic order, the first axis running fastest. */
  readonly isProduct: boolean;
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
  /** For each facet, the affine function that is 0 on it and rises to 1 across the cell. */
  readonly levels: readonly { readonly constant: number; readonly slope: readonly number[] }[];
  /**
   * By dimension, the orders in which the mesh's own frame of an entity may take the vertices that this cell lists for
   * it. The first changes nothing. A simplex lists its vertices in increasing order, and so needs no other.
   */
  readonly turns: readonly (readonly (readonly number[])[])[];
  /** The vertices of each facet in each of its turns, which change fastest. */
  readonly places: readonly (readonly number[])[];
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

/** Every order of a product cell's vertices that is lexicographic too. */
function symmetriesOf(dimension: number): number[][] {
  const withAxes = (order: number[], left: number[]): number[][] =>
    left.length === 0
      ? [order]
      : left.flatMap((axis) =>
          withAxes(
            [...order, ...order.map((vertex) => vertex ^ axis)],
            left.filter((other) => other !== axis),
          ),
        );
  const axes = Array.from({ length: dimension }, (_, axis) => 1 << axis);
  return Array.from({ length: 1 << dimension }, (_, origin) => withAxes([origin], axes)).flat();
}

type Outline = Pick<
  ReferenceCell,
  "shape" | "isProduct" | "vertices" | "axes" | "measure" | "pieces" | "quadrature" | "degreeAfter"
>;

const meanOf = (vertices: ReferenceCell["vertices"], among: readonly number[]): number[] =>
  vertices[0].map((_, axis) => among.reduce((sum, vertex) => sum + vertices[vertex][axis], 0) / among.length);

/** An entity is written as its vertices. */
function defineCell(outline: Outline, lower: ReferenceCell | undefined, written: string[]): ReferenceCell {
  const { vertices, axes, isProduct } = outline;
  const dimension = axes.length;
  const entities = written.map((words) => words.split(" ").map(digits));
  const facets = entities[dimension - 1] ?? [];
  const turns = entities.map(([first], of) => (isProduct && of < dimension ? symmetriesOf(of) : [[...first.keys()]]));
  const entityCells = [...(lower?.entityCells ?? [])];
  const cell: ReferenceCell = {
    ...outline,
    dimension,
    entities,
    vertexCount: vertices.length,
    facetCount: facets.length,
    entityCells,
    facet: lower as ReferenceCell,
    levels: facets.map((facet) => {
      const constant = Number(!facet.includes(0));
      return { constant, slope: axes.map((vertex) => Number(!facet.includes(vertex)) - constant) };
    }),
    turns,
    places: facets.flatMap((facet) => turns[dimension - 1].map((turn) => turn.map((corner) => facet[corner]))),
    centroid: Float64Array.from(meanOf(vertices, [...vertices.keys()])),
  };
  entityCells.push(cell);
  return cell;
}

/** A piece is written as its corners, each the mean of some vertices. */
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
  const outline: Outline = {
    shape,
    isProduct: false,
    vertices,
    axes: vertices[0].map((_, axis) => axis + 1),
    measure: lower ? lower.measure / dimension : 1,
    pieces: pieces.map((words) => {
      const corners = words.split(" ").map(digits);
      // A piece with a corner at a tetrahedron's centroid is half as large as the others.
      const share = 1 / 2 ** dimension / (corners[0].length > 2 ? 2 : 1);
      return { corners: Float64Array.from(corners.flatMap((among) => meanOf(vertices, among))), share };
    }),
    quadrature: (degree) => simplexRule(dimension, degree),
    degreeAfter: (degree, derivative) => derivative.reduce((left, count) => left - count, degree),
  };
  return defineCell(outline, lower, entities);
}

/** Its degrees are counted along each axis. */
function defineProduct(shape: CellShape, lower: ReferenceCell, entities: string[]): ReferenceCell {
  const dimension = entities.length - 1;
  const vertices = Array.from({ length: 1 << dimension }, (_, vertex) =>
    Array.from({ length: dimension }, (_, axis) => (vertex >> axis) & 1),
  );
  const outline: Outline = {
    shape,
    isProduct: true,
    vertices,
    axes: vertices[0].map((_, axis) => 1 << axis),
    measure: 1,
    pieces: vertices.map((_, own) => ({
      corners: Float64Array.from(vertices.flatMap((_, other) => meanOf(vertices, [own, other]))),
      share: 1 / vertices.length,
    })),
    quadrature: (degree) => productRule(dimension, degree),
    degreeAfter(degree, derivative) {
      const counts = vertices[0].map((_, axis) => derivative[axis] ?? 0);
      return Math.max(...counts) > degree ? -1 : degree - Math.min(...counts);
    },
  };
  return defineCell(outline, lower, entities);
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

// Facets 2i and 2i + 1 lie across axis i.
const quadrilateral = defineProduct("quadrilateral", interval, ["0 1 2 3", "02 13 01 23", "0123"]);
const hexahedron = defineProduct("hexahedron", quadrilateral, [
  "0 1 2 3 4 5 6 7",
  "01 23 45 67 02 13 46 57 04 15 26 37",
  "0246 1357 0145 2367 0123 4567",
  "01234567",
]);

export const referenceCells: Readonly<Record<CellShape, ReferenceCell>> = {
  point,
  interval,
  triangle,
  quadrilateral,
  tetrahedron,
  hexahedron,
};

/** As messages name several. */
export const plural = (shape: string): string => (shape.endsWith("hedron") ? `${shape.slice(0, -2)}a` : `${shape}s`);

export type Dimension = 1 | 2 | 3;

/** Which of its `turns` takes an entity to the mesh's own frame: from its lowest vertex to its neighbours, increasing. */
export function turnOf(numbers: ArrayLike<number>, first: number, entity: readonly number[]): number {
  let origin = 0;
  for (let corner = 1; corner < entity.length; corner++)
    if (numbers[first + entity[corner]] < numbers[first + entity[origin]]) origin = corner;
  if (entity.length < 4) return origin;
  return 2 * origin + Number(numbers[first + entity[origin ^ 1]] > numbers[first + entity[origin ^ 2]]);
}

export const simplex = (dimension: number): ReferenceCell => tetrahedron.entityCells[dimension];

/** The reference cell of the entity with these vertices. */
export function entityCell(cell: ReferenceCell, vertices: readonly number[]): ReferenceCell {
  return cell.entityCells.find(({ vertexCount }) => vertexCount === vertices.length) as ReferenceCell;
}

/** The image of points of `from` under the affine map that takes its vertices to `corners`, given as `[vertex][axis]`. */
export function mapPoints(from: ReferenceCell, corners: ArrayLike<number>, points: Float64Array): Float64Array {
  const dimension = corners.length / from.vertexCount;
  const count = pointCount(points, from.dimension);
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

/** How far inside the cell a point lies, as its lowest level over a facet: negative outside. */
export function depthOf({ levels, dimension }: ReferenceCell, point: ArrayLike<number>, first = 0): number {
  let depth = Infinity;
  for (const { constant, slope } of levels) {
    let level = constant;
    for (let axis = 0; axis < dimension; axis++) level += slope[axis] * point[first + axis];
    depth = Math.min(depth, level);
  }
  return depth;
}
