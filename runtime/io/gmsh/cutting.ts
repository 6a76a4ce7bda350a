// Cuts elements into simplices that fit: every quadrilateral face is cut through its first corner, in one order of all nodes.
import { allIndices } from "../../mesh/indices.js";
import { lowestOfClasses, type Seam } from "../../mesh/periodic/glue.js";
import type { ElementShape } from "./element-types.js";

/** Gives the corners of each simplex of an element, from those of the element. All are nodes. */
export type Cutter = (shape: ElementShape, corners: readonly number[]) => number[][];

/** By place, so that the cuts do not depend on tags. Twins on seams stand together, so that their faces are cut alike. */
function rankNodes(points: Float64Array, dimension: number, seams: readonly Seam[]): Int32Array {
  const count = points.length / dimension;
  const inverse = (order: Int32Array): Int32Array => {
    const ranks = new Int32Array(count);
    order.forEach((node, rank) => (ranks[node] = rank));
    return ranks;
  };
  const byPlace = allIndices(count).sort((a, b) => {
    let difference = 0;
    for (let axis = 0; axis < dimension && difference === 0; axis++)
      difference = points[a * dimension + axis] - points[b * dimension + axis];
    return difference;
  });
  const ranks = inverse(byPlace);
  const lowest = lowestOfClasses(
    count,
    seams.flatMap((seam) => [...seam].map(([a, b]) => [ranks[a], ranks[b]] as const)),
  );
  return inverse(byPlace.sort((a, b) => lowest[ranks[a]] - lowest[ranks[b]] || ranks[a] - ranks[b]));
}

export function cutterOf(points: Float64Array, dimension: number, seams: readonly Seam[]): Cutter {
  const ranks = rankNodes(points, dimension, seams);
  const firstOf = (nodes: readonly number[]): number => nodes.reduce((a, b) => (ranks[a] < ranks[b] ? a : b));
  const step = (from: number, to: number, axis: number): number => points[2 * to + axis] - points[2 * from + axis];
  const area = (a: number, b: number, c: number): number =>
    step(a, b, 0) * step(a, c, 1) - step(a, b, 1) * step(a, c, 0);
  /** The length of a plane quadrilateral's diagonal from `a`, if that lies inside it. */
  const diagonal = (a: number, b: number, c: number, d: number): number => {
    const ratio = area(a, b, c) / area(a, c, d);
    return ratio > 1e-6 && ratio < 1e6 ? Math.hypot(step(a, c, 0), step(a, c, 1)) : Infinity;
  };
  const cutFace = (face: readonly number[]): number[][] => {
    if (face.length < 4) return [[...face]];
    const first = face.indexOf(firstOf(face));
    let [a, b, c, d] = face.map((_, corner) => face[(first + corner) % 4]);
    // In the plane no neighbour shares the diagonal, so the better one can be taken.
    if (dimension === 2 && diagonal(b, c, d, a) < (1 - 1e-6) * diagonal(a, b, c, d)) [a, b, c, d] = [b, c, d, a];
    return [
      [a, b, c],
      [a, c, d],
    ];
  };
  return (shape, corners) => {
    if (shape.dimension < 3) return cutFace(corners);
    const apex = firstOf(corners);
    const faces = shape.faces.map((face) => face.map((corner) => corners[corner]));
    return faces.flatMap((face) => (face.includes(apex) ? [] : cutFace(face).map((base) => [apex, ...base])));
  };
}
