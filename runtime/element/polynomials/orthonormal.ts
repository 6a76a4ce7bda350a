// Dubiner's orthogonal polynomials on the reference simplex, scaled to a mean square of 1, so the first is 1.
//
// With s_j = 1 - (the sum of the coordinates after x_j), the member with index (n_0, n_1, ...) is the product over j
// of s_j^n_j P_n_j(2 x_j / s_j - 1), for the Jacobi weight alpha_j = 2 (n_0 + ... + n_(j-1)) + j. Multiplying Jacobi's
// recurrence through by s_j^n_j leaves no division, so it holds at the vertices too.

import { jacobiRecurrence } from "../quadrature/gauss.js";
import { memoise } from "../memoise.js";
import { pointCount } from "../quadrature/simplex.js";

/** The dimension of the polynomials up to `degree`, which is 0 for a negative degree. */
export function polynomialCount(dimension: number, degree: number): number {
  let count = degree < 0 ? 0 : 1;
  for (let axis = 1; axis <= dimension; axis++) count = (count * (degree + axis)) / axis;
  return Math.abs(count);
}

/** Every list of `length` natural numbers with this sum, the first falling fastest. */
export function multiIndices(length: number, sum: number): number[][] {
  if (length === 0) return sum === 0 ? [[]] : [];
  const indices: number[][] = [];
  for (let last = 0; last <= sum; last++) {
    for (const rest of multiIndices(length - 1, sum - last)) indices.push([...rest, last]);
  }
  return indices;
}

/** A member is (a x + b s) `parent` - c s² `grandparent`, where x and s are those of `axis`. */
interface Step {
  readonly axis: number;
  readonly parent: number;
  readonly grandparent: number;
  readonly a: number;
  readonly b: number;
  readonly c: number;
}

/** The steps that give members 1, 2, ..., in order of degree. */
const recurrence = memoise((dimension: number, degree: number): Step[] => {
  const indices = Array.from({ length: degree + 1 }, (_, sum) => multiIndices(dimension, sum)).flat();
  const positions = new Map(indices.map((index, position) => [index.join(), position]));
  const sumTo = (index: number[], end: number): number => index.slice(0, end).reduce((sum, n) => sum + n, 0);
  const scales = indices.map((index) =>
    Math.sqrt(index.reduce((product, _, axis) => (product * (2 * sumTo(index, axis + 1) + axis + 1)) / (axis + 1), 1)),
  );
  return indices.slice(1).map((index, previous) => {
    const axis = index.findLastIndex((n) => n > 0);
    const lowered = (by: number): number => positions.get(index.with(axis, index[axis] - by).join()) ?? 0;
    const [parent, grandparent, scale] = [lowered(1), lowered(2), scales[previous + 1]];
    const [a, b, c] = jacobiRecurrence(index[axis], 2 * sumTo(index, axis) + axis);
    const ratio = scale / scales[parent];
    return { axis, parent, grandparent, a: 2 * a * ratio, b: (b - a) * ratio, c: (c * scale) / scales[grandparent] };
  });
});

/** Evaluates one derivative of every member at one point after another, allocating nothing. */
export class OrthonormalBasis {
  readonly size: number;
  /** The result of the last `evaluate`. */
  readonly values: Float64Array;
  private readonly steps: readonly Step[];
  /** The product rule needs every lower derivative too: `jets[order][member]`, the one asked for last. */
  private readonly jets: Float64Array;
  /** The same derivatives of s times each member's grandparent. */
  private readonly products: Float64Array;
  /** For each order, how often it differentiates along each axis. */
  private readonly counts: Int32Array;
  /** How far back in `jets` the order with one derivative less along each axis lies. */
  private readonly strides: Int32Array;
  private readonly remainders: Float64Array;

  constructor(
    private readonly dimension: number,
    degree: number,
    derivative: readonly number[] = [],
  ) {
    this.steps = recurrence(dimension, degree);
    this.size = this.steps.length + 1;
    this.strides = new Int32Array(dimension);
    let orders = 1;
    for (let axis = 0; axis < dimension; axis++) {
      this.strides[axis] = orders * this.size;
      orders *= (derivative[axis] ?? 0) + 1;
    }
    this.counts = new Int32Array(orders * dimension).map((_, entry) => {
      const [order, axis] = [Math.floor(entry / dimension), entry % dimension];
      return Math.floor((order * this.size) / this.strides[axis]) % ((derivative[axis] ?? 0) + 1);
    });
    this.jets = new Float64Array(orders * this.size);
    this.jets[0] = 1;
    this.products = new Float64Array(this.jets.length);
    this.values = this.jets.subarray(this.jets.length - this.size);
    this.remainders = new Float64Array(dimension);
  }

  evaluate(points: Float64Array, point: number): void {
    const { dimension, size, steps, jets, products, counts, strides, remainders } = this;
    const first = point * dimension;
    for (let axis = dimension - 1, remainder = 1; axis >= 0; remainder -= points[first + axis--]) {
      remainders[axis] = remainder;
    }
    for (let order = 0, row = 0; row < jets.length; order++, row += size) {
      for (let member = 1; member < size; member++) {
        const { axis, parent, grandparent, a, b, c } = steps[member - 1];
        const s = remainders[axis];
        let product = s * jets[row + grandparent];
        let value = (a * points[first + axis] + b * s) * jets[row + parent];
        // x has slope 1 along its own axis, and s has slope -1 along each later one.
        for (let along = order === 0 ? dimension : axis; along < dimension; along++) {
          const count = counts[order * dimension + along];
          if (count === 0) continue;
          const lower = row - strides[along];
          if (along === axis) value += count * a * jets[lower + parent];
          else {
            product -= count * jets[lower + grandparent];
            value += count * (c * products[lower + member] - b * jets[lower + parent]);
          }
        }
        products[row + member] = product;
        jets[row + member] = value - c * s * product;
      }
    }
  }
}

/** The values of all members of a basis, as `[point][member]`. */
export function tabulateMembers(
  basis: Pick<OrthonormalBasis, "size" | "values" | "evaluate">,
  dimension: number,
  points: Float64Array,
): Float64Array {
  const count = pointCount(points, dimension);
  const table = new Float64Array(count * basis.size);
  for (let point = 0; point < count; point++) {
    basis.evaluate(points, point);
    table.set(basis.values, point * basis.size);
  }
  return table;
}

export const tabulateOrthonormal = (dimension: number, degree: number, points: Float64Array): Float64Array =>
  tabulateMembers(new OrthonormalBasis(dimension, degree), dimension, points);
