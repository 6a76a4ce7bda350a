// A space on a coarse partition, seen from the mesh's own facets: each has the nodes of its coarse facet, and a matrix
// that gives the coarse basis in terms of the fine one.
import type { ReferenceElement } from "../element/element.js";
import type { CoarsePartition } from "../mesh/select/coarsen.js";

const ROUNDING = 1e-10;

export class CoarseBasis {
  private readonly nodes: Float64Array;

  constructor(
    private readonly element: ReferenceElement,
    private readonly partition: CoarsePartition,
  ) {
    this.nodes = element.interpolation(element.degree).points;
  }

  /** The corner of a fine facet and its edges, in the coarse facet's reference coordinates. */
  private frame(facet: number): { origin: number[]; edges: number[][] } {
    const { dimension } = this.element;
    const corner = (vertex: number): number[] => {
      const first = (facet * (dimension + 1) + vertex) * dimension;
      return [...this.partition.corners.subarray(first, first + dimension)];
    };
    const origin = corner(0);
    return { origin, edges: origin.map((_, edge) => corner(edge + 1).map((value, axis) => value - origin[axis])) };
  }

  /** The coarse basis at the fine facet's nodes, as `[fine node][coarse basis]`. */
  prolongation(facet: number): Float64Array {
    const { dimension } = this.element;
    const { origin, edges } = this.frame(facet);
    const mapped = this.nodes.map((_, entry) => {
      const axis = entry % dimension;
      return edges.reduce((sum, edge, along) => sum + edge[axis] * this.nodes[entry - axis + along], origin[axis]);
    });
    return this.element.tabulate(mapped);
  }

  /** A table of the fine basis, `[point][basis]`, for every facet's coarse basis: `[facet][point][basis]`. */
  prolong(table: Float64Array): Float64Array {
    const { size } = this.element;
    const result = new Float64Array(this.partition.parents.length * table.length);
    for (let facet = 0; facet < this.partition.parents.length; facet++) {
      const matrix = this.prolongation(facet);
      for (let entry = 0; entry < table.length; entry++) {
        const fine = entry % size;
        const row = facet * table.length + entry - fine;
        for (let coarse = 0; coarse < size; coarse++)
          result[row + coarse] += table[entry] * matrix[fine * size + coarse];
      }
    }
    return result;
  }

  /** The coarse nodes that lie in a fine facet, each as a combination of the values at its fine nodes. */
  restriction(facet: number): { dofs: Int32Array; matrix: Float64Array } {
    const { dimension, size } = this.element;
    const { origin, edges } = this.frame(facet);
    const [a, b = [0, 1]] = edges;
    const determinant = dimension === 1 ? a[0] : a[0] * b[1] - a[1] * b[0];
    const dofs: number[] = [];
    const points: number[] = [];
    for (let node = 0; node < size; node++) {
      const [x, y = 0] = origin.map((value, axis) => this.nodes[node * dimension + axis] - value);
      const point = (dimension === 1 ? [x] : [x * b[1] - y * b[0], a[0] * y - a[1] * x]).map(
        (value) => value / determinant,
      );
      if (point.some((value) => value < -ROUNDING) || point.reduce((sum, value) => sum + value) > 1 + ROUNDING)
        continue;
      dofs.push(node);
      points.push(...point);
    }
    const matrix = this.element
      .tabulate(Float64Array.from(points))
      .map((weight) => (Math.abs(weight) < ROUNDING ? 0 : weight));
    return { dofs: Int32Array.from(dofs), matrix };
  }
}
