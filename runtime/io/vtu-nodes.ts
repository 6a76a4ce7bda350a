// The nodes of VTK's Lagrange simplices. A node is a list of whole weights, one per vertex, that add up to the degree.

// prettier-ignore
const edges = [[], [[0, 1]], [[0, 1], [1, 2], [2, 0]], [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]]];
// prettier-ignore
const tetrahedronFaces = [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]];

/** In VTK's order: vertices, edges, faces, then the interior as a smaller simplex of the same kind. */
export function lagrangeNodes(dimension: number, degree: number): number[][] {
  const corners = dimension + 1;
  const place = (vertices: readonly number[], weights: readonly number[]): number[] => {
    const node = new Array<number>(corners).fill(0);
    vertices.forEach((vertex, index) => (node[vertex] = weights[index]));
    return node;
  };
  const interior = (entityDimension: number): number[][] =>
    lagrangeNodes(entityDimension, degree - entityDimension - 1).map((node) => node.map((weight) => weight + 1));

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

/** The reference coordinates of the nodes. The one node of degree 0 is the centroid. */
export function referencePoints(nodes: readonly (readonly number[])[], degree: number): Float64Array {
  return Float64Array.from(
    nodes.flatMap((node) => node.slice(1).map((weight) => (degree === 0 ? 1 / node.length : weight / degree))),
  );
}
