// Where seams come from, and how they follow a change of a mesh's vertices.
import { coordinateTolerance } from "../geometry.js";
import type { Mesh } from "../mesh.js";
import { Midpoints } from "../refine/midpoints.js";
import { lowestOfClasses, type Seam } from "./glue.js";

/** Joins the opposite sides of a whole grid. Its lexicographic numbering gives twin facets one frame as it is. */
export function joinSides(grid: Mesh, axes: readonly boolean[]): Mesh {
  const { dimension, coordinates, vertexCount } = grid;
  const seams = axes.flatMap((periodic, axis) => {
    if (!periodic) return [];
    const [low, high] = [0, vertexCount - 1].map((corner) => {
      const side: number[] = [];
      for (let vertex = 0; vertex < vertexCount; vertex++)
        if (coordinates[vertex * dimension + axis] === coordinates[corner * dimension + axis]) side.push(vertex);
      return side;
    });
    return [new Map(low.map((vertex, index) => [vertex, high[index]]))];
  });
  return grid.with({ seams });
}

/** A vertex that is gone has the number -1. */
export const renumberSeams = (seams: readonly Seam[], numbers: Int32Array): Seam[] =>
  seams.map(
    (seam) =>
      new Map(
        [...seam].map(([one, other]) => [numbers[one], numbers[other]] as const).filter((pair) => !pair.includes(-1)),
      ),
  );

/** The midpoints of twin edges are twins. */
export function extendSeams(seams: readonly Seam[], vertexCount: number, ends: Int32Array): Seam[] {
  const midpoints = new Midpoints(vertexCount);
  for (let at = 0; at < ends.length; at += 2) midpoints.add(ends[at], ends[at + 1]);
  return seams.map((old) => {
    const seam = new Map(old);
    for (let at = 0; at < ends.length; at += 2) {
      const [a, b] = [seam.get(ends[at]), seam.get(ends[at + 1])];
      const twin = a === undefined || b === undefined ? -1 : midpoints.find(a, b);
      if (twin >= 0) seam.set(vertexCount + at / 2, twin);
    }
    return seam;
  });
}

/** Each seam, and its inverse. */
export const bothWays = (seams: readonly Seam[] = []): Map<number, number>[] =>
  seams.flatMap((seam) => [new Map(seam), new Map([...seam].map(([one, other]) => [other, one]))]);

/**
 * A new number for each point that puts twins next to each other, and keeps the order otherwise. Twins go by their
 * coordinates, which a shift keeps in order, since a very coarse cell may hold two.
 */
export function twinsTogether(seams: readonly Seam[], points: Float64Array, dimension: number): Int32Array {
  const lowest = lowestOfClasses(
    points.length / dimension,
    seams.flatMap((seam) => [...seam]),
  );
  const byPlace = (a: number, b: number): number => {
    let difference = 0;
    for (let axis = dimension - 1; axis >= 0 && difference === 0; axis--)
      difference = points[a * dimension + axis] - points[b * dimension + axis];
    return difference;
  };
  const numbers = new Int32Array(lowest.length);
  lowest
    .map((_, vertex) => vertex)
    .sort((a, b) => lowest[a] - lowest[b] || byPlace(a, b))
    .forEach((vertex, number) => (numbers[vertex] = number));
  return numbers;
}

/** How far twins may be from where a shift puts them. */
export const seamTolerance = (mesh: Mesh): number => 1e3 * coordinateTolerance(mesh);

/** Whether each seam joins two sides that a shift, or nothing, lays on each other. */
export function seamsAreShifts(mesh: Mesh): boolean {
  const { data, coordinates: x, dimension } = mesh;
  const tolerance = seamTolerance(mesh);
  return (data.seams ?? []).every((seam) => {
    const [[from, to] = []] = seam;
    const shift = (one: number, other: number, axis: number): number =>
      x[other * dimension + axis] - x[one * dimension + axis];
    return [...seam].every(([one, other]) =>
      [0, 1, 2]
        .slice(0, dimension)
        .every((axis) => Math.abs(shift(one, other, axis) - shift(from as number, to as number, axis)) <= tolerance),
    );
  });
}
