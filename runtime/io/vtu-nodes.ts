// VTK's cells: their type numbers, and the order in which they list the nodes of a lattice.
import type { CellShape, ReferenceCell } from "../element/cell.js";

/** The linear type, and the Lagrange type. */
export const vtkTypes: Readonly<Record<CellShape, readonly [number, number]>> = {
  point: [1, 1],
  interval: [3, 68],
  triangle: [5, 69],
  quadrilateral: [9, 70],
  tetrahedron: [10, 71],
  hexahedron: [12, 72],
};

// prettier-ignore
const edges = [[], [[0, 1]], [[0, 1], [1, 2], [2, 0]], [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]]];
// prettier-ignore
const tetrahedronFaces = [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]];

/** As whole weights of the vertices: vertices, edges, faces, then the interior as a smaller simplex of the same kind. */
function simplexNodes(dimension: number, degree: number): number[][] {
  const corners = dimension + 1;
  const place = (vertices: readonly number[], weights: readonly number[]): number[] => {
    const node = new Array<number>(corners).fill(0);
    vertices.forEach((vertex, index) => (node[vertex] = weights[index]));
    return node;
  };
  const interior = (entityDimension: number): number[][] =>
    simplexNodes(entityDimension, degree - entityDimension - 1).map((node) => node.map((weight) => weight + 1));

  if (degree <= 0) return degree === 0 ? [place([], [])] : [];
  const nodes = Array.from({ length: corners }, (_, vertex) => place([vertex], [degree]));
  for (const edge of edges[dimension]) {
    for (let step = 1; step < degree; step++) nodes.push(place(edge, [degree - step, step]));
  }
  if (dimension === 3) {
    for (const face of tetrahedronFaces) nodes.push(...interior(2).map((weights) => place(face, weights)));
  }
  if (dimension > 1) nodes.push(...interior(dimension));
  return nodes;
}

/**
 * Each entity by its coordinates; a star runs over the inner nodes, the first one fastest. The upright edges of a
 * hexahedron have the order of file version 1.0, the last that meshio reads. VTK 9 converts it.
 */
const productEntities = [
  "00 10 11 01 *0 1* *1 0* **",
  "000 100 110 010 001 101 111 011 *00 1*0 *10 0*0 *01 1*1 *11 0*1 00* 10* 01* 11* 0** 1** *0* *1* **0 **1 ***",
];

/** The nodes of `lattice(cell, degree)`, in VTK's order. */
export function vtkNodes({ dimension, isProduct }: ReferenceCell, degree: number): number[][] {
  if (!isProduct) return simplexNodes(dimension, degree).map((weights) => weights.slice(1));
  const inner = Array.from({ length: degree - 1 }, (_, steps) => steps + 1);
  const extend = (nodes: number[][], mark: string): number[][] =>
    (mark === "*" ? inner : [degree * Number(mark)]).flatMap((steps) => nodes.map((node) => [...node, steps]));
  return productEntities[dimension - 2].split(" ").flatMap((entity) => [...entity].reduce(extend, [[]]));
}
