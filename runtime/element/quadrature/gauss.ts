import type { QuadratureRule } from "./simplex.js";

/** The `count`-point Gauss rule on [0, 1] for the weight (1 - x)^alpha. */
function gaussJacobi(count: number, alpha: number): QuadratureRule {
  const roots: number[] = [];
  const weights = new Float64Array(count);
  for (let index = 0; index < count; index++) {
    let root = -Math.cos(((2 * index + 1) * Math.PI) / (2 * count));
    if (index > 0) root = (root + roots[index - 1]) / 2;
    // Newton's method, with the roots already found divided out.
    for (let step = 1; Math.abs(step) > 1e-14; root -= step) {
      const [value, slope] = jacobi(count, alpha, root);
      step = value / (slope - value * roots.reduce((sum, other) => sum + 1 / (root - other), 0));
    }
    roots.push(root);
    weights[index] = 1 / ((1 - root) * (1 + root) * jacobi(count, alpha, root)[1] ** 2);
  }
  return { points: Float64Array.from(roots, (root) => (1 + root) / 2), weights };
}

/** The coefficients of P_n(t) = (a t + b) P_(n-1)(t) - c P_(n-2)(t), for the weight (1 - t)^alpha on [-1, 1]. */
export function jacobiRecurrence(n: number, alpha: number): [a: number, b: number, c: number] {
  if (n === 1) return [alpha / 2 + 1, alpha / 2, 0];
  const sum = 2 * n + alpha;
  const denominator = 2 * n * (n + alpha) * (sum - 2);
  return [
    ((sum - 1) * sum * (sum - 2)) / denominator,
    ((sum - 1) * alpha * alpha) / denominator,
    (2 * (n + alpha - 1) * (n - 1) * sum) / denominator,
  ];
}

function jacobi(degree: number, alpha: number, t: number): [value: number, slope: number] {
  let [value, slope, lastValue, lastSlope] = [1, 0, 0, 0];
  for (let n = 1; n <= degree; n++) {
    const [a, b, c] = jacobiRecurrence(n, alpha);
    [slope, lastSlope] = [a * value + (a * t + b) * slope - c * lastSlope, slope];
    [value, lastValue] = [(a * t + b) * value - c * lastValue, value];
  }
  return [value, slope];
}

/** A product of Gauss rules on the cube, collapsed onto the simplex: each axis sweeps the simplex below it to a point. */
export function collapsedGaussRule(dimension: number, degree: number): QuadratureRule {
  const line = gaussJacobi((degree >> 1) + 1, dimension - 1);
  if (dimension === 1) return line;
  const base = collapsedGaussRule(dimension - 1, degree);
  const weights = new Float64Array(line.weights.length * base.weights.length);
  const points = new Float64Array(weights.length * dimension);
  let point = 0;
  line.points.forEach((height, layer) => {
    for (let index = 0; index < base.weights.length; index++, point++) {
      for (let axis = 0; axis < dimension - 1; axis++) {
        points[point * dimension + axis] = base.points[index * (dimension - 1) + axis] * (1 - height);
      }
      points[(point + 1) * dimension - 1] = height;
      weights[point] = line.weights[layer] * base.weights[index];
    }
  });
  return { points, weights };
}
