// Measurements of cells and facets by their vertices alone.
import { type CellShape, referenceCells } from "../element/cell.js";
import { normalOf } from "../element/functionals.js";
import { memoise } from "../element/memoise.js";
import { compiled } from "../heap/compiled.js";
import { newDoubles } from "../linalg/allocation.js";
import * as geometryLoops from "./geometry.loops.js";
import type { Mesh } from "./mesh.js";
import { placeOf } from "./topology.js";

const loops = compiled(geometryLoops);

/** Without a `cell`, simplices. */
type Cells = Pick<Mesh, "dimension" | "coordinates" | "cells"> & Partial<Pick<Mesh, "cell">>;

const cornersOf = ({ cell, dimension }: Cells): number => cell?.vertexCount ?? dimension + 1;

/** The diagonal of the bounding box, and the largest absolute coordinate, which sets the size of rounding errors. */
export function extent(mesh: Mesh): { diameter: number; magnitude: number } {
  const { dimension, coordinates } = mesh;
  let diameter = 0;
  let magnitude = 0;
  for (let axis = 0; axis < dimension; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let slot = axis; slot < coordinates.length; slot += dimension) {
      if (coordinates[slot] < low) low = coordinates[slot];
      if (coordinates[slot] > high) high = coordinates[slot];
    }
    diameter = Math.hypot(diameter, high - low);
    magnitude = Math.max(magnitude, Math.abs(low), Math.abs(high));
  }
  return { diameter, magnitude };
}

export function squaredDistance(coordinates: Float64Array, dimension: number, from: number, to: number): number {
  let sum = 0;
  for (let axis = 0; axis < dimension; axis++) {
    const difference = coordinates[to * dimension + axis] - coordinates[from * dimension + axis];
    sum += difference * difference;
  }
  return sum;
}

/** The largest distance between two vertices of a cell. */
export function cellDiameter(mesh: Cells, cell: number): number {
  const { dimension, coordinates, cells } = mesh;
  const start = cell * cornersOf(mesh);
  const end = start + cornersOf(mesh);
  let longest = 0;
  for (let from = start; from < end; from++) {
    for (let to = from + 1; to < end; to++) {
      longest = Math.max(longest, squaredDistance(coordinates, dimension, cells[from], cells[to]));
    }
  }
  return Math.sqrt(longest);
}

/** The largest absolute coordinate of a cell's vertices. */
export function cellMagnitude(mesh: Cells, cell: number): number {
  const { dimension, coordinates, cells } = mesh;
  const corners = cornersOf(mesh);
  let magnitude = 0;
  for (let corner = 0; corner < corners; corner++) {
    const start = cells[cell * corners + corner] * dimension;
    for (let axis = 0; axis < dimension; axis++) magnitude = Math.max(magnitude, Math.abs(coordinates[start + axis]));
  }
  return magnitude;
}

export function largestDiameter(mesh: Mesh): number {
  let largest = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) largest = Math.max(largest, cellDiameter(mesh, cell));
  return largest;
}

export function cellCentroids(mesh: Cells): Float64Array {
  const { dimension, coordinates, cells } = mesh;
  const corners = cornersOf(mesh);
  const count = cells.length / corners;
  const centroids = newDoubles(count * dimension);
  loops.averageCorners(count, cells, corners, coordinates, dimension, centroids);
  return centroids;
}

const axes = new Float64Array(9);

/** The determinant of the map from the reference cell, at its centre. Its sign follows the numbering of the vertices. */
export function cellDeterminant(mesh: Cells, cell: number): number {
  const { dimension, coordinates: x, cells } = mesh;
  const corners = cornersOf(mesh);
  const start = cell * corners;
  for (let edge = 0; edge < dimension; edge++) {
    for (let axis = 0; axis < dimension; axis++) {
      if (corners === dimension + 1) {
        axes[3 * edge + axis] = x[cells[start + edge + 1] * dimension + axis] - x[cells[start] * dimension + axis];
        continue;
      }
      let sum = 0;
      for (let from = 0, step = 1 << edge; from < corners; from++)
        if (!(from & step))
          sum += x[cells[start + from + step] * dimension + axis] - x[cells[start + from] * dimension + axis];
      axes[3 * edge + axis] = (2 * sum) / corners;
    }
  }
  if (dimension < 3) return dimension === 1 ? axes[0] : axes[0] * axes[4] - axes[1] * axes[3];
  return (
    axes[6] * (axes[1] * axes[5] - axes[2] * axes[4]) +
    axes[7] * (axes[2] * axes[3] - axes[0] * axes[5]) +
    axes[8] * (axes[0] * axes[4] - axes[1] * axes[3])
  );
}

/** 1 for each cell whose determinant is negative. */
export function reversedCells(mesh: Mesh): Uint8Array {
  const { cellCount, cells, coordinates, dimension } = mesh;
  const reversed = new Uint8Array(cellCount);
  if (dimension === 1 || mesh.cell.isProduct) return reversed.map((_, cell) => Number(cellDeterminant(mesh, cell) < 0));
  loops.markReversed(cellCount, cells, coordinates, dimension, reversed);
  return reversed;
}

export function cellMeasure(mesh: Mesh, cell: number): number {
  return Math.abs(cellDeterminant(mesh, cell)) * mesh.cell.measure;
}

/** Writes the normal that a facet's own frame gives it. Its length is the facet's measure. */
export function facetNormal(mesh: Mesh, facet: number, normal: Float64Array): void {
  const { dimension, coordinates: x } = mesh;
  const { vertices } = mesh.facets;
  const width = mesh.cell.facet.vertexCount;
  normal[0] = 1;
  normal[1] = normal[2] = 0;
  if (dimension === 1) return;
  // A quadrilateral takes its diagonals.
  const a = vertices[facet * width] * dimension;
  const b = vertices[facet * width + (width === 4 ? 3 : 1)] * dimension;
  const bx = x[b] - x[a];
  const by = x[b + 1] - x[a + 1];
  if (dimension === 2) {
    normal[0] = by;
    normal[1] = -bx;
    return;
  }
  const from = vertices[facet * width + (width === 4 ? 1 : 0)] * 3;
  const c = vertices[facet * width + 2] * 3;
  const bz = x[b + 2] - x[a + 2];
  const cx = x[c] - x[from];
  const cy = x[c + 1] - x[from + 1];
  const cz = x[c + 2] - x[from + 2];
  normal[0] = (by * cz - bz * cy) / 2;
  normal[1] = (bz * cx - bx * cz) / 2;
  normal[2] = (bx * cy - by * cx) / 2;
}

/** For each place of a facet on a reference cell, 1 if the normal of its frame points out. */
const outwardSigns = memoise((shape: CellShape): number[] => {
  const cell = referenceCells[shape];
  return cell.places.map((vertices, place) => {
    const { slope } = cell.levels[Math.floor((place * cell.facetCount) / cell.places.length)];
    return -Math.sign(normalOf(cell, vertices).reduce((sum, entry, axis) => sum + entry * slope[axis], 0));
  });
});

/** 1 if the normal of the facet's frame points out of the half-facet's cell, and -1 if it points in. */
export function halfFacetSign(mesh: Mesh, half: number): number {
  const { shape, facetCount } = mesh.cell;
  return Math.sign(cellDeterminant(mesh, Math.floor(half / facetCount))) * outwardSigns(shape)[placeOf(mesh, half)];
}

const scratchNormal = new Float64Array(3);

export function facetMeasure(mesh: Mesh, facet: number): number {
  facetNormal(mesh, facet, scratchNormal);
  return Math.sqrt(scratchNormal[0] ** 2 + scratchNormal[1] ** 2 + scratchNormal[2] ** 2);
}

export const entityMeasure = (mesh: Mesh, entity: number, onFacets: boolean): number =>
  onFacets ? facetMeasure(mesh, entity) : cellMeasure(mesh, entity);

/** Whether edge (a, b) comes after edge (c, d) by length and then by midpoint: a total order that ignores numbering. */
export function isLonger({ dimension, coordinates: x }: Cells, a: number, b: number, c: number, d: number): boolean {
  let difference = squaredDistance(x, dimension, a, b) - squaredDistance(x, dimension, c, d);
  for (let axis = 0; difference === 0 && axis < dimension; axis++) {
    difference =
      x[a * dimension + axis] + x[b * dimension + axis] - (x[c * dimension + axis] + x[d * dimension + axis]);
  }
  return difference > 0;
}

/** The vertex of a triangle that is opposite its longest edge. */
export function peakOf(mesh: Cells, a: number, b: number, c: number): number {
  if (isLonger(mesh, a, b, a, c)) return isLonger(mesh, a, b, b, c) ? c : a;
  return isLonger(mesh, a, c, b, c) ? b : a;
}

/** One of a flat array of points, for a message. */
export function describePlace(points: ArrayLike<number>, dimension: number, point = 0): string {
  const rounded = (_: unknown, axis: number): number => Number(points[point * dimension + axis].toPrecision(6));
  return `(${Array.from({ length: dimension }, rounded).join(", ")})`;
}

/** Far above the rounding of coordinates, in files too. Kernels keep it far below the size of each cell. */
export function coordinateTolerance(mesh: Mesh): number {
  const { diameter, magnitude } = extent(mesh);
  return 1e-9 * diameter + 8 * Number.EPSILON * magnitude;
}
