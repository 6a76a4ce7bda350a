// The parts that shapes name in a mesh that was not made to follow them.
import type { Warn } from "../../errors.js";
import { cellCentroids, describePlace, extent } from "../geometry.js";
import { indicesWhere } from "../indices.js";
import type { Mesh } from "../mesh.js";
import type { NamedShape } from "./domain.js";
import { contains, loopsOf, outlineOf, type Shape } from "./outline.js";
import { along, distance, type Point } from "./points.js";

const pointOf = (points: Float64Array, index: number): Point => [points[2 * index], points[2 * index + 1]];

/** A cell goes by its centroid. */
function cellsInside(mesh: Mesh, shape: Shape, tolerance: number, warn: Warn): Uint8Array {
  const centroids = cellCentroids(mesh);
  const inside = new Uint8Array(mesh.cellCount).map((_, cell) => Number(contains(shape, pointOf(centroids, cell))));
  const loops = loopsOf([shape]);
  const held = new Uint8Array(mesh.vertexCount).map((_, vertex) =>
    Number(contains(shape, pointOf(mesh.coordinates, vertex))),
  );
  const stray = mesh.cells.find(
    (vertex, slot) =>
      held[vertex] !== inside[Math.floor(slot / mesh.cell.vertexCount)] &&
      loops.every((loop) => loop.foot(pointOf(mesh.coordinates, vertex)).distance > tolerance),
  );
  if (stray !== undefined) {
    warn(
      `the shape's outline cuts through cells, as near ${describePlace(mesh.coordinates, 2, stray)}, and each goes by its centroid; a mesh from domain(...) follows the outline`,
    );
  }
  return inside;
}

/** The outer facets that lie along the outline, or are short chords of it. */
function facetsOn(mesh: Mesh, shape: Shape, tolerance: number): Int32Array {
  const { pieces } = outlineOf([shape]);
  const isWithin = (point: Point, ofCurves: number): boolean =>
    pieces.some(({ loop, from, to, start, end }) => {
      const margin = loop.isStraight ? tolerance : ofCurves;
      if (!loop.isNear(point, margin)) return false;
      const foot = loop.foot(point, Math.floor(from), Math.ceil(to));
      const feet = [
        start.point,
        end.point,
        ...([foot.t, foot.t + loop.count, foot.t - loop.count].some((t) => t >= from && t <= to) ? [foot.point] : []),
      ];
      return feet.some((each) => distance(each, point) <= margin);
    });
  const { count, halves, vertices } = mesh.facets;
  return indicesWhere(count, (facet) => {
    if (halves[2 * facet + 1] >= 0) return false;
    const [a, b] = [0, 1].map((end) => pointOf(mesh.coordinates, vertices[2 * facet + end]));
    return isWithin(a, tolerance) && isWithin(b, tolerance) && isWithin(along(a, b, 0.5), distance(a, b) / 4);
  }).map((facet) => halves[2 * facet]);
}

export function withShape(mesh: Mesh, { shape, kind, label }: NamedShape, warn: Warn): Mesh {
  // Files may hold coordinates in single precision.
  const tolerance = 1e-6 * extent(mesh).diameter;
  const labels = { cells: new Map(mesh.labels.cells), facets: new Map(mesh.labels.facets) };
  if (kind === "cells") labels.cells.set(label, cellsInside(mesh, shape, tolerance, warn));
  else labels.facets.set(label, facetsOn(mesh, shape, tolerance));
  return mesh.with({ labels });
}
