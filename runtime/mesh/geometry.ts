import { newDoubles } from "../linalg/allocation.js";
import type { Mesh } from "./mesh.js";

type Cells = Pick<Mesh, "dimension" | "coordinates" | "cells">;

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

/** The longest edge of a cell. */
export function cellDiameter({ dimension, coordinates, cells }: Cells, cell: number): number {
  const start = cell * (dimension + 1);
  let longest = 0;
  for (let from = start; from < start + dimension; from++) {
    for (let to = from + 1; to <= start + dimension; to++) {
      longest = Math.max(longest, squaredDistance(coordinates, dimension, cells[from], cells[to]));
    }
  }
  return Math.sqrt(longest);
}

/** The largest absolute coordinate of a cell's vertices. */
export function cellMagnitude({ dimension, coordinates, cells }: Cells, cell: number): number {
  let magnitude = 0;
  for (let corner = 0; corner <= dimension; corner++) {
    const start = cells[cell * (dimension + 1) + corner] * dimension;
    for (let axis = 0; axis < dimension; axis++) magnitude = Math.max(magnitude, Math.abs(coordinates[start + axis]));
  }
  return magnitude;
}

export function largestDiameter(mesh: Mesh): number {
  let largest = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) largest = Math.max(largest, cellDiameter(mesh, cell));
  return largest;
}

export function cellCentroids({ dimension, coordinates, cells }: Cells): Float64Array {
  const corners = dimension + 1;
  const count = cells.length / corners;
  const centroids = newDoubles(count * dimension);
  for (let cell = 0; cell < count; cell++) {
    for (let axis = 0; axis < dimension; axis++) {
      let sum = 0;
      for (let corner = 0; corner < corners; corner++) {
        sum += coordinates[cells[cell * corners + corner] * dimension + axis];
      }
      centroids[cell * dimension + axis] = sum / corners;
    }
  }
  return centroids;
}

/** The determinant of the map from the reference cell. Its sign follows the numbering of the vertices. */
export function cellDeterminant({ dimension, coordinates: x, cells }: Cells, cell: number): number {
  const start = cell * (dimension + 1);
  const a = cells[start] * dimension;
  const b = cells[start + 1] * dimension;
  const c = cells[start + 2] * dimension;
  const bx = x[b] - x[a];
  const by = x[b + 1] - x[a + 1];
  const cx = x[c] - x[a];
  const cy = x[c + 1] - x[a + 1];
  if (dimension === 2) return bx * cy - by * cx;
  const d = cells[start + 3] * 3;
  const bz = x[b + 2] - x[a + 2];
  const cz = x[c + 2] - x[a + 2];
  return (
    (x[d] - x[a]) * (by * cz - bz * cy) +
    (x[d + 1] - x[a + 1]) * (bz * cx - bx * cz) +
    (x[d + 2] - x[a + 2]) * (bx * cy - by * cx)
  );
}

export function cellMeasure(mesh: Mesh, cell: number): number {
  return Math.abs(cellDeterminant(mesh, cell)) / (mesh.dimension === 2 ? 2 : 6);
}

/** Writes the normal that a facet's increasing vertices give it. Its length is the facet's measure. */
export function facetNormal(mesh: Mesh, facet: number, normal: Float64Array): void {
  const { dimension, coordinates: x } = mesh;
  const { vertices } = mesh.facets;
  const a = vertices[facet * dimension] * dimension;
  const b = vertices[facet * dimension + 1] * dimension;
  const bx = x[b] - x[a];
  const by = x[b + 1] - x[a + 1];
  if (dimension === 2) {
    normal[0] = by;
    normal[1] = -bx;
    normal[2] = 0;
    return;
  }
  const c = vertices[facet * 3 + 2] * 3;
  const bz = x[b + 2] - x[a + 2];
  const cx = x[c] - x[a];
  const cy = x[c + 1] - x[a + 1];
  const cz = x[c + 2] - x[a + 2];
  normal[0] = (by * cz - bz * cy) / 2;
  normal[1] = (bz * cx - bx * cz) / 2;
  normal[2] = (bx * cy - by * cx) / 2;
}

/** 1 if `facetNormal` points out of the half-facet's cell, and -1 if it points in. */
export function halfFacetSign(mesh: Cells, half: number): number {
  const corners = mesh.dimension + 1;
  const sign = Math.sign(cellDeterminant(mesh, Math.floor(half / corners)));
  return (half % corners) % 2 === 0 ? sign : -sign;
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
