import { expect } from "vitest";
import { cellCentroids, cellDiameter, cellMeasure, facetMeasure } from "../../../runtime/mesh/geometry.js";
import type { Mesh } from "../../../runtime/mesh/mesh.js";
import { findDefect } from "../../../runtime/mesh/validate.js";

export const range = (count: number) => Array.from({ length: count }, (_, index) => index);
export const sum = (values: Iterable<number>) => [...values].reduce((total, value) => total + value, 0);
export const dot = (first: number[], second: number[]) => sum(first.map((value, axis) => value * second[axis]));
export const minus = (first: number[], second: number[]) => first.map((value, axis) => value - second[axis]);
const mean = (points: number[][]) =>
  points[0].map((_, axis) => sum(points.map((point) => point[axis])) / points.length);

export const pointOf = (mesh: Mesh, vertex: number) =>
  range(mesh.dimension).map((axis) => mesh.coordinates[vertex * mesh.dimension + axis]);
export const cellPoints = (mesh: Mesh, cell: number) =>
  range(mesh.dimension + 1).map((corner) => pointOf(mesh, mesh.cells[cell * (mesh.dimension + 1) + corner]));
export const facetPoints = (mesh: Mesh, facet: number) =>
  range(mesh.dimension).map((corner) => pointOf(mesh, mesh.facets.vertices[facet * mesh.dimension + corner]));
export const facetCentre = (mesh: Mesh, facet: number) => mean(facetPoints(mesh, facet));

/** A simplex as text that does not depend on numbering or rounding. */
export const simplexKey = (points: number[][]) =>
  points
    .map((point) => point.map((value) => Math.round(value * 1e7 + 0.123)).join())
    .sort()
    .join(" ");
export const cellKeys = (mesh: Mesh) =>
  range(mesh.cellCount)
    .map((cell) => simplexKey(cellPoints(mesh, cell)))
    .sort();

export const isOuter = (mesh: Mesh, facet: number) => mesh.facets.halves[2 * facet + 1] < 0;
export const facetsWhere = (mesh: Mesh, test: (centre: number[], facet: number) => boolean) =>
  Int32Array.from(range(mesh.facets.count).filter((facet) => test(facetCentre(mesh, facet), facet)));
export const outerFacets = (mesh: Mesh) =>
  Int32Array.from(range(mesh.facets.count).filter((facet) => isOuter(mesh, facet)));

export function cellsWhere(mesh: Mesh, test: (centre: number[]) => boolean): Uint8Array {
  const centroids = cellCentroids(mesh);
  return new Uint8Array(mesh.cellCount).map((_, cell) =>
    Number(test([...centroids.subarray(cell * mesh.dimension, (cell + 1) * mesh.dimension)])),
  );
}

export const measureOf = (mesh: Mesh, members?: Uint8Array) =>
  sum(range(mesh.cellCount).map((cell) => (!members || members[cell] ? cellMeasure(mesh, cell) : 0)));
export const halvesMeasure = (mesh: Mesh, halves: Int32Array) =>
  sum([...halves].map((half) => facetMeasure(mesh, mesh.facets.ofCells[half])));
export const boundaryMeasure = (mesh: Mesh) => sum([...outerFacets(mesh)].map((facet) => facetMeasure(mesh, facet)));

/** The normal out of the half-facet's cell, as long as the facet is large. */
export function outwardNormal(mesh: Mesh, half: number): number[] {
  const [a, b, c] = facetPoints(mesh, mesh.facets.ofCells[half]);
  const u = minus(b, a);
  const v = c && minus(c, a);
  const normal = v
    ? range(3).map((i) => (u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3]) / 2)
    : [u[1], -u[0]];
  return dot(normal, minus(a, pointOf(mesh, mesh.cells[half]))) > 0 ? normal : normal.map((value) => -value);
}

export const netNormal = (mesh: Mesh, halves: Int32Array) =>
  range(mesh.dimension).map((axis) => sum([...halves].map((half) => outwardNormal(mesh, half)[axis])));

/** The volume that outward half-facets enclose, by the divergence theorem. */
export const enclosedMeasure = (mesh: Mesh, halves: Int32Array) =>
  sum([...halves].map((half) => dot(outwardNormal(mesh, half), facetCentre(mesh, mesh.facets.ofCells[half])))) /
  mesh.dimension;

/** The largest ratio of diameter^dimension to measure. */
export function worstShape(mesh: Mesh): number {
  let worst = 0;
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    worst = Math.max(worst, cellDiameter(mesh, cell) ** mesh.dimension / cellMeasure(mesh, cell));
  }
  return worst;
}

/** The invariants of `MeshData`. A hanging vertex shows instead as extra boundary. */
export function expectWellFormed(mesh: Mesh): void {
  const corners = mesh.dimension + 1;
  expect(mesh.cells.every((vertex, slot) => slot % corners === 0 || vertex > mesh.cells[slot - 1])).toBe(true);
  expect(new Set(mesh.cells).size).toBe(mesh.vertexCount);
  expect(findDefect(mesh)).toBeUndefined();
}

export function expectClose(actual: number, expected: number, tolerance = 1e-11): void {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(
    tolerance * Math.abs(expected),
  );
}

/** Labels the cells with x < 0.5, the facets at x = 0.5 pointing out of them, and the facets at y = 0. */
export function withParts(mesh: Mesh): Mesh {
  const left = cellsWhere(mesh, ([x]) => x < 0.5);
  const { halves } = mesh.facets;
  const middle = facetsWhere(mesh, ([x]) => Math.abs(x - 0.5) < 1e-12).map(
    (facet) => halves[2 * facet + (left[Math.floor(halves[2 * facet] / (mesh.dimension + 1))] ? 0 : 1)],
  );
  const floor = facetsWhere(mesh, ([, y]) => y === 0).map((facet) => halves[2 * facet]);
  return mesh.with({
    labels: { cells: new Map([["left", left]]), facets: new Map(Object.entries({ middle, floor })) },
  });
}

/** For a unit square or cube labelled by `withParts`. */
export function expectPartsKept(mesh: Mesh): void {
  expectWellFormed(mesh);
  expectClose(measureOf(mesh), 1);
  expectClose(boundaryMeasure(mesh), 2 * mesh.dimension);
  expect(mesh.labels.cells.get("left")!.join("")).toBe(cellsWhere(mesh, ([x]) => x < 0.5).join(""));
  const [middle, floor] = ["middle", "floor"].map((label) => mesh.labels.facets.get(label)!);
  expectClose(halvesMeasure(mesh, middle), 1);
  expectClose(netNormal(mesh, middle)[0], 1);
  expectClose(halvesMeasure(mesh, floor), 1);
  expectClose(netNormal(mesh, floor)[1], -1);
}

/** Each cell of the coarse mesh is filled exactly by the cells that name it as their parent. */
export function expectNested(coarse: Mesh, fine: Mesh): void {
  const { dimension } = coarse;
  const measures = new Float64Array(coarse.cellCount);
  const moments = new Float64Array(coarse.cellCount * dimension);
  const [outer, inner] = [coarse, fine].map(cellCentroids);
  fine.data.parents!.forEach((parent, cell) => {
    const share = cellMeasure(fine, cell) / cellMeasure(coarse, parent);
    measures[parent] += share;
    for (let axis = 0; axis < dimension; axis++)
      moments[parent * dimension + axis] += share * inner[cell * dimension + axis];
  });
  expect(measures.every((share) => Math.abs(share - 1) < 1e-8)).toBe(true);
  expect(moments.every((moment, slot) => Math.abs(moment - outer[slot]) < 1e-8)).toBe(true);
}
