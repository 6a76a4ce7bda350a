// Products of Legendre's polynomials on the reference square or cube, scaled to a mean square of 1.
import { OrthonormalBasis } from "./orthonormal.js";

/** Every list of natural numbers that are at most these, the first running fastest. */
export function boxIndices(highest: readonly number[]): number[][] {
  return highest.reduce<number[][]>(
    (indices, last) => Array.from({ length: last + 1 }, (_, entry) => indices.map((index) => [...index, entry])).flat(),
    [[]],
  );
}

/** Evaluates one derivative of every member, in the order of `boxIndices`, at one point after another. */
export class LegendreBasis {
  readonly size: number;
  readonly values: Float64Array;
  private readonly factors: readonly OrthonormalBasis[];

  constructor(dimension: number, degree: number, derivative: readonly number[] = []) {
    this.factors = Array.from(
      { length: dimension },
      (_, axis) => new OrthonormalBasis(1, degree, [derivative[axis] ?? 0]),
    );
    this.size = (degree + 1) ** dimension;
    this.values = new Float64Array(this.size);
  }

  evaluate(points: Float64Array, point: number): void {
    const { factors, values } = this;
    values[0] = 1;
    for (let axis = 0, known = 1; axis < factors.length; known *= factors[axis++].size) {
      const factor = factors[axis];
      factor.evaluate(points, point * factors.length + axis);
      for (let member = factor.size - 1; member >= 0; member--)
        for (let lower = 0; lower < known; lower++)
          values[member * known + lower] = values[lower] * factor.values[member];
    }
  }
}
