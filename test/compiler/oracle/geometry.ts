// Cells and facets of a mesh, worked out from its vertices alone.
import { determinant, inverse, Matrix } from "ml-matrix";
import { dot, range } from "../support.js";

const difference = (a: number[], b: number[]) => a.map((value, axis) => value - b[axis]);

export class Simplex {
  readonly corners: number[][];
  readonly centroid: number[];
  readonly diameter: number;
  /** `[physical axis][reference axis]`, and its left inverse. */
  readonly jacobian: number[][];
  readonly inverse: number[][];
  /** Signed for a cell. */
  readonly determinant: number;
  /** A cell itself, or the one or two cells of a facet, the lower first. */
  readonly cells: Simplex[] = [];

  constructor(
    { coordinates, dimension },
    readonly vertices: number[],
    readonly index: number,
  ) {
    const corners = vertices.map((vertex) => range(dimension).map((axis) => coordinates[vertex * dimension + axis]));
    const edges = new Matrix(corners.slice(1).map((corner) => difference(corner, corners[0])));
    const metric = edges.mmul(edges.transpose());
    const isCell = edges.isSquare();
    this.corners = corners;
    this.centroid = range(dimension).map((axis) => corners.reduce((sum, at) => sum + at[axis], 0) / corners.length);
    this.diameter = Math.max(...corners.flatMap((a) => corners.map((b) => Math.hypot(...difference(a, b)))));
    this.jacobian = edges.transpose().to2DArray();
    this.inverse = (isCell ? inverse(edges.transpose()) : inverse(metric).mmul(edges)).to2DArray();
    this.determinant = isCell ? determinant(edges) : Math.sqrt(determinant(metric));
  }

  get measure(): number {
    return Math.abs(this.determinant) / [1, 1, 2, 6][this.inverse.length];
  }

  toPhysical(reference: ArrayLike<number>): number[] {
    return this.jacobian.map((row, axis) => this.corners[0][axis] + dot(row, reference));
  }

  toReference(x: number[]): number[] {
    return this.inverse.map((row) => dot(row, difference(x, this.corners[0])));
  }

  /** For a facet: the way from the cell's centroid to the facet's plane. */
  normalFrom(cell: Simplex): number[] {
    const away = difference(this.toPhysical(this.toReference(cell.centroid)), cell.centroid);
    return away.map((value) => value / Math.hypot(...away));
  }
}

/** Only the facets' numbers are the mesh's own. */
export function simplicesOf(mesh): { cells: Simplex[]; facets: Simplex[] } {
  const list = (vertices: Int32Array, width: number) =>
    range(vertices.length / width).map(
      (index) => new Simplex(mesh, [...vertices.subarray(index * width, (index + 1) * width)], index),
    );
  const [cells, facets] = [list(mesh.cells, mesh.dimension + 1), list(mesh.facets.vertices, mesh.dimension)];
  for (const simplex of [...cells, ...facets]) {
    simplex.cells.push(...cells.filter((cell) => simplex.vertices.every((vertex) => cell.vertices.includes(vertex))));
  }
  return { cells, facets };
}
