import { describe, expect, test } from "vitest";
import { WeakformError } from "../../../runtime/errors.js";
import { simplexRule } from "../../../runtime/element/quadrature/simplex.js";

const upTo = (last: number) => Array.from({ length: last + 1 }, (_, index) => index);
const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

function barycentricPoints(dimension: number, degree: number): number[][] {
  const { points, weights } = simplexRule(dimension, degree);
  return Array.from(weights, (_, point) => {
    const x = [...points.subarray(point * dimension, (point + 1) * dimension)];
    return [1 - x.reduce((sum, value) => sum + value), ...x];
  });
}

/** The largest relative error over monomials, whose integrals are a! b! c! / (a + b + c + dimension)!. */
function worstMonomial(dimension: number, degree: number, stride: number): number {
  const { points, weights } = simplexRule(dimension, degree);
  const descend = (values: Float64Array, axis: number, used: number, numerator: number): number => {
    if (axis === dimension) {
      return Math.abs((values.reduce((sum, value) => sum + value) * factorial(used + dimension)) / numerator - 1);
    }
    const product = values.slice();
    let worst = 0;
    for (let power = 0; used + power <= degree; power++) {
      if (power % stride === 0 || used + power === degree) {
        worst = Math.max(worst, descend(product, axis + 1, used + power, numerator * factorial(power)));
      }
      for (let point = 0; point < product.length; point++) product[point] *= points[point * dimension + axis];
    }
    return worst;
  };
  return descend(weights, 0, 0, 1);
}

describe.each([1, 2, 3])("dimension %i", (dimension) => {
  test("weights are positive, and points strictly inside", () => {
    for (const degree of upTo(60)) {
      const { points, weights } = simplexRule(dimension, degree);
      expect(points).toHaveLength(weights.length * dimension);
      expect(weights.every((weight) => weight > 0)).toBe(true);
      expect(barycentricPoints(dimension, degree).every((point) => Math.min(...point) > 1e-10)).toBe(true);
    }
  });

  test("is exact for monomials: all of them, or a sample on tetrahedra past degree 24", () => {
    for (const degree of upTo(60)) {
      const stride = dimension === 3 && degree > 24 ? 17 : 1;
      expect(worstMonomial(dimension, degree, stride), `degree ${degree}`).toBeLessThan(degree <= 16 ? 1e-14 : 2e-13);
    }
  });
});

test.each([
  [1, 60],
  [2, 20],
  [3, 16],
])("in dimension %i, up to degree %i, swapping two vertices maps a rule to itself", (dimension, highest) => {
  for (const degree of upTo(highest)) {
    const { weights } = simplexRule(dimension, degree);
    const points = barycentricPoints(dimension, degree);
    for (let vertex = 1; vertex <= dimension; vertex++) {
      const hasImage = (point: number[], index: number) => {
        const image = point.with(0, point[vertex]).with(vertex, point[0]);
        const twin = points.findIndex((other) => other.every((value, axis) => Math.abs(value - image[axis]) < 1e-15));
        return Math.abs(weights[twin] - weights[index]) < 1e-15;
      };
      expect(points.every(hasImage), `degree ${degree}`).toBe(true);
    }
  }
});

test("symmetric rules have fewer points than a product of Gauss rules, from degree 4 on", () => {
  for (const [dimension, highest] of [
    [2, 20],
    [3, 16],
  ]) {
    for (const degree of upTo(highest).slice(4)) {
      expect(simplexRule(dimension, degree).weights.length).toBeLessThan((Math.floor(degree / 2) + 1) ** dimension);
    }
  }
});

test("rules are built once", () => expect(simplexRule(3, 5)).toBe(simplexRule(3, 5)));

test.each([
  [2, 61],
  [2, -1],
  [2, 1.5],
  [2, NaN],
  [-1, 1],
  [4, 1],
])("dimension %d with degree %d is refused", (dimension, degree) => {
  expect(() => simplexRule(dimension, degree)).toThrow(WeakformError);
});
