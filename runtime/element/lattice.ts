// Equally spaced points on a reference cell, for drawing and export.
import type { ReferenceCell } from "./cell.js";

/** The points of the cell whose coordinates are multiples of `1/divisions`, as those multiples. */
export function lattice(cell: ReferenceCell, divisions: number): number[][] {
  let nodes: number[][] = [[]];
  for (let axis = 0; axis < cell.dimension; axis++) {
    nodes = nodes.flatMap((node) => {
      const used = cell.isProduct ? 0 : node.reduce((sum, steps) => sum + steps, 0);
      return Array.from({ length: divisions - used + 1 }, (_, steps) => [...node, steps]);
    });
  }
  return nodes;
}

/** The reference coordinates of a lattice's nodes. With no divisions, the one node is the centroid. */
export function latticePoints(cell: ReferenceCell, divisions: number, nodes = lattice(cell, divisions)): Float64Array {
  return divisions === 0 ? cell.centroid : Float64Array.from(nodes.flat(), (steps) => steps / divisions);
}

/** Simplices that fill the cell, with corners on its lattice: `[simplex][corner]`. They are Freudenthal's. */
export function latticeSimplices(cell: ReferenceCell, divisions: number): Int32Array {
  const nodes = lattice(cell, divisions);
  const numbers = new Map(nodes.map((node, number) => [String(node), number]));
  // On a simplex, a step along one axis is a step back along the one before.
  const step = (node: number[], axis: number): number[] =>
    node.map((steps, other) => steps + Number(other === axis) - Number(!cell.isProduct && other === axis - 1));
  const walks = (node: number[], axes: number[]): number[][] => {
    const number = numbers.get(String(node));
    if (number === undefined) return [];
    if (axes.length === 0) return [[number]];
    const rests = axes.flatMap((axis, at) => walks(step(node, axis), axes.toSpliced(at, 1)));
    return rests.map((rest) => [number, ...rest]);
  };
  return Int32Array.from(nodes.flatMap((node) => walks(node, [...node.keys()]).flat()));
}
