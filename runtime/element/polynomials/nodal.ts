// The Lagrange basis at one point at a time, as products of linear factors: for maps, which cannot wait for a table.
import type { ReferenceElement } from "../element.js";

export class NodalBasis {
  readonly values: Float64Array;
  /** `[node][axis]`, three to a node. */
  readonly slopes: Float64Array;
  /** `[node][axis]`. */
  readonly nodes: Float64Array;
  /** `[node][facet]`: how many layers of nodes lie between that facet and the node. */
  private readonly layers: Uint8Array;
  private readonly factors: Float64Array;
  private readonly factorSlopes: Float64Array;

  constructor(private readonly element: ReferenceElement) {
    const { cell, degree, size, dimension } = element;
    const nodes = (this.nodes = element.interpolation(degree).points);
    this.layers = new Uint8Array(size * cell.facetCount).map((_, entry) => {
      const { constant, slope } = cell.levels[entry % cell.facetCount];
      const first = Math.floor(entry / cell.facetCount) * dimension;
      return Math.round(degree * slope.reduce((level, rate, axis) => level + rate * nodes[first + axis], constant));
    });
    this.values = new Float64Array(size);
    this.slopes = new Float64Array(3 * size);
    this.factors = new Float64Array(cell.facetCount * (degree + 1)).fill(1);
    this.factorSlopes = new Float64Array(this.factors.length);
  }

  evaluate(points: ArrayLike<number>, first: number): void {
    const { layers, factors, factorSlopes, values, slopes } = this;
    const { cell, degree, size, dimension } = this.element;
    const { levels, facetCount } = cell;
    for (let facet = 0; facet < facetCount; facet++) {
      let level = levels[facet].constant;
      for (let axis = 0; axis < dimension; axis++) level += levels[facet].slope[axis] * points[first + axis];
      for (let layer = 0, at = facet * (degree + 1); layer < degree; layer++, at++) {
        factorSlopes[at + 1] = (factorSlopes[at] * (degree * level - layer) + factors[at] * degree) / (layer + 1);
        factors[at + 1] = (factors[at] * (degree * level - layer)) / (layer + 1);
      }
    }
    slopes.fill(0);
    for (let node = 0; node < size; node++) {
      let value = 1;
      for (let facet = 0; facet < facetCount; facet++) {
        const at = facet * (degree + 1) + layers[node * facetCount + facet];
        const { slope } = levels[facet];
        for (let axis = 0; axis < dimension; axis++)
          slopes[3 * node + axis] = slopes[3 * node + axis] * factors[at] + value * factorSlopes[at] * slope[axis];
        value *= factors[at];
      }
      values[node] = value;
    }
  }
}
