// Equally spaced points on a reference cell, for drawing and export.
import type { ReferenceCell } from "./cell.js";

export const isSimplex = ({ vertexCount, dimension }: ReferenceCell): boolean => vertexCount === dimension + 1;

/** For each facet, the affine function that is 0 on it and at most 1 in the cell: its constant, then its slopes. */
export function facetFunctions(cell: ReferenceCell): number[][] {
  const axes = [...cell.centroid.keys()];
  const along = (axis: number, slope: number): number[] => axes.map((other) => (other === axis ? slope : 0));
  const far = isSimplex(cell) ? [axes.map(() => -1)] : axes.map((axis) => along(axis, -1));
  return [...axes.map((axis) => [0, ...along(axis, 1)]), ...far.map((slopes) => [1, ...slopes])];
}

/** The points of the cell whose coordinates are multiples of `1/divisions`, as those multiples. */
export function lattice(cell: ReferenceCell, divisions: number): number[][] {
  let nodes: number[][] = [[]];
  for (let axis = 0; axis < cell.dimension; axis++) {
    nodes = nodes.flatMap((node) => {
      const used = isSimplex(cell) ? node.reduce((sum, steps) => sum + steps, 0) : 0;
      return Array.from({ length: divisions - used + 1 }, (_, steps) => [...node, steps]);
    });
  }
  return nodes;
}

/** The reference coordinates of a lattice's nodes. With no divisions, the one node is the centroid. */
export function latticePoints(cell: ReferenceCell, divisions: number, nodes = lattice(cell, divisions)): Float64Array {
  return divisions === 0 ? cell.centroid : Float64Array.from(nodes.flat(), (steps) => steps / divisions);
}
