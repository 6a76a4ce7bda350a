// Cells and facets of a mesh, worked out from its vertices and from the polynomial that bends them.
import { determinant, inverse, Matrix, solve } from "ml-matrix";
import { dot, range } from "../support.js";
import { type Jet, Jets } from "./jets.js";

/** Takes a point of the straight entity with these corners to the curved one. */
export type Bend = (point: Jet[], jets: Jets, corners: number[][]) => Jet[];

const difference = (a: number[], b: number[]) => a.map((value, axis) => value - b[axis]);
const distance = (a: number[], b: number[]) => Math.hypot(...difference(a, b));
const times = (matrix: Matrix, vector: number[]) => matrix.to2DArray().map((row) => dot(row, vector));

export class Entity {
  readonly dimension: number;
  readonly corners: number[][];
  readonly centroid: number[];
  /** A cell itself, or the one or two cells of a facet, the lower first. */
  readonly cells: Entity[] = [];
  private readonly straight: number[][];

  constructor(
    { coordinates, dimension, data },
    readonly reference,
    readonly vertices: number[],
    readonly index: number,
    private readonly bend: Bend = (point) => point,
  ) {
    const read = (from) => vertices.map((vertex) => range(dimension).map((axis) => from[vertex * dimension + axis]));
    this.dimension = reference.dimension;
    this.corners = read(coordinates);
    this.straight = read(data.preimage?.coordinates ?? coordinates);
    this.centroid = this.frame([...reference.centroid]).x;
  }

  private map(place: Jet[], jets: Jets): Jet[] {
    const one = jets.linear(1);
    const hats = this.reference.isProduct
      ? this.straight.map((_, corner) =>
          place.reduce(
            (hat, along, axis) => jets.multiply(hat, (corner >> axis) & 1 ? along : jets.add(one, along, -1)),
            one,
          ),
        )
      : [jets.add(one, jets.sum(place), -1), ...place];
    const point = this.straight[0].map((_, axis) =>
      jets.sum(hats.map((hat, corner) => jets.scale(this.straight[corner][axis], hat))),
    );
    return this.bend(point, jets, this.straight);
  }

  /** The image of a reference point, its derivative along each reference axis, and the ratio of measures there. */
  frame(place: number[]) {
    const jets = Jets.of(3, 1);
    const x = this.map(jets.variablesAt(place), jets);
    const tangents = place.map((_, axis) => x.map((entry) => entry[1 + axis]));
    const metric = tangents.map((a) => tangents.map((b) => dot(a, b)));
    return { x: x.map(([value]) => value), tangents, scale: place.length > 0 ? Math.sqrt(determinant(metric)) : 1 };
  }

  /** For a cell, by Newton's method. */
  toReference(x: number[]): number[] {
    return range(7).reduce(
      (place) => {
        const frame = this.frame(place);
        return difference(place, times(inverse(frame.tangents).transpose(), difference(frame.x, x)));
      },
      [...this.reference.centroid],
    );
  }

  /** The reference coordinates as functions of the position. A facet has one more: the way along `normal`. */
  chart(place: number[], jets: Jets, normal?: number[]): Jet[] {
    const { x, tangents } = this.frame(place);
    const back = inverse(normal ? [...tangents, normal] : tangents)
      .transpose()
      .to2DArray();
    const wanted = jets.variablesAt(x);
    let chart = x.map((_, axis) => jets.linear(place[axis] ?? 0));
    // Each step gains an order.
    for (let step = 0; step < jets.order; step++) {
      const gaps = this.map(chart.slice(0, place.length), jets).map((entry, axis) =>
        jets.add(jets.add(entry, wanted[axis], -1), chart.at(-1), normal?.[axis] ?? 0),
      );
      chart = chart.map((entry, row) => gaps.reduce((rest, gap, axis) => jets.add(rest, gap, -back[row][axis]), entry));
    }
    return chart;
  }

  /** For a facet: the part of the way from the cell's centroid that no tangent has. */
  normalFrom(cell: Entity, place: number[]): number[] {
    const { x, tangents } = this.frame(place);
    let away = difference(x, cell.centroid);
    if (tangents.length > 0) {
      const along = new Matrix(tangents).transpose();
      away = difference(away, along.mmul(solve(along, Matrix.columnVector(away))).to1DArray());
    }
    return away.map((value) => value / Math.hypot(...away));
  }

  get diameter(): number {
    if (this.dimension === 0) return this.cells.reduce((sum, cell) => sum + cell.diameter, 0) / this.cells.length;
    return Math.max(...this.corners.flatMap((a) => this.corners.map((b) => distance(a, b))));
  }

  private knownMeasure?: number;

  get measure(): number {
    const { points, weights } = this.reference.quadrature(6);
    const scaleAt = (k: number) => this.frame([...points.subarray(k * this.dimension, (k + 1) * this.dimension)]).scale;
    return (this.knownMeasure ??= weights.reduce((sum, weight, k) => sum + weight * scaleAt(k), 0));
  }

  /** Of a simplex. */
  get circumradius(): number {
    const [first, ...others] = this.corners;
    const right = others.map((corner) => (dot(corner, corner) - dot(first, first)) / 2);
    return distance(times(inverse(others.map((corner) => difference(corner, first))), right), first);
  }
}

/** Only the facets' numbers, and the order of their vertices, are the mesh's own. */
export function entitiesOf(mesh, bend?: Bend): { cells: Entity[]; facets: Entity[] } {
  const list = (vertices: Int32Array, reference) => {
    const width = reference.vertexCount;
    return range(vertices.length / width).map(
      (index) => new Entity(mesh, reference, [...vertices.subarray(index * width, (index + 1) * width)], index, bend),
    );
  };
  const [cells, facets] = [list(mesh.cells, mesh.cell), list(mesh.facets.vertices, mesh.cell.facet)];
  for (const entity of [...cells, ...facets]) {
    entity.cells.push(...cells.filter((cell) => entity.vertices.every((vertex) => cell.vertices.includes(vertex))));
  }
  return { cells, facets };
}
